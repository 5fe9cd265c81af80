// flechette trusts the counts and offsets in a file, so one changed byte could make it fill all memory. These checks
// come first.
import { isUtf8 } from "node:buffer";
import { Type, type DataType } from "@uwdata/flechette";

const BROKEN = "its counts do not fit its size";
/** Nulls take no bytes, so nothing else bounds their count. */
const MAX_NULLS = 2 ** 24;
/** The entries of a dictionary all differ, so not even compression fits more of them in a byte. */
const MAX_ENTRIES_IN_A_BYTE = 256;

// A message's header is a FlatBuffers table. For each kind of table, these are the numbers of the fields that hold lists
// and further tables, as Arrow's Message.fbs and Schema.fbs give them.
type Kind = "schema" | "field" | "dictionary" | "batch";
const LISTS: Record<Kind, number[]> = { schema: [1, 2], field: [5, 6], dictionary: [], batch: [1, 2, 4] };
const LIST_OF_FIELDS: Partial<Record<Kind, number>> = { schema: 1, field: 5 };
const MESSAGE_CONTENT = 2;
const DICTIONARY_BATCH = 1;
const BATCH_NODES = 1;
const FIELD_TYPE_KIND = 2;
const FIELD_TYPE = 3;
const UNION_TYPE_IDS = 1;

/** A table starts with the distance back to a list of where its fields are. A field with its default value has none. */
export function fieldPosition(header: Buffer, table: number, field: number): number | undefined {
  const list = table - header.readInt32LE(table);
  const entry = 4 + 2 * field;
  const offset = entry < header.readUInt16LE(list) ? header.readUInt16LE(list + entry) : 0;
  return offset === 0 ? undefined : table + offset;
}

export function checkHeader(header: Buffer, kind: Kind, bodyBytes: number): void {
  // Each item of a list takes at least a byte, so all lists together have no more items than this.
  let itemsLeft = header.length;
  const follow = (table: number, field: number): number | undefined => {
    const position = fieldPosition(header, table, field);
    return position && position + header.readUInt32LE(position);
  };
  const checkList = (list: number | undefined): void => {
    itemsLeft -= list === undefined ? 0 : header.readUInt32LE(list);
    if (itemsLeft < 0) throw new Error(BROKEN);
  };
  const checkTable = (table: number | undefined, kind: Kind): void => {
    if (table === undefined) throw new Error(BROKEN);
    if (kind === "dictionary") {
      const batch = follow(table, DICTIONARY_BATCH);
      checkTable(batch, "batch");
      // The library decodes a dictionary at once, before `checkColumn` can see it. The first node has its length.
      const entries = header.readBigUInt64LE((follow(batch!, BATCH_NODES) ?? NaN) + 4);
      if (entries > MAX_ENTRIES_IN_A_BYTE * (bodyBytes + 1)) throw new Error(BROKEN);
    }
    for (const field of LISTS[kind]) checkList(follow(table, field));
    const isUnion = kind === "field" && header[fieldPosition(header, table, FIELD_TYPE_KIND) ?? -1] === Type.Union;
    if (isUnion) checkList(follow(follow(table, FIELD_TYPE) ?? -1, UNION_TYPE_IDS));
    const fields = LIST_OF_FIELDS[kind] && follow(table, LIST_OF_FIELDS[kind]);
    for (let index = 0; fields && index < header.readUInt32LE(fields); index++) {
      const item = fields + 4 * (index + 1);
      checkTable(item + header.readUInt32LE(item), "field");
    }
  };
  checkTable(follow(header.readUInt32LE(0), MESSAGE_CONTENT), kind);
}

/** The parts of flechette's `Batch` that hold one column's values. */
export interface ColumnData {
  type: DataType;
  length: number;
  values?: ArrayLike<unknown>;
  offsets?: ArrayLike<number | bigint>;
  children?: ColumnData[];
}

const WITH_RISING_OFFSETS: number[] = [
  Type.Utf8,
  Type.LargeUtf8,
  Type.Binary,
  Type.LargeBinary,
  Type.List,
  Type.LargeList,
  Type.Map,
];

/** Checks that a column has `rows` values, and that each lies inside the column's buffers. */
export function checkColumn({ type, length, values, offsets, children = [] }: ColumnData, rows: number): void {
  if (!(rows >= 0 && rows <= length)) throw new Error(BROKEN);
  if (length === 0) return;
  if (WITH_RISING_OFFSETS.includes(type.typeId)) {
    for (let row = 0; row < length; row++) {
      if (!(offsets![row] >= 0 && offsets![row] <= offsets![row + 1])) throw new Error(BROKEN);
    }
    const end = Number(offsets![length]);
    if (children.length > 0) checkPart(children[0], end);
    else if (end > values!.length) throw new Error(BROKEN);
  } else if (type.typeId === Type.Struct) for (const child of children) checkPart(child, length);
  else if (type.typeId === Type.FixedSizeList) checkPart(children[0], length * type.stride);
  else if (length > (values ? values.length * (type.typeId === Type.Bool ? 8 : 1) : MAX_NULLS)) throw new Error(BROKEN);
}

/** The library decodes the texts inside a list or a struct, and would put U+FFFD for a bad byte. */
function checkPart(part: ColumnData, rows: number): void {
  checkColumn(part, rows);
  const { type, length, values, offsets } = part;
  if (length === 0 || (type.typeId !== Type.Utf8 && type.typeId !== Type.LargeUtf8)) return;
  const texts = (values as Uint8Array).subarray(Number(offsets![0]), Number(offsets![length]));
  if (!isUtf8(texts)) throw new Error("a text inside a list or a struct is not valid UTF-8");
}
