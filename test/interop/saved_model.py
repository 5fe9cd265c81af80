"""Runs SavedModels with TensorFlow alone. Reads a list of {folder, batches}, and prints what each batch gave."""

import json
import sys

import numpy as np
import tensorflow as tf


def as_array(batch):
    return np.array(batch, np.int64).reshape(len(batch), len(batch[0]) if batch else 3)


def run(translate, batch):
    try:
        results = translate(inputs=tf.constant(as_array(batch)))
    except tf.errors.InvalidArgumentError as error:
        return {"error": error.message}
    # JSON has no infinity.
    return {name: np.nan_to_num(value.numpy(), nan=1e9, neginf=-1e9).tolist() for name, value in results.items()}


def run_in_session(folder, batch):
    """As TensorFlow Serving and the other languages' bindings run a model."""
    with tf.compat.v1.Session(graph=tf.Graph()) as session:
        signature = tf.compat.v1.saved_model.load(session, ["serve"], folder).signature_def["serving_default"]
        return session.run(
            signature.outputs["outputs"].name, {signature.inputs["inputs"].name: as_array(batch)}
        ).tolist()


jobs = json.load(sys.stdin)
# All are loaded before any runs, so that models which shared their variables would show.
models = [tf.saved_model.load(job["folder"]) for job in jobs]
results = [[run(model.signatures["translate"], batch) for batch in job["batches"]] for job, model in zip(jobs, models)]
json.dump({"results": results, "inSession": run_in_session(jobs[0]["folder"], jobs[0]["batches"][0])}, sys.stdout)
