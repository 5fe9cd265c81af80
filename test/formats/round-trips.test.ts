import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { describe, expect, test } from "vitest";
import { shardFormat } from "../../src/formats/formats.js";
import { quoted } from "../../src/formats/python.js";
import type { Schema, ShardFormat } from "../../src/formats/shard-format.js";
import type { Example } from "../../src/records/example.js";
import { RecordError } from "../../src/records/framing.js";
import { scratch } from "../scratch.js";
import { seededRandom } from "../texts.js";
import { ints, plain, readShard, schemaWith, texts, writeShard } from "./shards.js";

const TEXT = { type: "text" } as const;
const TABLES = ["parquet", "jsonl"];
const ALL: [string, ShardFormat][] = [
  ...[...TABLES, "flat", "megatron", "arrayrecord"].map((name): [string, ShardFormat] => [name, shardFormat(name)]),
  ["TensorFlow Datasets' parquet", shardFormat("parquet", "tfds")],
];
const RUNS = { seed: 14, numRuns: 25 };

function expectRoundTrip(format: ShardFormat, schema: Schema, examples: Example[], stem: string, options = {}) {
  const paths = writeShard(format, schema, examples, stem, options);
  for (const skip of [0, examples.length >> 1, Infinity]) {
    const read = readShard(format, schema, paths, skip);
    expect(read.count).toBe(examples.length);
    expect(plain(read.examples)).toEqual(plain(examples.slice(skip)));
  }
  return paths;
}

async function rowsOf(name: string, path: string) {
  const bytes = readFileSync(path);
  if (name === "parquet") return parquetReadObjects({ file: new Uint8Array(bytes).buffer });
  const lines = bytes.toString().split("\n").slice(0, -1);
  return lines.map((line) => JSON.parse(line));
}

describe.each(ALL)("%s", (_name, format) => {
  test("gives back any sequences, also empty ones and none", () => {
    const stem = join(scratch(), "shard");
    const cases = fc.constantFrom(2, 300, 2 ** 16, 2 ** 16 + 1, 2 ** 31 - 1).chain((vocabSize) => {
      const id = fc.oneof(fc.nat(vocabSize - 1), fc.constant(vocabSize - 1));
      return fc.record({
        vocabSize: fc.constant(vocabSize),
        lists: fc.array(fc.array(id, { maxLength: 70 }), { maxLength: 20 }),
        batchLength: fc.integer({ min: 1, max: 8 }),
        asProtobuf: fc.boolean(),
      });
    });
    const property = fc.property(cases, ({ vocabSize, lists, ...options }) => {
      const examples = lists.map((ids) => ({ targets: ints(...ids) }));
      expectRoundTrip(format, schemaWith({ targets: TEXT }, { vocabSize }), examples, stem, options);
    });
    fc.assert(property, { ...RUNS, examples: [[{ vocabSize: 2, lists: [], batchLength: 1, asProtobuf: false }]] });
  });

  test("refuses an example that is far over the limit on a record", () => {
    const schema = schemaWith({ targets: TEXT });
    const paths = writeShard(format, schema, [{ targets: ints(...Array(5000).fill(7)) }], join(scratch(), "shard"));
    expect(() => format.scan(paths, schema, { maxRecordBytes: 100 }).next()).toThrow("raise --max_record_bytes");
  });

  test("a file that is cut short or changed gives a RecordError, or the right examples if it has checksums", () => {
    const schema = schemaWith({ targets: TEXT });
    const examples = Array.from({ length: 6 }, (_, row) => ({ targets: ints(...Array(9 * row).fill(row)) }));
    const paths = writeShard(format, schema, examples, join(scratch(), "shard"));
    const outcome = (path: string, bytes: Uint8Array) => {
      writeFileSync(path, bytes);
      try {
        return plain(readShard(format, schema, paths).examples);
      } catch (error) {
        if (error instanceof RecordError) return "refused";
        throw error;
      }
    };
    const random = seededRandom(1);
    for (const path of paths) {
      const whole = readFileSync(path);
      for (const lost of [1, 2, 9, whole.length - 3]) expect(outcome(path, whole.subarray(0, -lost))).toBe("refused");
      for (let tried = 0; tried < 150; tried++) {
        const changed = Buffer.from(whole);
        const at = random(Math.min(whole.length, 1000));
        changed.fill(random(2) === 0 ? 0xff : whole[at] ^ 1, at, Math.min(whole.length, at + 1 + (tried % 5)));
        const found = outcome(path, changed);
        if (format.hasChecksums && found !== "refused") expect(found).toEqual(plain(examples));
      }
      writeFileSync(path, whole);
    }
  });
});

describe.each(TABLES)("%s", (name) => {
  const format = shardFormat(name);

  test("has input_ids, with labels for targets and label for a class or real numbers", async () => {
    const stem = join(scratch(), "shard");
    const cases: [Schema["features"], Example, object][] = [
      [{ targets: TEXT }, { targets: ints(7, 1) }, { labels: [7, 1] }],
      [{ targets: { type: "class", labels: ["a", "b"] } }, { targets: ints(1) }, { label: name === "jsonl" ? 1 : 1n }],
      [{ targets: { type: "real", length: 1 } }, { targets: { kind: "float", values: [2] } }, { label: 2 }],
      [
        { targets: { type: "real", length: 2 } },
        { targets: { kind: "float", values: [-0.5, 3] } },
        { label: [-0.5, 3] },
      ],
      [
        { context: TEXT, targets: TEXT },
        { context: ints(), targets: ints(2) },
        { context_ids: [], labels: [2] },
      ],
    ];
    for (const [features, example, row] of cases) {
      const schema = schemaWith({ inputs: TEXT, ...features });
      const [path] = expectRoundTrip(format, schema, [{ inputs: ints(5, 6), ...example }], stem);
      expect(await rowsOf(name, path)).toEqual([{ input_ids: [5, 6], ...row }]);
    }
  });

  test("a loss mask becomes labels of -100", async () => {
    const schema = schemaWith({ targets: TEXT }, { hasLossMask: true });
    const example = { targets: ints(5, 0, 7, 1), targets_loss_mask: ints(0, 1, 0, 1) };
    const [path] = expectRoundTrip(format, schema, [example], join(scratch(), "shard"));
    expect(await rowsOf(name, path)).toEqual([{ input_ids: [5, 0, 7, 1], labels: [-100, 0, -100, 1] }]);
  });

  test("a pack has its positions and lengths, and no label across a boundary", async () => {
    const stem = join(scratch(), "shard");
    const pack = {
      targets: ints(5, 6, 1, 1, 8, 9),
      targets_segmentation: ints(1, 1, 1, 2, 3, 3),
      targets_position: ints(0, 1, 2, 0, 0, 1),
    };
    const row = { input_ids: [5, 6, 1, 1, 8, 9], position_ids: [0, 1, 2, 0, 0, 1], seq_lengths: [3, 1, 2] };
    const schema = schemaWith({ targets: TEXT }, { packedLength: 6 });
    const [path] = expectRoundTrip(format, schema, [pack, pack], stem);
    expect(await rowsOf(name, path)).toEqual(Array(2).fill({ ...row, labels: [-100, 6, 1, -100, -100, 9] }));

    const masked = { ...pack, targets_loss_mask: ints(0, 0, 1, 0, 0, 1) };
    expectRoundTrip(format, { ...schema, hasLossMask: true }, [masked], stem);
    expect(await rowsOf(name, path)).toEqual([{ ...row, labels: [-100, -100, 1, -100, -100, 9] }]);
  });

  test("kept columns of every type come back as they were, with their nulls", () => {
    const stem = join(scratch(), "shard");
    const maybe = <T>(value: fc.Arbitrary<T>) => fc.array(value, { maxLength: 1 });
    const columns = {
      string: maybe(fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(...'"\\,}]\n') }))).map(
        (values) => texts(...values),
      ),
      int64: maybe(fc.oneof(fc.integer(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))).map((values) => ints(...values)),
      float64: maybe(fc.double()).map((values) => texts(...values.map((x) => (Object.is(x, -0) ? "-0" : String(x))))),
      bool: maybe(fc.nat(1)).map((values) => ints(...values)),
      json: maybe(fc.json()).map((values) => texts(...values.map((json) => `[${json}, 12345678901234567890]`))),
    };
    const features = Object.fromEntries(Object.keys(columns).map((dtype) => [dtype, { type: "column", dtype }]));
    const property = fc.property(fc.array(fc.record(columns), { maxLength: 20 }), (examples) => {
      expectRoundTrip(format, schemaWith(features as Schema["features"]), examples, stem, { batchLength: 3 });
    });
    fc.assert(property, RUNS);
  });

  test("refuses a class with several values, which its column cannot hold", () => {
    const schema = schemaWith({ inputs: TEXT, targets: { type: "class", labels: ["a", "b"] } });
    const write = () => writeShard(format, schema, [{ inputs: ints(1), targets: ints(0, 1) }], join(scratch(), "s"));
    expect(write).toThrow("An example has 2 values in targets, and the column label holds 1.");
  });
});

test("Parquet packs ids into as many bits as they need, and hyparquet reads them", async () => {
  const stem = join(scratch(), "shard");
  const random = seededRandom(3);
  for (const bits of [1, 3, 8, 11, 16, 17]) {
    const vocabSize = 2 ** bits;
    const length = Math.max(1001, 3 * vocabSize) / 100;
    const lists = Array.from({ length: 101 }, () => Array.from({ length }, () => random(vocabSize)));
    const schema = schemaWith({ targets: TEXT }, { vocabSize });
    const examples = lists.map((values) => ({ targets: { kind: "int64", values } as const }));
    const paths = writeShard(shardFormat("parquet"), schema, examples, stem);
    const { examples: read } = readShard(shardFormat("parquet"), schema, paths);
    expect(read.map(({ targets }) => targets.values).join(";") === lists.join(";")).toBe(true);
    const rows = await rowsOf("parquet", paths[0]);
    expect(rows.map((row) => row.input_ids).join(";") === lists.join(";")).toBe(true);
    expect(readFileSync(paths[0]).length).toBeLessThan((lists.flat().length * bits) / 8 + 4 * vocabSize + 1000);
  }
});

test("Parquet holds a row group at a time, and a reader steps over whole ones", () => {
  const schema = schemaWith({ targets: TEXT });
  const examples = Array.from({ length: 45 }, (_, row) => ({
    targets: { kind: "int64", values: new Int32Array(100_000).fill(row) as never } as const,
  }));
  const paths = writeShard(shardFormat("parquet"), schema, examples, join(scratch(), "shard"), { batchLength: 1 });
  const { row_groups: groups } = parquetMetadata(new Uint8Array(readFileSync(paths[0])).buffer);
  expect(groups.map((group) => group.num_rows)).toEqual([42n, 3n]);
  const { examples: read, count } = readShard(shardFormat("parquet"), schema, paths, 43);
  expect([count, ...read.map(({ targets }) => targets.values[99_999])]).toEqual([45, 43, 44]);
});

test("ArrayRecord's chunks may end anywhere around a block header", () => {
  const stem = join(scratch(), "shard");
  for (let length = 65_150; length < 65_450; length += 7) {
    const examples = [{ text: texts("x".repeat(length)) }, { text: texts("y") }];
    const paths = writeShard(shardFormat("arrayrecord"), schemaWith({}), examples, stem);
    const { examples: read } = readShard(shardFormat("arrayrecord"), schemaWith({}), paths);
    expect(read.map(({ text }) => (text.values[0] as Uint8Array).length)).toEqual([length, 1]);
  }
});

test.each([
  [2 ** 16, "0100ffff0200"],
  [2 ** 16 + 1, "01000000ffff000002000000"],
])("with %i ids, a .bin file has nothing but %s", (vocabSize, hex) => {
  const examples = [{ targets: ints(1, 65_535) }, { targets: ints(2) }];
  for (const name of ["flat", "megatron"]) {
    const schema = schemaWith({ targets: TEXT }, { vocabSize });
    const [bin, second] = writeShard(shardFormat(name), schema, examples, join(scratch(), "shard"));
    expect(readFileSync(bin, "hex")).toBe(hex);
    if (name === "flat") expect(readFileSync(second, "hex")).toBe("02000000000000000300000000000000");
  }
});

test("a quoted string has nothing that ends it, or that a terminal acts on", () => {
  expect(quoted('a"\\\n\x1b\x85\u202e\u{e0041}é😀')).toBe(String.raw`"a\"\\\n\u001b\u0085\u202e\U000e0041é😀"`);
});
