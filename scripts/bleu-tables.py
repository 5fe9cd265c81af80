"""Writes src/models/bleu/unicode-tables.ts. Run with Python 3.11, whose Unicode version is the one we pin."""

import itertools
import pathlib
import textwrap
import unicodedata

assert unicodedata.unidata_version == "14.0.0", "this needs Python 3.11"

TABLES = {"PUNCTUATION": "P", "SYMBOL": "S", "DIGIT": "Nd", "UNASSIGNED": "Cn"}

text = """// Written by scripts/bleu-tables.py.
// Unicode 14.0 from U+0000 on, as the lengths of runs that are in turn outside and inside a general category.
"""
for name, category in TABLES.items():
    flags = (unicodedata.category(chr(code)).startswith(category) for code in range(0x110000))
    runs = ", ".join(str(len(list(run))) for _, run in itertools.groupby(flags))
    body = textwrap.fill(runs + ",", 120, initial_indent="  ", subsequent_indent="  ")
    text += f"\n/** Category {category}. */\nexport const {name}_RUNS: readonly number[] = [\n{body}\n];\n"
(pathlib.Path(__file__).parent.parent / "src" / "models" / "bleu" / "unicode-tables.ts").write_text(text)
