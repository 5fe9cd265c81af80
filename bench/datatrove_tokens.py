"""datatrove's side of bench/formats.js. Usage: datatrove_tokens.py flat|megatron TOKENIZER_JSON INPUT_FOLDER OUTPUT_FOLDER

It runs a task for each input file, all at once. The time leaves out this script's own imports.
"""

import json
import os
import sys
import time
from pathlib import Path

from datatrove.executor import LocalPipelineExecutor
from datatrove.pipeline.readers import JsonlReader
from datatrove.pipeline.tokens import DocumentTokenizer, MegatronDocumentTokenizer

BYTES_PER_ID = 2


def main(shard_format, tokenizer, inputs, output):
    options = {"tokenizer_name_or_path": tokenizer, "eos_token": "<|endoftext|>"}
    if shard_format == "flat":
        step, pattern = DocumentTokenizer(output, shuffle_documents=False, **options), "*.ds"
    else:
        step, pattern = MegatronDocumentTokenizer(output, **options), "*.bin"
    executor = LocalPipelineExecutor(
        [JsonlReader(inputs), step],
        tasks=len(os.listdir(inputs)),
        logging_dir=os.path.join(output, "logs"),
        # Forked tasks need not import everything again.
        start_method="fork",
    )
    started = time.perf_counter()
    executor.run()
    seconds = time.perf_counter() - started
    ids = sum(path.stat().st_size for path in Path(output).glob(pattern)) // BYTES_PER_ID
    json.dump({"seconds": seconds, "ids": ids}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
