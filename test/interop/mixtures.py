"""What seqio and Tensor2Tensor make of the mixtures on stdin. The argument says which to ask."""

import functools
import json
import sys
from unittest import mock


def seqio_rates(cases):
    """For each case, the rate of each task in its last mixture."""
    import tensorflow as tf
    import tensorflow_datasets  # noqa: F401

    # Only seqio's metrics and its SentencePiece graph need these.
    for name in [
        "clu",
        "clu.metrics",
        "editdistance",
        "flax",
        "jax",
        "jax.experimental",
        "jax.numpy",
        "pyglove",
        "tensorflow_text",
    ]:
        sys.modules[name] = mock.MagicMock()
    import seqio

    def task(name, size):
        source = seqio.FunctionDataSource(
            lambda split, shuffle_files: tf.data.Dataset.range(size), ["train"], num_input_examples={"train": size}
        )
        return seqio.Task(name, source, {"targets": seqio.Feature(seqio.PassThroughVocabulary(10))})

    def rate(mixture, weight):
        if "temperature" not in mixture and "rateCap" not in mixture:
            return weight
        return functools.partial(
            seqio.mixing_rate_num_examples,
            scale=weight,
            maximum=mixture.get("rateCap"),
            temperature=mixture.get("temperature", 1.0),
        )

    for case in cases:
        known = {name: task(name, size) for name, size in case["sizes"].items()}
        for name, mixture in case["mixtures"].items():
            parts = [(known[part], rate(mixture, weight)) for part, weight in mixture["parts"].items()]
            last = known[name] = seqio.Mixture(name, parts)
        yield {each.name: last.get_rate(each) for each in last.tasks}


def multi_problems(cases):
    """For each case, the size of the joined vocabulary, and each task's examples as MultiProblem hands them on."""
    import tensor2tensor_oracle  # noqa: F401
    import tensorflow as tf
    from tensor2tensor.data_generators import multi_problem, text_problems

    # The layers are blanked. Of them, MultiProblem needs the last digit of a label.
    multi_problem.discretization.int_to_bit = lambda label, digits, base: tf.expand_dims(label % base, -1)

    def task(data_dir, part, vocabulary):
        members = {"name": part["name"], "vocab_type": vocabulary["type"], "vocab_filename": vocabulary.get("file")}
        if part["kind"] == "Text2ClassProblem":
            members.update(
                num_classes=part["classes"], class_labels=lambda self, _: list(map(str, range(self.num_classes)))
            )
        return type("Task", (getattr(text_problems, part["kind"]),), members)()

    for case in cases:
        data_dir = case["dataDir"]
        joined = type("Joined", (multi_problem.MultiProblem,), {"vocab_type": case["vocabulary"]["type"]})()
        joined.task_list = [task(data_dir, part, case["vocabulary"]) for part in case["parts"]]
        hparams = mock.MagicMock(
            data_dir=data_dir,
            multiproblem_vocab_size=-1,
            multiproblem_fixed_train_length=-1,
            multiproblem_max_input_length=case.get("maxInputLength", -1),
            multiproblem_max_target_length=case.get("maxTargetLength", -1),
        )
        described = joined.get_hparams(hparams)
        examples = {}
        for each in joined.task_list:
            examples[each.name] = []
            for record in tf.data.TFRecordDataset(sorted(tf.io.gfile.glob(f"{data_dir}/{each.name}-train-*"))):
                stored = tf.train.Example.FromString(record.numpy()).features.feature
                example = {name: tf.constant(stored[name].int64_list.value, tf.int64) for name in stored}
                example = joined.normalize_example(each, example, described.vocabulary["targets"], hparams, False)
                examples[each.name].append(example["targets"].numpy().tolist())
        task_ids = [each.task_id for each in joined.task_list]
        yield {"vocabSize": described.vocab_size["targets"], "taskIds": task_ids, "examples": examples}


oracle = {"seqio": seqio_rates, "multi_problem": multi_problems}[sys.argv[1]]
print(json.dumps(list(oracle(json.load(sys.stdin)))))
