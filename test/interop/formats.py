"""Opens our folders with the libraries that they are for. Each function answers one case of formats.test.ts."""

import json
import os
import sys
import tempfile
from pathlib import Path

work = tempfile.TemporaryDirectory()
os.environ.update(HF_DATASETS_CACHE=work.name, HF_HUB_OFFLINE="1", HF_DATASETS_DISABLE_PROGRESS_BARS="1")


def run(code):
    """Runs the lines that t2t-datagen printed, and gives their variables."""
    names = {}
    exec(code, names)  # noqa: S102
    return names


def table(code, collator=None):
    import transformers

    names = run(code)
    dataset, tokenizer = names["dataset"], names.get("tokenizer")
    train = dataset["train"]
    answer = {
        "rows": {split: rows.to_list() for split, rows in dataset.items()},
        "classes": getattr(train.features.get("label"), "names", None),
    }
    if collator:
        arguments = [] if collator in ("DefaultDataCollator", "DataCollatorWithFlattening") else [tokenizer]
        options = {"mlm": False} if collator == "DataCollatorForLanguageModeling" else {}
        collate = getattr(transformers, collator)(*arguments, return_tensors="np", **options)
        rows = [{name: value for name, value in train[at].items() if name != "seq_lengths"} for at in range(2)]
        answer["batch"] = {name: values.tolist() for name, values in collate(rows).items()}
        answer["text"] = tokenizer.decode(train[0]["input_ids"], skip_special_tokens=True)
    return answer


def reloaded(code, old, new):
    """Loads a folder, replaces its content, and loads it again."""
    first = table(code)["rows"]
    os.rename(old, f"{old}.old")
    os.rename(new, old)
    return [first, table(code)["rows"]]


def flat(code):
    import numpy as np

    names = run(code)
    ends = [np.fromfile(path.with_suffix(".ends"), dtype="<u8") for path in names["paths"]]
    return [ids.tolist() for shard, at in zip(names["shards"], ends) for ids in np.split(shard, at[:-1].astype(int))]


def megatron(shards, token_size):
    from datatrove.pipeline.tokens.megatron_tokenizer import MegatronTokenizedFile

    written = []
    for documents in shards:
        file = MegatronTokenizedFile(work.name, "shard", token_size=token_size)
        for ids in documents:
            file.write(ids)
        file.close()
        written.append([Path(work.name, f"shard.{extension}").read_bytes().hex() for extension in ("bin", "idx")])
    return written


def array_record(code):
    from array_record.python.array_record_module import ArrayRecordReader, ArrayRecordWriter

    names = run(code)
    copy = Path(work.name, "copy.array_record")
    same_bytes = []
    for path in names["paths"]:
        reader = ArrayRecordReader(path)
        writer = ArrayRecordWriter(str(copy), "group_size:1,uncompressed")
        for record in reader.read_all():
            writer.write(record)
        writer.close()
        same_bytes.append(copy.read_bytes() == Path(path).read_bytes())
    records = names["records"]
    return {"backwards": [records[at].hex() for at in reversed(range(len(records)))], "sameBytes": same_bytes}


def write_array_record(path, options, records):
    from array_record.python.array_record_module import ArrayRecordWriter

    writer = ArrayRecordWriter(path, options)
    for record in records:
        writer.write(bytes.fromhex(record))
    writer.close()


def plain(value):
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.decode() if isinstance(value, bytes) else value


def tfds_read(code):
    import tfds_local  # noqa: F401 (It keeps the library off the network.)

    return [plain(example) for example in run(code)["splits"]["train"]]


def tfds_write(data_dir, file_format, texts):
    import numpy as np
    from tfds_local import tfds

    class Texts(tfds.core.GeneratorBasedBuilder, skip_registration=True):
        VERSION = tfds.core.Version("1.0.0")

        def _info(self):
            return tfds.core.DatasetInfo(
                builder=self, features=tfds.features.FeaturesDict({"n": np.int32, "text": tfds.features.Text()})
            )

        def _split_generators(self, dl_manager):
            return {"train": self._generate_examples()}

        def _generate_examples(self):
            yield from ((n, {"n": n, "text": text}) for n, text in enumerate(texts))

    builder = Texts(data_dir=data_dir, file_format=file_format)
    builder.download_and_prepare(download_config=tfds.download.DownloadConfig(num_shards=2, try_download_gcs=False))
    return [plain(example) for example in builder.as_data_source(split="train")]


answers = {name: globals()[case.pop("call")](**case) for name, case in json.load(sys.stdin).items()}
print("\n" + json.dumps(answers))
