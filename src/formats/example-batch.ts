import { IntList } from "../../encoders/core/growing.js";
import type { IdLists } from "../../encoders/core/tokenizer.js";
import { ByteBuffer, type Runs } from "../records/byte-buffer.js";
import type { Example, Feature } from "../records/example.js";
import { parseEntries } from "../records/example-parser.js";
import { ProtobufConverter, type ByteStrings } from "./protobuf-converter.js";
import { FeatureCursor, FeatureHead, ValueType, readWorkRecord, workRecordEnd } from "./work-records.js";

/**
 * Some examples on their way into a shard. A format asks for the view of them that suits it. Each view is valid
 * until the batch is next filled, or the same view is asked for again.
 */
export class ExampleBatch {
  count = 0;
  private readonly records = new ByteBuffer();
  private readonly columns = new Map<string, IntList>();
  private readonly halves = new ByteBuffer();
  /** For each row that has been asked for them, its features that are stored as protobuf. */
  private parsed: Example[] = [];
  private converter: ProtobufConverter | undefined;

  /** The size of the examples as work records. */
  get bytes(): number {
    return this.records.length;
  }

  add(source: ByteBuffer, start: number, end: number): void {
    this.records.copy(source, start, end);
    this.count++;
  }

  /** Adds the records from `first` on, until the batch has `bytes` or more. Returns the record to go on with. */
  fill(source: ByteBuffer, records: Runs, first: number, bytes: number): number {
    const next = this.records.copyRuns(source, records, first, bytes);
    this.count += next - first;
    return next;
  }

  clear(): void {
    this.records.length = 0;
    this.count = 0;
    this.parsed = [];
  }

  /** The examples as `tf.Example`s, either bare or framed as the records of a TFRecord file. */
  protobufs(form: "bare" | "framed"): ByteStrings {
    this.converter ??= new ProtobufConverter();
    return this.converter.convert(this.records.contents(), this.count, form);
  }

  /** One feature of all examples, whose values must fit 32 bits. An example without it has an empty list. */
  ids(name: string): IdLists {
    const ids = this.columns.get(name) ?? new IntList();
    this.columns.set(name, ids);
    ids.length = 0;
    const starts = new Int32Array(this.count + 1);
    this.forEachRow(name, (row, cursor) => {
      ids.pushAll(cursor ? cursor.values() : this.parsedIds(row, name));
      starts[row + 1] = ids.length;
    });
    return { ids: ids.view(), starts };
  }

  /** As `ids`, for values that fit 16 bits. */
  shortIds(name: string): { ids: Uint16Array; starts: Int32Array } {
    const { halves, records } = this;
    halves.length = 0;
    const starts = new Int32Array(this.count + 1);
    this.forEachRow(name, (row, cursor) => {
      if (cursor?.type === ValueType.UINT16) halves.copy(records, cursor.valuesStart, cursor.valuesEnd);
      else halves.append(new Uint8Array(new Uint16Array(cursor ? cursor.values() : this.parsedIds(row, name)).buffer));
      starts[row + 1] = halves.length / 2;
    });
    return { ids: new Uint16Array(halves.bytes.buffer, 0, halves.length / 2), starts };
  }

  /** One feature of all examples, of any kind. An example without it has an empty list. */
  values(name: string): Feature["values"][] {
    const lists: Feature["values"][] = [];
    this.forEachRow(name, (row, cursor) => {
      lists.push(cursor ? Array.from(cursor.values()) : (this.parsed[row][name]?.values ?? []));
    });
    return lists;
  }

  /** The slow view, which has features of every kind. */
  *examples(): Generator<Example, void> {
    for (let start = 0; start < this.records.length; start = workRecordEnd(this.records, start))
      yield readWorkRecord(this.records, start);
  }

  /** `visit` gets a cursor at the feature if the row has it as plain numbers. Otherwise it is in `parsed`, if anywhere. */
  private forEachRow(name: string, visit: (row: number, cursor: FeatureCursor | undefined) => void): void {
    const { records } = this;
    const cursor = new FeatureCursor(records);
    const head = new FeatureHead(name, ValueType.INT32);
    let start = 0;
    for (let row = 0; row < this.count; row++) {
      let isFound = false;
      cursor.enter(start);
      while (!isFound && cursor.next()) isFound = cursor.type !== ValueType.PROTOBUF && cursor.isNamedAs(head);
      if (!isFound) this.parsed[row] ??= protobufFeatures(cursor.enter(start));
      visit(row, isFound ? cursor : undefined);
      start = workRecordEnd(records, start);
    }
  }

  private parsedIds(row: number, name: string): number[] {
    return (this.parsed[row][name]?.values ?? []) as number[];
  }
}

function protobufFeatures(cursor: FeatureCursor): Example {
  const features = Object.create(null) as Example;
  while (cursor.next()) if (cursor.type === ValueType.PROTOBUF) parseEntries(cursor.values() as Uint8Array, features);
  return features;
}

/** One feature of the work record at `start`. `head` has the same name, in the form that is quick to compare. */
export function idsOf(
  records: ByteBuffer,
  cursor: FeatureCursor,
  start: number,
  name: string,
  head: FeatureHead,
): ArrayLike<number> {
  let hasProtobuf = false;
  cursor.enter(start);
  while (cursor.next()) {
    if (cursor.type === ValueType.PROTOBUF) hasProtobuf = true;
    else if (cursor.isNamedAs(head)) return cursor.values();
  }
  const feature = hasProtobuf ? readWorkRecord(records, start)[name] : undefined;
  return (feature?.values ?? []) as number[];
}
