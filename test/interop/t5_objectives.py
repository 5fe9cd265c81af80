"""Runs the preprocessors of the `t5` package. What they import and these functions do not use is stubbed."""

import importlib.util
import json
import pathlib
import sys
from unittest import mock

import tensorflow as tf


def configurable(function=None):
    return function or (lambda each: each)


seqio = mock.MagicMock(stateless_shuffle=lambda values, seed: tf.random.experimental.stateless_shuffle(values, seed))
sys.modules.update(babel=mock.MagicMock(), gin=mock.MagicMock(configurable=configurable), seqio=seqio)
package = pathlib.Path(importlib.util.find_spec("t5").origin).parent
spec = importlib.util.spec_from_file_location("preprocessors", package / "data" / "preprocessors.py")
t5 = importlib.util.module_from_spec(spec)
spec.loader.exec_module(t5)


def raw_length(inputs_length, density, mean):
    return t5.random_spans_helper(inputs_length, density, mean, 1, 1)


def counts(length, density, mean):
    mask = t5.random_spans_noise_mask(length, density, [[1, 2], [3, 4]], float(mean)).numpy()
    return {"hidden": int(mask.sum()), "spans": int((mask[1:] & ~mask[:-1]).sum())}


def pair(tokens, mask, vocab_size):
    arguments = (tf.constant(tokens), tf.constant(mask), mock.Mock(vocab_size=vocab_size), None)
    return {
        "inputs": t5.noise_span_to_unique_sentinel(*arguments).numpy().tolist(),
        "targets": t5.nonnoise_span_to_unique_sentinel(*arguments).numpy().tolist(),
    }


asked = json.load(sys.stdin)
json.dump(
    {each.__name__: [each(*case) for case in asked[each.__name__]] for each in (raw_length, counts, pair)}, sys.stdout
)
