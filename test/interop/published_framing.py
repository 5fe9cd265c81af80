"""For each model's folder, prints what transformers makes of a text and of a pair, with the end token after it."""

import json
import sys

from transformers import AutoTokenizer


def describe(folder):
    tokenizer = AutoTokenizer.from_pretrained(folder)

    def ended(*texts):
        ids = tokenizer(*texts)["input_ids"]
        return ids if tokenizer.eos_token_id in (None, ids[-1]) else [*ids, tokenizer.eos_token_id]

    return {"one": ended("One text."), "pair": ended("One text.", "Another"), "padId": tokenizer.pad_token_id}


print(json.dumps([describe(folder) for folder in sys.argv[1:]]))
