"""Prints the ids that transformers gives for the texts on stdin, with the end id after each, for each model's folder.

The last model also encodes the pairs, cut to each of the limits.
"""

import json
import sys

from transformers import AutoTokenizer

request = json.load(sys.stdin)
tokenizers = [AutoTokenizer.from_pretrained(folder) for folder in sys.argv[1:]]


def ended(tokenizer, text):
    """T5 adds its end id itself, and BERT has none."""
    ids = tokenizer(text)["input_ids"]
    return ids if tokenizer.eos_token_id in (None, ids[-1]) else [*ids, tokenizer.eos_token_id]


def cut(pair, limit):
    return tokenizers[-1](*pair, truncation=True, max_length=limit)["input_ids"]


texts = [[ended(tokenizer, text) for text in request["texts"]] for tokenizer in tokenizers]
pairs = [[cut(pair, limit) for pair in request["pairs"]] for limit in request["limits"]]
print(json.dumps({"texts": texts, "pairs": pairs}))
