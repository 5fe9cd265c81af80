"""Tensor2Tensor's verdict on each series of evaluations."""

import importlib.util
import json
import os
import runpy
import sys

# The file is run by itself, since its package imports what no longer exists.
folder = importlib.util.find_spec("tensor2tensor").submodule_search_locations[0]
has_plateaued = runpy.run_path(os.path.join(folder, "utils", "metrics_hook.py"))["has_metric_plateaued"]

json.dump([has_plateaued(*case) for case in json.load(sys.stdin)], sys.stdout)
