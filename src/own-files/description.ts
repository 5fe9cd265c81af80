// What `--from` has decided about the files, as plain JSON, so that any process can make the problem from it.
import type { SettingOverrides } from "../api.js";
import type { Column } from "../sources/tables/columns.js";
import type { Template } from "./columns/template.js";
import type { TableFlags, TextFlags } from "./flags.js";
import type { FileSet } from "./shapes/file-set.js";

export type SplitName = "train" | "eval" | "test";

/** A value for the train split, and for each other split that has files of its own. */
export type BySplit<Value> = { train: Value; eval?: Value; test?: Value };

export type ColumnRoles = { inputs?: Column; targets?: Column; label?: Column; messages?: Column };

/** Where the parts of an example come from. A key is in `columns` or in `templates`, never in both. */
export interface ColumnChoice {
  columns: ColumnRoles;
  templates: { inputs?: Template; targets?: Template };
}

/** How the files of any split become samples. */
export interface SampleReading extends ColumnChoice {
  /** Further columns, which are read and passed on under these keys. */
  extraColumns: Record<string, Column>;
  /** A column that only decides the split, so that only the training files need to have it. */
  groupColumn?: { key: string; column: Column };
  /** The columns in use whose values are in the names of Hive's folders, such as `label=pos`. */
  partitionColumns: string[];
  /** A column in use as text that holds ids of classes, which are read as their names. */
  classIdColumn?: Column;
  table: TableFlags;
  text: TextFlags;
}

export interface OwnFiles extends SampleReading, BySplit<FileSet> {
  name: string;
  description: string;
  classLabels?: string[];
  /** A vocabulary to copy into the data folder. */
  vocabFile?: string;
  settings: SettingOverrides;
  /** What the flags left open, and how it was taken. */
  assumptions: string[];
}
