// The flags that go with `--from`.
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { repeatableFlag, switchFlag, textFlag } from "../command.js";
import { numberFlag } from "./parsed-flags.js";

const fractionFlag = (flag: string, describe: string): ReturnType<typeof numberFlag<number>> =>
  numberFlag(flag, describe, "a number from 0 up to 1, such as 0.1", (text) =>
    text.trim() !== "" && Number(text) >= 0 && Number(text) < 1 ? Number(text) : undefined,
  );

export const FILE_FLAGS = {
  from: repeatableFlag("A file, glob, folder, archive or URL of text or tables; - for stdin"),
  targets_from: repeatableFlag("The other side of parallel line files"),
  unit: {
    ...textFlag("What an example is in plain text. Default: line, or file in a folder for each class"),
    choices: ["line", "paragraph", "file"] as const,
  },
  trim: switchFlag("Whether the white space around each text is taken off. Default: true"),
  sheet: textFlag("The name of a spreadsheet's sheet. Default: the first that has cells"),
  records: textFlag("Where the records are in nested JSON, such as data.*.paragraphs.*.qas.*"),
  delimiter: textFlag("What stands between a table's cells. Default: detected"),
  header: switchFlag("Whether a table's first row names its columns. Default: detected"),
  quoting: switchFlag('Whether " encloses cells. Default: yes in CSV, detected in TSV'),
};

export const COLUMN_FLAGS = {
  inputs_column: textFlag("A table's column of inputs, by name or by position from 0"),
  targets_column: textFlag("The column of targets. Alone, it makes a language model"),
  label_column: textFlag("The column of class names"),
  messages_column: textFlag("The column of conversations, for a chat model. It needs --tokenizer"),
  keep_columns: repeatableFlag("Columns to carry through unchanged, such as id,url. A type may follow, as in id:int64"),
  inputs_template: textFlag('The inputs as a text with columns in it, such as "translate to German: {en}"'),
  targets_template: textFlag("The same for the targets. Alone, it makes a language model"),
};

export const SPLIT_FLAGS = {
  eval_fraction: fractionFlag("eval_fraction", "The share held out for eval; 0 for none. Default: 0.1"),
  test_fraction: fractionFlag("test_fraction", "The share held out for test. Default: none"),
  split_by: textFlag("Keep the rows that have the same value in this column in one split"),
  stratify: switchFlag("Hold out the same share of each class"),
  eval_from: repeatableFlag("As --from, for the eval split"),
  eval_targets_from: repeatableFlag("As --targets_from, for the eval split"),
  test_from: repeatableFlag("As --from, for the test split"),
  test_targets_from: repeatableFlag("As --targets_from, for the test split"),
};

export const OWN_FILES_FLAGS = {
  ...FILE_FLAGS,
  ...COLUMN_FLAGS,
  ...SPLIT_FLAGS,
  vocab_file: textFlag("With --from, use this vocabulary, and build none"),
};

/** Of most flags the last value counts. Whoever repeats one of these expects both to, so it is refused, with advice. */
const SINGLE_FLAGS = new Map([
  ["inputs_column", 'To join columns, pass --inputs_template="{first} {second}".'],
  ["targets_column", 'To join columns, pass --targets_template="{first} {second}".'],
  ["label_column", "An example has one class."],
  ["messages_column", "An example is one conversation."],
  ["split_by", "One column decides the split."],
  ["inputs_template", "One template can name several columns."],
  ["targets_template", "One template can name several columns."],
  ["sheet", "Save each sheet as a file, and repeat --from."],
  ["records", "One path is used for all the files."],
  ["delimiter", "Leave it out, and it is detected in each file."],
  ["unit", "One unit is used for all the files."],
]);

/** `args` are the words of the command line, as the parser keeps only the last value. */
export function refuseRepeatedFlags(args: readonly string[]): void {
  const values = new Map<string, string>();
  for (const [index, arg] of args.entries()) {
    const [, name = "", attached] = /^--([\w-]+)(?:=(.*))?$/s.exec(arg) ?? [];
    const flag = name.replaceAll("-", "_");
    if (!SINGLE_FLAGS.has(flag)) continue;
    const value = attached ?? args[index + 1];
    const earlier = values.get(flag) ?? value;
    if (earlier !== value) {
      const both = `${showValue(earlier)} and ${showValue(value)}`;
      throw new UsageError(`--${flag} takes one value, and was given ${both}. ${SINGLE_FLAGS.get(flag)}`);
    }
    values.set(flag, value);
  }
}
