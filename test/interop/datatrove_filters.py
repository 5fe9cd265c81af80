"""Gives datatrove's verdict on each document, for each of its four quality filters with their default thresholds."""

import functools
import json
import sys

from datatrove.data import Document
from datatrove.pipeline.filters import (
    C4QualityFilter,
    FineWebQualityFilter,
    GopherQualityFilter,
    GopherRepetitionFilter,
)
from datatrove.utils.word_tokenizers import load_word_tokenizer

FILTERS = {
    "gopher_quality": GopherQualityFilter(),
    "gopher_repetition": GopherRepetitionFilter(),
    "c4": C4QualityFilter(),
    "fineweb": FineWebQualityFilter(),
}

# Three of the filters cut the same text into words, which is most of their time.
tokenizer = load_word_tokenizer(FILTERS["c4"].language)
tokenizer.word_tokenize = functools.lru_cache(maxsize=1)(tokenizer.word_tokenize)


def verdict(step, text):
    document = Document(text=text, id="0")
    result = step.filter(document)
    if result is True:
        return {"text": document.text} if document.text != text else {}
    return {"reason": result[1]}


texts = json.load(sys.stdin)
json.dump([{name: verdict(step, text) for name, step in FILTERS.items()} for text in texts], sys.stdout)
