"""Writes the Parquet files in this folder, with class names as Hugging Face stores them. The tests only read them."""

import json
import pathlib

import pyarrow as pa
import pyarrow.parquet as pq

FEATURES = {
    "text": {"dtype": "string", "_type": "Value"},
    "label": {"names": ["wet", "dry", "icy"], "_type": "ClassLabel"},
}


def write(name, texts, labels):
    table = pa.table(
        {"text": texts, "label": labels}, metadata={"huggingface": json.dumps({"info": {"features": FEATURES}})}
    )
    pq.write_table(table, pathlib.Path(__file__).with_name(f"{name}.parquet"), write_statistics=False)


write("labelled", ["sun", "fog", "rain"], [1, -1, 0])
write("unlabelled", ["hail", "mist"], [-1, -1])
