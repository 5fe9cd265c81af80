"""Writes the Parquet and Arrow files in this folder with pyarrow. The tests only read them."""

import datetime
import decimal
import json
import pathlib

import pyarrow as pa
import pyarrow.parquet as pq


def write(name, columns, **options):
    path = pathlib.Path(__file__).with_name(f"{name}.parquet")
    pq.write_table(pa.table(columns), path, store_schema=False, write_statistics=False, **options)


def write_arrow(name, new_writer, table, **options):
    path = pathlib.Path(__file__).with_name(f"{name}.arrow")
    with new_writer(path, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=3)


pairs = {"english": [f"row {n} of the café" for n in range(5)], "german": [f" Zeile {n} 😀\n" for n in range(5)]}
for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
    write(codec, pairs, compression=codec, row_group_size=3)

write("empty", {"english": pa.array([], pa.string())})
types = {
    "translation": [{"en": "cat", "de": "Katze"}, {"en": "dog", "de": "Hund"}],
    "big": [9007199254740993, -1],
    "flag": [True, False],
    "single": pa.array([0.1, 2.5], pa.float32()),
    "double": [0.1, 1 / 3],
    "price": [decimal.Decimal("12345678901234567890.10"), decimal.Decimal("-0.05")],
    "day": [datetime.date(2020, 2, 29), datetime.date(1969, 12, 31)],
    "time": [datetime.datetime(2020, 2, 29, 1, 2, 3, 456), datetime.datetime(1969, 12, 31)],
    "tags": [["a", "b"], ["c"]],
    "names": pa.array([[("en", "one")], [("en", "two")]], pa.map_(pa.string(), pa.string())),
    "gap": ["here", None],
    "raw": [b"fine", b"bad \xff"],
}
write("types", types)
write_arrow("types", pa.ipc.new_file, pa.table(types))

# Values inside lists, structs and maps.
part = pa.struct(
    {"id": pa.int64(), "weight": pa.float32(), "price": pa.decimal128(22, 2), "day": pa.date32(), "text": pa.string()}
)
whole = {
    "id": 2**63 - 1,
    "weight": 0.1,
    "price": decimal.Decimal("12345678901234567890.10"),
    "day": datetime.date(2020, 2, 29),
    "text": ' é\n"',
}
nested = {
    "parts": pa.array([[whole, None, {"weight": 2}], [], None], pa.list_(part)),
    "meta": pa.array(
        [{"n": 1, "grid": [[1.5], []]}, {"n": None, "grid": None}, None],
        pa.struct({"n": pa.int32(), "grid": pa.list_(pa.list_(pa.float64()))}),
    ),
    "counts": pa.array([[("a", 2**60)], [], None], pa.map_(pa.string(), pa.int64())),
    "score": [1.0, float("nan"), None],
    "far": [0.5, float("inf"), 0.25],
    "messages": [[{"role": "user", "content": " hi"}, {"role": "assistant", "content": f"a{n}"}] for n in range(3)],
}
write("nested", nested)
write_arrow("nested", pa.ipc.new_file, pa.table(nested))

# Hugging Face's `datasets` puts the names of the classes in the schema's metadata.
features = {"text": {"dtype": "string", "_type": "Value"}, "label": {"names": ["pos", "neg"], "_type": "ClassLabel"}}
classes = pa.table(
    {
        "text": ["good " * 30 + "é", "unknown", "bad", "fine"],
        "label": [0, -1, 1, 0],
        "topic": pa.array(["a", "b", "a", "b"]).dictionary_encode(),
    },
    metadata={"huggingface": json.dumps({"info": {"features": features}})},
)
pq.write_table(classes, pathlib.Path(__file__).with_name("classes.parquet"))
write_arrow("stream", pa.ipc.new_stream, classes)
for codec in ["lz4", "zstd"]:
    write_arrow(codec, pa.ipc.new_file, classes, compression=codec)

# One row group of many pages, whose edges differ from column to column.
turns = [[{"role": "system" if n == 150 else "user", "content": f"q{n}"}] * (1 + n % 3) for n in range(200)]
paged = {"text": [f"text {n}" for n in range(200)], "pair": [{"n": n, "kind": "ab"[n % 2]} for n in range(200)]}
for version in ["1", "2"]:
    options = {"data_page_size": 200, "write_batch_size": 7, "use_dictionary": ["pair.kind"]}
    write(f"pages-{version}", {**paged, "turns": turns}, data_page_version=f"{version}.0", **options)
