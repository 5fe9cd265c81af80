"""Trains a causal language model of `transformers` for a few steps, on packs or on conversations.

t2t-datagen --from=texts.txt --tokenizer=distilbert/distilgpt2 --format=parquet --packed_length=128 --packing=concat
python train_causal.py t2t_data/texts distilbert/distilgpt2

t2t-datagen --from=chats.jsonl --tokenizer=HuggingFaceTB/SmolLM2-135M-Instruct --format=parquet
python train_causal.py t2t_data/chats HuggingFaceTB/SmolLM2-135M-Instruct

It needs: pip install torch transformers datasets accelerate
"""

import sys

from datasets import load_dataset
from transformers import AutoModelForCausalLM, Trainer, TrainingArguments, default_data_collator

folder, model_name = sys.argv[1:]
dataset = load_dataset(folder)
# Without a cache, the model keeps the examples in a pack apart by their position_ids.
model = AutoModelForCausalLM.from_pretrained(model_name, use_cache=False)

trainer = Trainer(
    model=model,
    # With one row in a batch, nothing needs padding, so conversations and packs may differ in length.
    args=TrainingArguments(
        max_steps=20, logging_steps=5, save_strategy="no", per_device_train_batch_size=1, per_device_eval_batch_size=1
    ),
    train_dataset=dataset["train"],
    eval_dataset=dataset["validation"].take(min(8, len(dataset["validation"]))),
    data_collator=default_data_collator,
)
before = trainer.evaluate()["eval_loss"]
trainer.train()
after = trainer.evaluate()["eval_loss"]
print(f"The validation loss went from {before:.3f} to {after:.3f}.")
