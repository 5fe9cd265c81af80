"""Fetches a published model's tokenizer files into Hugging Face's cache, and prints their folder."""

import sys

from huggingface_hub import snapshot_download

TOKENIZER_FILES = [
    "tokenizer.json",
    "tokenizer_config.json",
    "special_tokens_map.json",
    "added_tokens.json",
    "config.json",
    "*.model",
]

print(snapshot_download(sys.argv[1], allow_patterns=TOKENIZER_FILES))
