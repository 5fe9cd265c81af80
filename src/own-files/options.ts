// What `--from` and `generateFromFiles` are told about the files.
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";

/** Files, globs, folders, archives or URLs. */
export type Paths = string | readonly string[];

/** Each is the flag of `t2t-datagen` that has the same name, such as `--eval_from`. */
export interface OwnFilesOptions {
  /** The files of text or tables. */
  from: Paths;
  /** The name of the dataset, as `--problem` gives it. Default: that of the first file. */
  name?: string;
  /** The other side of parallel line files. */
  targetsFrom?: Paths;
  /** As `from`, for the eval split. */
  evalFrom?: Paths;
  /** As `targetsFrom`, for the eval split. */
  evalTargetsFrom?: Paths;
  /** As `from`, for the test split. */
  testFrom?: Paths;
  /** As `targetsFrom`, for the test split. */
  testTargetsFrom?: Paths;
  /** The share held out for eval, or 0 for none. Default: 0.1. */
  evalFraction?: number;
  /** The share held out for test. Default: none. */
  testFraction?: number;
  /** Keeps the rows that have the same value in this column in one split. */
  splitBy?: string;
  /** Holds out the same share of each class. Default: false. */
  stratify?: boolean;
  /** A table's column of inputs, by name or by position from 0. */
  inputsColumn?: string | number;
  /** The column of targets. Alone, it makes a language model. */
  targetsColumn?: string | number;
  /** The column of class names. */
  labelColumn?: string | number;
  /** The column of conversations, for a chat model. It needs `settings.tokenizer`. */
  messagesColumn?: string | number;
  /** Columns to carry through unchanged. A type may follow a name, as in "id:int64". */
  keepColumns?: readonly string[];
  /** The inputs as a text with columns in it, such as "translate to German: {en}". */
  inputsTemplate?: string;
  /** The same for the targets. Alone, it makes a language model. */
  targetsTemplate?: string;
  /** What an example is in plain text. Default: "line", or "file" in a folder for each class. */
  unit?: "line" | "paragraph" | "file";
  /** Whether the white space around each text is taken off. Default: true. */
  trim?: boolean;
  /** The name of a spreadsheet's sheet. Default: the first that has cells. */
  sheet?: string;
  /** Where the records are in nested JSON, such as "data.*.paragraphs.*". */
  records?: string;
  /** What stands between a table's cells. Default: detected. */
  delimiter?: string;
  /** Whether a table's first row names its columns. Default: detected. */
  header?: boolean;
  /** Whether `"` encloses cells. Default: yes in CSV, and detected in TSV. */
  quoting?: boolean;
  /** A vocabulary to use, so that none is built. */
  vocabFile?: string;
  /** The number of train shards. Default: by the size of the files. */
  numShards?: number;
}

type Rule = [wanted: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === "string";
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isWhole = (value: unknown, least: number): boolean => Number.isSafeInteger(value) && (value as number) >= least;

const TEXT: Rule = ["a string", isText];
const SWITCH: Rule = ["true or false", (value) => typeof value === "boolean"];
const PATHS: Rule = ["a path or a list of paths", (value) => [value].flat().length > 0 && isTexts([value].flat())];
const FRACTION: Rule = ["a number from 0 up to 1", (value) => typeof value === "number" && value >= 0 && value < 1];
const COLUMN: Rule = ["a column's name or position", (value) => isText(value) || isWhole(value, 0)];

const RULES: Record<keyof OwnFilesOptions, Rule> = {
  from: PATHS,
  name: TEXT,
  targetsFrom: PATHS,
  evalFrom: PATHS,
  evalTargetsFrom: PATHS,
  testFrom: PATHS,
  testTargetsFrom: PATHS,
  evalFraction: FRACTION,
  testFraction: FRACTION,
  splitBy: TEXT,
  stratify: SWITCH,
  inputsColumn: COLUMN,
  targetsColumn: COLUMN,
  labelColumn: COLUMN,
  messagesColumn: COLUMN,
  keepColumns: ["a list of columns' names", isTexts],
  inputsTemplate: TEXT,
  targetsTemplate: TEXT,
  unit: ['"line", "paragraph" or "file"', (value) => ["line", "paragraph", "file"].includes(value as string)],
  trim: SWITCH,
  sheet: TEXT,
  records: TEXT,
  delimiter: TEXT,
  header: SWITCH,
  quoting: SWITCH,
  vocabFile: TEXT,
  numShards: ["a whole number of 1 or more", (value) => isWhole(value, 1)],
};

export const OWN_FILES_OPTION_NAMES = Object.keys(RULES);

/** For a caller whose types nothing has checked. */
export function checkOwnFilesOptions(options: OwnFilesOptions): void {
  for (const [name, [wanted, holds]] of Object.entries(RULES)) {
    const value = options[name as keyof OwnFilesOptions];
    if ((value !== undefined || name === "from") && !holds(value))
      throw new UsageError(`${name} must be ${wanted}, not ${showValue(value)}.`);
  }
}
