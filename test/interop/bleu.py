"""Gives Tensor2Tensor's and sacreBLEU's words and scores for the lines and pairs of files on stdin."""

import contextlib
import io
import json
import sys
import types

import sacrebleu
import tensor2tensor_oracle  # noqa: F401
from tensor2tensor.bin import t2t_bleu
from tensor2tensor.utils import bleu_hook


def lines_of(path):
    with open(path, encoding="utf-8", newline="\n") as file:
        return list(file)


def score(translation, reference):
    t2t_bleu.FLAGS = types.SimpleNamespace(
        translation=translation, reference=reference, translations_dir=None, bleu_variant="both"
    )
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        t2t_bleu.main(None)
    ours, theirs = lines_of(translation), lines_of(reference)
    return {
        "printed": printed.getvalue(),
        "t2t": [float(100 * bleu_hook.bleu_wrapper(reference, translation, cased)) for cased in (False, True)],
        "13a": [sacrebleu.corpus_bleu(ours, [theirs], lowercase=not cased).score for cased in (False, True)],
    }


given = json.load(sys.stdin)
preprocess = sacrebleu.BLEU()._preprocess_segment
json.dump(
    {
        "lines": [[line.lower(), " ".join(bleu_hook.bleu_tokenize(line)), preprocess(line)] for line in given["lines"]],
        "scores": [score(*pair) for pair in given["files"]],
    },
    sys.stdout,
)
