import fc from "fast-check";
import { expect, test } from "vitest";
import { ExampleBatch } from "../../src/formats/example-batch.js";
import {
  FeatureHead,
  ValueType,
  WorkRecordWriter,
  protobufSize,
  sizeOverLimit,
} from "../../src/formats/work-records.js";
import { ByteBuffer } from "../../src/records/byte-buffer.js";
import { ExampleWriter } from "../../src/records/example-writer.js";
import { writeTfRecord } from "../tfrecords.js";

const ids = (max: number) =>
  fc.array(fc.oneof(fc.nat(max), fc.constantFrom(0, 127, 128, 16_383, 16_384, max)), { maxLength: 150, size: "max" });
const row = fc.record({
  a: ids(2 ** 16 - 1),
  bright: ids(2 ** 31 - 1),
  "c é": fc.array(fc.float({ noNaN: true })),
  d: fc.option(fc.uint8Array(), { nil: undefined }),
});

test("work records give the bytes of the plain writer, and read back as they were written", () => {
  const batch = new ExampleBatch();
  const property = fc.property(fc.array(row, { maxLength: 6 }), (rows) => {
    const writer = new WorkRecordWriter(new ByteBuffer(0));
    const expected = new ByteBuffer();
    batch.clear();
    const examples = rows.map((values) => {
      const other = values.d && { d: { kind: "bytes", values: [values.d] } };
      const start = writer.out.length;
      writer.begin();
      writer.beginFeature(new FeatureHead("a", ValueType.UINT16));
      writer.putIds(Int32Array.from(values.a), 0, Math.max(0, values.a.length - 1));
      values.a.slice(-1).forEach((id) => writer.putId(id));
      writer.endFeature();
      writer.beginFeature(new FeatureHead("bright", ValueType.INT32));
      writer.putIds(Int32Array.from(values.bright));
      writer.endFeature();
      writer.beginFeature(new FeatureHead("c é", ValueType.FLOAT32));
      values["c é"].forEach((value) => writer.putFloat(value));
      writer.endFeature();
      if (other) writer.putFeatures(other);
      batch.add(writer.out, start, start + writer.end());

      const example = {
        a: { kind: "int64", values: values.a },
        bright: { kind: "int64", values: values.bright },
        "c é": { kind: "float", values: values["c é"] },
        ...other,
      };
      const size = new ExampleWriter().serialize(example).length;
      expect(protobufSize(writer.out, start)).toBe(size);
      expect([size - 1, size].map((limit) => sizeOverLimit(writer.out, start, limit))).toEqual([size, undefined]);
      writeTfRecord(example, expected);
      return example;
    });
    expect(Buffer.from(batch.protobufs("framed").bytes)).toEqual(Buffer.from(expected.contents()));
    const bare = examples.map((example) => new ExampleWriter().serialize(example));
    expect(Buffer.from(batch.protobufs("bare").bytes)).toEqual(Buffer.concat(bare));
    expect([...batch.examples()]).toEqual(examples);
    expect([...batch.ids("bright").ids]).toEqual(rows.flatMap(({ bright }) => bright));
  });
  fc.assert(property, { numRuns: 60 });
});
