import { IntList } from "../../encoders/core/growing.js";
import type { IdLists } from "../../encoders/core/tokenizer.js";
import { ByteBuffer } from "../records/byte-buffer.js";
import type { Example } from "../records/example.js";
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
  private converter: ProtobufConverter | undefined;

  /** The size of the examples as work records. */
  get bytes(): number {
    return this.records.length;
  }

  add(source: ByteBuffer, start: number, end: number): void {
    this.records.copy(source, start, end);
    this.count++;
  }

  clear(): void {
    this.records.length = 0;
    this.count = 0;
  }

  /** The examples as `tf.Example`s, either bare or framed as the records of a TFRecord file. */
  protobufs(form: "bare" | "framed"): ByteStrings {
    this.converter ??= new ProtobufConverter();
    return this.converter.convert(this.records.contents(), this.count, form);
  }

  /** One feature of all examples, whose values must fit 32 bits. An example without it has an empty list. */
  ids(name: string): IdLists {
    const { records } = this;
    const ids = this.columns.get(name) ?? new IntList();
    this.columns.set(name, ids);
    ids.length = 0;
    const starts = new Int32Array(this.count + 1);
    const cursor = new FeatureCursor(records);
    const head = new FeatureHead(name, ValueType.INT32);
    for (let row = 0, start = 0; row < this.count; row++) {
      ids.pushAll(idsOf(records, cursor, start, name, head));
      starts[row + 1] = ids.length;
      start = workRecordEnd(records, start);
    }
    return { ids: ids.view(), starts };
  }

  /** The slow view, which has features of every kind. */
  *examples(): Generator<Example, void> {
    for (let start = 0; start < this.records.length; start = workRecordEnd(this.records, start))
      yield readWorkRecord(this.records, start);
  }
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
