// The flags that go with `--from`.
import { repeatableFlag, switchFlag, textFlag } from "../command.js";
import { numberFlag } from "./parsed-flags.js";

export const OWN_FILES_FLAGS = {
  from: repeatableFlag("A file, glob or folder of text, CSV, TSV, JSON (Lines) or Parquet; - for stdin"),
  targets_from: repeatableFlag("The other side of parallel line files"),
  eval_from: repeatableFlag("As --from, for the eval split"),
  eval_targets_from: repeatableFlag("As --targets_from, for the eval split"),
  eval_fraction: numberFlag(
    "eval_fraction",
    "The share held out for eval; 0 for none. Default: 0.1",
    "a number from 0 up to 1, such as 0.1",
    (text) => (text.trim() !== "" && Number(text) >= 0 && Number(text) < 1 ? Number(text) : undefined),
  ),
  inputs_column: textFlag("A table's column of inputs, by name or by position from 0"),
  targets_column: textFlag("The column of targets. Alone, it makes a language model"),
  label_column: textFlag("The column of class names"),
  delimiter: textFlag("What stands between a table's cells. Default: detected"),
  header: switchFlag("Whether a table's first row names its columns. Default: detected"),
  quoting: switchFlag('Whether " encloses cells. Default: yes in CSV, detected in TSV'),
  vocab_file: textFlag("Use this vocabulary, and build none"),
};
