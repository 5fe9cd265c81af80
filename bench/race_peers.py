"""The peers' side of bench/race.js. Usage: race_peers.py PEER TOKENIZER_FILE INPUT OUTPUT

Each reads JSON Lines, encodes the texts on all cores, and saves the ids as 16-bit numbers, with one more after each text.
It prints the seconds that this took once its imports were done.
"""

import itertools
import json
import os
import sys
import time

import numpy as np

peer, tokenizer_file, input_path, output_path = sys.argv[1:]


def save(ids, lengths, end_id):
    with open(output_path, "wb") as file:
        np.insert(ids, np.cumsum(lengths), end_id).tofile(file)


def gigatoken():
    import awkward
    import gigatoken

    started = time.perf_counter()
    with open(tokenizer_file, encoding="utf-8") as file:
        tokenizer = gigatoken.Tokenizer.from_json(file.read())
    rows = tokenizer.encode_files(gigatoken.JsonlFileSource([input_path]))
    ids = awkward.to_numpy(awkward.flatten(rows)).astype(np.uint16)
    save(ids, awkward.to_numpy(awkward.num(rows)), end_id=50256)
    return started


def sentencepiece():
    from sentencepiece import SentencePieceProcessor

    started = time.perf_counter()
    model = SentencePieceProcessor(model_file=tokenizer_file)
    with open(input_path, encoding="utf-8", newline="\n") as file:
        rows = model.encode([json.loads(line)["text"] for line in file], num_threads=os.cpu_count())
    ids = np.fromiter(itertools.chain.from_iterable(rows), dtype=np.uint16)
    save(ids, [len(row) for row in rows], model.eos_id())
    return started


started = globals()[peer]()
json.dump({"afterImports": time.perf_counter() - started}, sys.stdout)
