"""Trains an encoder-decoder model of `transformers` for a few steps.

t2t-datagen --from=train.en --targets_from=train.de --problem=ende --tokenizer=google-t5/t5-small --format=parquet
python train_seq2seq.py t2t_data/ende google-t5/t5-small

It needs: pip install torch transformers datasets accelerate
"""

import sys

from datasets import load_dataset
from transformers import AutoModelForSeq2SeqLM, AutoTokenizer, DataCollatorForSeq2Seq, Trainer, TrainingArguments

folder, model_name = sys.argv[1:]
dataset = load_dataset(folder)
model = AutoModelForSeq2SeqLM.from_pretrained(model_name)

trainer = Trainer(
    model=model,
    args=TrainingArguments(max_steps=20, learning_rate=3e-4, logging_steps=5, save_strategy="no"),
    train_dataset=dataset["train"],
    eval_dataset=dataset["validation"].take(min(32, len(dataset["validation"]))),
    data_collator=DataCollatorForSeq2Seq(AutoTokenizer.from_pretrained(folder), model),
)
before = trainer.evaluate()["eval_loss"]
trainer.train()
after = trainer.evaluate()["eval_loss"]
print(f"The validation loss went from {before:.3f} to {after:.3f}.")
