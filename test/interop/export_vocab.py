"""Opens exported folders with AutoTokenizer. stdin: a list of {folder, texts, ids}. stdout: what each folder gives."""

import json
import sys

from transformers import AutoTokenizer


def answer(folder, texts, ids):
    tokenizer = AutoTokenizer.from_pretrained(folder)
    return {
        "size": len(tokenizer),
        "padId": tokenizer.pad_token_id,
        "eosId": tokenizer.eos_token_id,
        "ids": tokenizer(texts, add_special_tokens=False)["input_ids"],
        "decoded": [tokenizer.decode(own) for own in ids],
        "one": tokenizer("ka")["input_ids"],
        "pair": tokenizer("ka", "the")["input_ids"],
    }


json.dump([answer(**case) for case in json.load(sys.stdin)], sys.stdout)
