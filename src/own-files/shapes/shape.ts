// What `--from` needs to know of each shape of file.
import type { Column } from "../../sources/tables/columns.js";
import type { TextSource } from "../../sources/text-source.js";
import type { ColumnRoles, SampleReading } from "../description.js";
import type { TableFlags, TextFlags } from "../flags.js";
import type { FileSet } from "./file-set.js";

/** The flags that say how files are read. */
export type ReadingFlag = keyof TableFlags | keyof TextFlags;

/** The columns of some files, from the start of the first. */
export interface Columns {
  /** Without a header, these are "0", "1" and so on. */
  names: string[];
  hasHeader: boolean;
  firstRows: (string | undefined)[][];
  /** What the columns are used for if no flag says otherwise. Without this, their names and values decide. */
  usual?: ColumnRoles;
  /** The names of the classes by id, for each column that the file gives them for. */
  classNames?: Record<string, string[]>;
  /** Further columns, whose values are in the names of Hive's folders. */
  partitions?: string[];
  /** Whether it is a table whose cells have no types, as in CSV. */
  hasOnlyTexts?: boolean;
  /** Whether the first row was taken for a header because it looks like one. */
  isHeaderGuessed?: boolean;
  /** Whether `--records` could lead to other rows than these. */
  mayHaveNestedRecords?: boolean;
}

export interface Shape<Files extends FileSet> {
  /** For messages: "The files are read as NAME". */
  name: string;
  /** The flags that it can obey. Any other is refused. */
  flags: readonly ReadingFlag[];
  /** Set if every file of this shape has these columns. */
  fixedColumns?: readonly string[];
  /** `expected` are names that the user has given, which help to find a header. */
  describe(files: Files, table: TableFlags, expected: readonly string[]): Columns | Promise<Columns>;
  /** Samples with these keys, in this order. */
  read(files: Files, columns: Record<string, Column>, reading: SampleReading): TextSource<object>;
}
