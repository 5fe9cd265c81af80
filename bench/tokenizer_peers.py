"""The peers' side of bench/tokenizers.js. Usage: tokenizer_peers.py JOB SETTING FILE...

A job times only the peer's own work, without its imports or loading. It counts one more id for each text, since we
write an end-of-sequence id.
"""

import json
import os
import sys
import time

job, setting, *paths = sys.argv[1:]
IS_JSON_LINES = paths[0].endswith(".jsonl")


def read_texts():
    lines = []
    for path in paths:
        with open(path, encoding="utf-8", newline="\n") as file:
            lines.extend(file)
    return [json.loads(line)["text"] if IS_JSON_LINES else line.strip() for line in lines]


def timed(function, *args, **options):
    started = time.perf_counter()
    result = function(*args, **options)
    return result, time.perf_counter() - started


def encode_batch():
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(setting)
    tokenizer.no_truncation()
    encodings, seconds = timed(tokenizer.encode_batch, read_texts(), add_special_tokens=False)
    return seconds, sum(len(encoding) + 1 for encoding in encodings)


def sentencepiece_encode():
    from sentencepiece import SentencePieceProcessor

    model = SentencePieceProcessor(model_file=setting)
    rows, seconds = timed(model.encode, read_texts(), num_threads=os.cpu_count())
    return seconds, sum(len(row) + 1 for row in rows)


def byte_level_json(vocabulary, merges):
    """gigatoken encodes with a tokenizer.json, and its trainer writes none."""
    from tokenizers import Tokenizer, models, pre_tokenizers

    # A byte that prints as itself stands for itself. The others take the remaining letters, in order.
    alphabet = sorted(pre_tokenizers.ByteLevel.alphabet())
    spare = iter(letter for letter in alphabet if ord(letter) > 255)
    letters = [chr(byte) if chr(byte) in alphabet else next(spare) for byte in range(256)]

    def spell(token):
        return "".join(letters[byte] for byte in token)

    ids = {spell(token): number for number, token in vocabulary.items()}
    tokenizer = Tokenizer(models.BPE(ids, [(spell(left), spell(right)) for left, right in merges]))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    return tokenizer.to_str()


def gigatoken_job():
    import awkward
    import gigatoken

    def source(files):
        return gigatoken.JsonlFileSource(files) if IS_JSON_LINES else gigatoken.TextFileSource(files, separator="\n")

    training_files = [path for path in paths if not path.endswith(".eval.txt")]
    (vocabulary, merges), training = timed(gigatoken.train_bpe, source(training_files), int(setting), [])
    tokenizer = gigatoken.Tokenizer.from_json(byte_level_json(vocabulary, merges))
    rows, encoding = timed(tokenizer.encode_files, source(paths))
    return training + encoding, int(awkward.count(rows)) + len(rows)


seconds, ids = globals()[job]()
json.dump({"seconds": seconds, "ids": ids}, sys.stdout)
