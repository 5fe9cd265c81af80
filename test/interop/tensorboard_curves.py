"""Gives the curves in each folder named, as each of TensorBoard's two event accumulators sees them."""

import json
import sys

from tensorboard.backend.event_processing import event_accumulator, plugin_event_accumulator
from tensorboard.util import tensor_util


def curves(folder):
    scripts = event_accumulator.EventAccumulator(folder).Reload()
    server = plugin_event_accumulator.EventAccumulator(folder).Reload()
    return [
        {tag: [f"{e.step}: {e.value}" for e in scripts.Scalars(tag)] for tag in scripts.Tags()["scalars"]},
        {
            tag: [f"{e.step}: {tensor_util.make_ndarray(e.tensor_proto).item()}" for e in server.Tensors(tag)]
            for tag in server.PluginTagToContent("scalars")
        },
    ]


json.dump([curves(folder) for folder in sys.argv[1:]], sys.stdout)
