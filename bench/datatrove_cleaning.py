"""Cleans a folder of JSON Lines with datatrove. Usage: datatrove_cleaning.py filters|minhash INPUT OUTPUT WORKERS"""

import sys

import xxhash
from datatrove.executor import LocalPipelineExecutor
from datatrove.pipeline.dedup.minhash import (
    MinhashConfig,
    MinhashDedupBuckets,
    MinhashDedupCluster,
    MinhashDedupFilter,
    MinhashDedupSignature,
)
from datatrove.pipeline.filters import (
    C4QualityFilter,
    FineWebQualityFilter,
    GopherQualityFilter,
    GopherRepetitionFilter,
)
from datatrove.pipeline.readers import JsonlReader
from datatrove.pipeline.writers import JsonlWriter

# datatrove hashes strings, which xxhash takes only as bytes since its version 4.
hash_bytes = xxhash.xxh64_intdigest
xxhash.xxh64_intdigest = lambda text: hash_bytes(text.encode())


def main(job, source, out, workers):
    def run(name, pipeline, tasks):
        logs = f"{out}/logs/{name}"
        # Forked workers need not import everything again, which is datatrove's quickest way.
        LocalPipelineExecutor(pipeline, tasks, min(tasks, workers), logging_dir=logs, start_method="fork").run()

    writer = JsonlWriter(f"{out}/kept", compression=None)
    if job == "filters":
        filters = [GopherQualityFilter(), GopherRepetitionFilter(), C4QualityFilter(), FineWebQualityFilter()]
        run("filters", [JsonlReader(source), *filters, writer], workers)
        return
    run("signatures", [JsonlReader(source), MinhashDedupSignature(f"{out}/signatures")], workers)
    run("buckets", [MinhashDedupBuckets(f"{out}/signatures", f"{out}/buckets")], MinhashConfig().num_buckets)
    run("clusters", [MinhashDedupCluster(f"{out}/buckets", f"{out}/clusters")], 1)
    run("filter", [JsonlReader(source), MinhashDedupFilter(f"{out}/clusters"), writer], workers)


if __name__ == "__main__":
    main(*sys.argv[1:4], int(sys.argv[4]))
