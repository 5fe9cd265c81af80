"""Runs Tensor2Tensor's own problems, as described on stdin, on files that are already in their folders."""

import json
import os
import random
import re
import sys
import tarfile
from pathlib import Path

import numpy as np
from tensor2tensor_oracle import text_problems

# The oracle's stubs must be in place first.
# isort: split
from tensor2tensor.data_generators import (  # noqa: F401
    algorithmic,
    cnn_dailymail,
    generator_utils,
    lm1b,
    squad,
    translate_enfr,
    translate_envi,
    translate_enzh,
)
from tensor2tensor.utils import registry

request = json.load(sys.stdin)


def file_at_hand(directory, filename, _url):
    path = os.path.join(directory, filename)
    assert os.path.exists(path), path
    return path


generator_utils.maybe_download = generator_utils.maybe_download_from_drive = file_at_hand
lines_for_vocab = generator_utils.generate_lines_for_vocab
news_commentary = list(translate_enzh._NC_TRAIN_DATASETS)


def snake_case(name):
    return re.sub("[A-Z]", lambda capital: "_" + capital.group().lower(), name)


def run_built_in(case):
    """Returns the original values of the settings that the case makes smaller."""
    data_dir, tmp_dir = case["dataDir"], case["tmpDir"]
    original = registry.problem(case["name"])
    settings = dict(case["settings"])
    budget = settings.pop("vocabCharactersPerFile", None)
    defaults = {name: getattr(original, snake_case(name)) for name in settings}

    def smaller_sample(folder, sources, file_byte_budget=lines_for_vocab.__defaults__[0]):
        defaults["vocabCharactersPerFile"] = file_byte_budget
        return lines_for_vocab(folder, sources, budget)

    generator_utils.generate_lines_for_vocab = smaller_sample
    # The problem adds the optional corpora to this list of its module.
    translate_enzh._NC_TRAIN_DATASETS[:] = news_commentary
    members = {snake_case(name): value for name, value in settings.items()}
    problem = type(case["name"], (type(original),), {**members, "name": case["name"]})()
    if isinstance(problem, lm1b.LanguagemodelLm1b32k):
        # It unpacks only an archive that it has just fetched.
        (archive,) = (name for name in os.listdir(tmp_dir) if name.endswith(".tar.gz"))
        with tarfile.open(os.path.join(tmp_dir, archive)) as packed:
            packed.extractall(tmp_dir)
    if isinstance(problem, squad.Squad):
        # Its text has line breaks, so the vocabulary as built differs from the vocabulary as loaded.
        problem.get_or_create_vocab(data_dir, tmp_dir)
    random.seed(case["seed"])
    np.random.seed(case["seed"])
    problem.generate_data(data_dir, tmp_dir)
    return defaults


def run_chopped(case):
    members = {snake_case(name): value for name, value in case["settings"].items()}
    members.update(
        name=case["name"],
        train_text_filepaths=lambda self, tmp_dir: case["train"],
        dev_text_filepaths=lambda self, tmp_dir: case["dev"],
    )
    if case["byParagraph"]:
        members["filepath_to_unicode_strings"] = lambda self, path: Path(path).read_bytes().decode().split("\n\n")
    problem = type(case["name"], (text_problems.ChoppedTextProblem,), members)()
    problem.prepare_to_generate(case["dataDir"], case["dataDir"])
    for task in range(problem.num_generate_tasks):
        problem.generate_data(case["dataDir"], case["dataDir"], task)


def draws(seed):
    random.seed(seed)
    np.random.seed(seed)

    def shuffled(library):
        items = list(range(9))
        library.shuffle(items)
        return items

    def call(library, method, *args):
        if method == "shuffle":
            return shuffled(library)
        if library is np.random and method == "choice" and len(args) == 2:
            return library.choice(args[0], p=args[1]).item()
        return np.asarray(getattr(library, method)(*args)).item()

    libraries = {"random": random, "numpyRandom": np.random}
    return [call(libraries[name], *rest) for name, *rest in request["calls"]]


for each in request["chopped"]:
    run_chopped(each)
defaults = [run_built_in(each) for each in request["builtIns"]]
json.dump({"defaults": defaults, "draws": [draws(seed) for seed in request["seeds"]]}, sys.stdout)
