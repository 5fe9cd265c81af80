// The columns of a table, and their values on the way into a file and out of it.

/** "json" is the text of a list or an object. It, "string" and "binary" are held as bytes. */
export type CellType = "int32" | "int64" | "float32" | "float64" | "bool" | "string" | "json" | "binary";

export interface Column {
  name: string;
  type: CellType;
  /** Whether each row has a list of values. Only "int32" and "float32" come in lists. */
  isList: boolean;
  /** The names of the classes, if its values are such. */
  labels?: readonly string[];
}

export type Scalar = number | bigint | boolean | Uint8Array | null;

/** Lists end to end. List `i` has `values[starts[i]]` up to `values[starts[i + 1]]`. */
export interface NumberLists {
  values: Int32Array | Float32Array;
  starts: Int32Array;
}

/** One column of many rows. */
export type ColumnValues = NumberLists | Scalar[];

/** One column of one row. */
export type Cell = Scalar | number[];
