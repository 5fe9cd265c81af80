import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { ByteBuffer, viewOf } from "../../src/records/byte-buffer.js";
import { crc32c, maskedCrc32c } from "../../src/records/crc32c.js";
import { parseExample } from "../../src/records/example-parser.js";
import { ExampleWriter } from "../../src/records/example-writer.js";
import { readRecords } from "../../src/records/record-reader.js";
import { scratch } from "../scratch.js";
import { writeTfRecord } from "../tfrecords.js";

const schema = (packed: boolean) =>
  protobuf
    .parse(
      `syntax = "proto3";
      message Bytes { repeated bytes value = 1; }
      message Floats { repeated float value = 1 [packed = ${packed}]; }
      message Ints { repeated int64 value = 1 [packed = ${packed}]; }
      message Feature { oneof kind { Bytes bytes = 1; Floats float = 2; Ints int64 = 3; } }
      message Features { map<string, Feature> feature = 1; }
      message Example { Features features = 1; string unknown = 7; }`,
    )
    .root.lookupType("Example");

const int64 = fc.oneof(
  fc.nat(70000),
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n)),
);
const feature = fc.oneof(
  fc.record({ kind: fc.constant("int64"), values: fc.array(int64, { maxLength: 200, size: "max" }) }),
  fc.record({ kind: fc.constant("float"), values: fc.array(fc.float({ noNaN: true })) }),
  fc.record({ kind: fc.constant("bytes"), values: fc.array(fc.uint8Array({ maxLength: 300, size: "max" })) }),
);
const example = fc.dictionary(fc.stringMatching(/^[a-zé/_]{1,9}$/), feature, { maxKeys: 4 });

function reference(features, packed: boolean, extra = {}) {
  const type = schema(packed);
  const entries = Object.keys(features)
    .sort()
    .map((name) => {
      const { kind, values } = features[name];
      return [name, { [kind]: { value: kind === "int64" ? values.map(String) : values } }];
    });
  return Uint8Array.from(
    type.encode(type.fromObject({ features: { feature: Object.fromEntries(entries) }, ...extra })).finish(),
  );
}

test("CRC-32C has its standard check value", () => {
  expect(crc32c(viewOf(Buffer.from("123456789")), 0, 9) >>> 0).toBe(0xe3069283);
});

test("the writer gives protobufjs's bytes, keys sorted", () => {
  const writer = new ExampleWriter();
  fc.assert(
    fc.property(example, (features) => void expect(writer.serialize(features)).toEqual(reference(features, true))),
  );
});

test("the parser reads protobufjs's bytes, packed or not, past unknown fields", () => {
  fc.assert(
    fc.property(example, fc.boolean(), (features, packed) => {
      expect(parseExample(reference(features, packed, { unknown: "x" }))).toEqual(features);
    }),
  );
});

function recordFile(sizes: number[]) {
  const out = new ByteBuffer();
  const offsets = sizes.map((size) => {
    const offset = out.length;
    writeTfRecord({ data: { kind: "bytes", values: [new Uint8Array(size).fill(size)] } }, out);
    return offset;
  });
  return { path: join(scratch(), "records"), bytes: Buffer.from(out.contents()), offsets };
}

test("records of any size are read back, across blocks", () => {
  const sizes = [0, 700_000, 5, 700_000, 3_000_000, 1];
  const { path, bytes, offsets } = recordFile(sizes);
  writeFileSync(path, bytes);
  const records = [...readRecords(path)];
  expect(records.map(({ offset }) => offset)).toEqual(offsets);
  expect(records.map(({ payload }) => parseExample(payload).data.values[0].length)).toEqual(sizes);
});

test("any changed byte, and any cut, is reported at its record's offset", () => {
  const { path, bytes, offsets } = recordFile([3, 9]);
  for (let at = 0; at < bytes.length; at++) {
    const place = new RegExp(`records, byte ${offsets.findLast((offset) => offset <= at)}: `);
    writeFileSync(
      path,
      bytes.map((byte, index) => (index === at ? byte ^ 0x40 : byte)),
    );
    expect(() => [...readRecords(path)]).toThrow(place);
    if (offsets.includes(at)) continue;
    writeFileSync(path, bytes.subarray(0, at));
    expect(() => [...readRecords(path)]).toThrow(place);
  }
});

test("a huge length with a good checksum takes no memory", () => {
  const path = join(scratch(), "records");
  const claim = (length: bigint) => {
    const header = Buffer.alloc(40);
    header.writeBigUInt64LE(length);
    header.writeInt32LE(maskedCrc32c(viewOf(header), 0, 8), 8);
    writeFileSync(path, header);
  };
  claim(2n ** 50n);
  expect(() => [...readRecords(path)]).toThrow(/over the limit.*--max_record_bytes/);
  expect(() => [...readRecords(path, { maxRecordBytes: Infinity })]).toThrow(/cut short/);
});
