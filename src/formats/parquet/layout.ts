// What the writer and the reader of Parquet share. A file is "PAR1", row groups, a footer, its size (u32) and "PAR1".
// A row group has a chunk for each column, and a chunk is pages that each start with a header in Thrift:
//
//   dictionary page:  the values that the data pages refer to by their index
//   data page:        repetition levels (only for lists), definition levels, then the values or their indices
//
// A repetition level is 0 where a row starts, and 1 within its list. A definition level says whether a value is there.
import type { CellType, Column } from "../tables/columns.js";

export const MAGIC = Buffer.from("PAR1");

export const PageType = { DATA: 0, DICTIONARY: 2 } as const;
export const Encoding = { PLAIN: 0, PLAIN_DICTIONARY: 2, RLE: 3, RLE_DICTIONARY: 8 } as const;

/** The definition levels of an optional list of optional values, which is the type that Arrow gives any list. */
export const ListLevel = { EMPTY: 1, VALUE: 3 } as const;

export const PHYSICAL_TYPES = {
  int32: "INT32",
  int64: "INT64",
  float32: "FLOAT",
  float64: "DOUBLE",
  bool: "BOOLEAN",
  string: "BYTE_ARRAY",
  json: "BYTE_ARRAY",
  binary: "BYTE_ARRAY",
} as const satisfies Record<CellType, string>;

export function pathOf({ name, isList }: Column): string[] {
  return isList ? [name, "list", "element"] : [name];
}

/** A page's header, with Thrift's numbers for the fields. */
export interface PageHeader {
  /** One of `PageType`. */
  field_1: number;
  /** The size of the page, and its size as it is stored. */
  field_2: number;
  field_3: number;
  /** The CRC-32 of what is stored. */
  field_4?: number;
  /** For a data page: the number of levels, and the `Encoding` of the values and of the two kinds of level. */
  field_5?: { field_1: number; field_2: number; field_3: number; field_4: number };
  /** For a dictionary page: the number of values, and their `Encoding`. */
  field_7?: { field_1: number; field_2: number };
}
