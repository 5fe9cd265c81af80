"""Trains BPE with Hugging Face's trainer. stdin: a list of cases. stdout: each model, and the ids that our file gives."""

import json
import sys

from tokenizers import Tokenizer, models, pre_tokenizers, trainers


def answer(texts, size, specialTokens, maxLength, ourFile):
    tokenizer = Tokenizer(models.BPE())
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    trainer = trainers.BpeTrainer(
        vocab_size=size,
        special_tokens=specialTokens,
        initial_alphabet=pre_tokenizers.ByteLevel.alphabet(),
        max_token_length=maxLength,
        show_progress=False,
    )
    tokenizer.train_from_iterator(texts, trainer)
    model = json.loads(tokenizer.to_str())["model"]
    ids = [encoding.ids for encoding in Tokenizer.from_str(ourFile).encode_batch(texts[:500])]
    return {"vocab": model["vocab"], "merges": model["merges"], "ids": ids}


json.dump([answer(**case) for case in json.load(sys.stdin)], sys.stdout)
