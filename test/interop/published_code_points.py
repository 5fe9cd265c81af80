"""Encodes every code point with each tokenizer of a list on stdin, and prints a checksum of the ids of each block."""

import json
import sys
import zlib
from array import array

from tokenizers import Tokenizer

BLOCK = 1024

results = []
for case in json.load(sys.stdin):
    tokenizer = Tokenizer.from_str(case["json"])
    texts = [
        "".join(case["context"].replace("X", chr(code)) for code in range(start, start + BLOCK))
        for start in case["blocks"]
    ]
    encodings = tokenizer.encode_batch_fast(texts, add_special_tokens=False)
    results.append([zlib.crc32(array("i", encoding.ids)) for encoding in encodings])
print(json.dumps(results))
