"""The Python side of features.cases.ts."""

import json
import math

import numpy as np
import tensorflow as tf
import tensorflow_datasets as tfds
from tensorflow_datasets.core.utils import gcs_utils

gcs_utils._is_gcs_disabled = True


def make_features(expression):
    return eval(expression, {"F": tfds.features, "text": tfds.deprecated.text, "np": np, "tf": tf})


def as_columns(spec, items):
    """The items of a nested dataset, laid out as those of a Sequence are."""
    if not isinstance(spec, dict):
        return items
    return {name: as_columns(part, [item[name] for item in items]) for name, part in spec.items()}


def from_json(value):
    """Reverses forPython."""
    if isinstance(value, list):
        return [from_json(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return np.array(from_json(value["$array"]), value["dtype"]).reshape(value["shape"])
    for tag, convert in {"$int": int, "$float": float, "$bytes": bytes.fromhex}.items():
        if tag in value:
            return convert(value[tag])
    return {name: from_json(item) for name, item in value.items()}


def plain(value):
    if isinstance(value, tf.data.Dataset):
        return as_columns(value.element_spec, [plain(item) for item in value])
    if isinstance(value, tf.RaggedTensor):
        return plain(value.to_list())
    if isinstance(value, tf.Tensor):
        return plain((tf.cast(value, tf.float32) if value.dtype == tf.bfloat16 else value).numpy())
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, bytes):
        return "0x" + value.hex()
    if isinstance(value, float):
        return value if math.isfinite(value) else json.dumps(value)
    return value if abs(value) < 2**53 else str(value)
