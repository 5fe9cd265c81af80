// The flags of `--from`, and the combinations of them that make no sense whatever the files hold.
import type { ReadLinesOptions } from "../sources/lines/lines.js";
import type { TableOptions } from "../sources/tables/columns.js";
import { UsageError } from "../support/errors.js";
import type { VocabularyFlags } from "./vocabulary.js";

/** Each is a name, or a position in digits. */
export interface ColumnFlags {
  inputs?: string;
  targets?: string;
  label?: string;
  messages?: string;
}

export interface TemplateFlags {
  inputs?: string;
  targets?: string;
}

export type TableFlags = Pick<TableOptions, "header" | "quoting" | "delimiter" | "sheet" | "records">;
export type TextFlags = Pick<ReadLinesOptions, "unit" | "trim">;

/** The files, globs and folders that are given for one split. */
export interface SplitFlags {
  from?: string[];
  targetsFrom?: string[];
}

export interface OwnFilesFlags extends VocabularyFlags {
  name: string;
  train: SplitFlags & { from: string[] };
  eval: SplitFlags;
  test: SplitFlags;
  evalFraction?: number;
  testFraction?: number;
  splitBy?: string;
  stratify?: boolean;
  columns: ColumnFlags;
  templates: TemplateFlags;
  /** Each is a name or a position, and may end in a type, as `id:int64` does. */
  keepColumns?: string[];
  /** Whether a model's tokenizer was named. */
  hasTokenizer?: boolean;
  /** Whether an objective makes the pairs, so that labelled texts are read without their classes. */
  hasObjective?: boolean;
  table: TableFlags;
  text: TextFlags;
  numShards?: number;
  tmpDir: string;
}

/** The names of the flags in a group that were given. */
export function givenIn<Group extends object>(group: Group): (keyof Group & string)[] {
  return (Object.keys(group) as (keyof Group & string)[]).filter((name) => group[name] !== undefined);
}

export function refuseContradictions(flags: OwnFilesFlags): void {
  const { train, columns, templates } = flags;
  refuseTogether({ inputs_column: columns.inputs, inputs_template: templates.inputs });
  refuseTogether({ targets_column: columns.targets, label_column: columns.label, targets_template: templates.targets });
  refuseTogether({ eval_from: flags.eval.from, eval_fraction: flags.evalFraction });
  refuseTogether({ test_from: flags.test.from, test_fraction: flags.testFraction });
  refuseTogether({ split_by: flags.splitBy, stratify: flags.stratify || undefined });
  if (columns.messages !== undefined) {
    refuseTogether({
      messages_column: columns.messages,
      inputs_column: columns.inputs,
      targets_column: columns.targets,
      label_column: columns.label,
      inputs_template: templates.inputs,
      targets_template: templates.targets,
    });
  }
  if (train.targetsFrom && givenIn(columns).length > 0) {
    throw new UsageError("--targets_from is for line files, and the column flags for tables.");
  }
  for (const split of ["eval", "test"] as const) {
    const { from, targetsFrom } = flags[split];
    if (targetsFrom && !from) throw new UsageError(`--${split}_targets_from goes with --${split}_from.`);
    if (train.targetsFrom && from && !targetsFrom) {
      throw new UsageError(`With --targets_from, --${split}_from needs --${split}_targets_from.`);
    }
  }
}

function refuseTogether(flags: Record<string, unknown>): void {
  const [first, second] = givenIn(flags);
  if (second !== undefined) throw new UsageError(`Pass --${first} or --${second}, not both.`);
}
