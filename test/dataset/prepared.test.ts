import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { builderFromDirectory, evenSplits, tfRecordDataset } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { scratch, writeFiles } from "../scratch.js";
import { editFile, flipByte, recordFile } from "./datasets.js";
import { NUMBERS, numbersOf, range, shardPath, writeTfds } from "./tfds-folders.js";

const open = (splits, info?) => builderFromDirectory(writeTfds(scratch(), splits, info));
const read = async (folder: string, split = "train") => numbersOf(builderFromDirectory(folder).asDataset({ split }));

test("info has what the folder says", () => {
  const supervisedKeys = { tuple: { items: [{ featureKey: "n" }, { featureKey: "odd" }] } };
  const { info } = open(
    { train: [2, 3] },
    { configName: "small", description: "Counting.", citation: "@misc{}", supervisedKeys },
  );
  expect(info).toMatchObject({
    name: "numbers",
    config: "small",
    version: "1.0.0",
    description: "Counting.",
    citation: "@misc{}",
  });
  expect(info.supervisedKeys).toEqual(["n", "odd"]);
  expect(info.splits).toEqual({ train: { name: "train", numExamples: 5, shardLengths: [2, 3] } });
});

test.each([
  ["train[:25%]", range(0, 2)],
  ["train[:35%]", range(0, 4)],
  ["train[-25%:]", range(8, 10)],
  ["train[3:-4] + test[:1]", [3, 4, 5, 10]],
  ["train[-1shard]", range(7, 10)],
  ["train[1shard:]", range(4, 10)],
  ["all", range(0, 12)],
  [{ name: "train", from: 50, unit: "%" }, range(5, 10)],
  [evenSplits("train+test", 3)[0], [0, 1, 2, 3, 10]],
  [evenSplits("train", 3, { dropRemainder: true })[2], [6, 7, 8]],
])("the slice %j", async (split, expected) => {
  expect(await numbersOf(open({ train: [4, 3, 3], test: [2] }).asDataset({ split }))).toEqual(expected);
});

test.each([
  [{ split: "tran" }, /no split "tran". It has: train/],
  [{ split: "train[:11]" }, /only 10 examples/],
  [{ split: "train[5:2]" }, /start at example 5 and end at 2/],
  [{ split: "train[:1%]" }, /holds no examples/],
  [{ split: "train[1shard:50%]" }, /different units/],
  [{ split: "train[3]" }, /one colon/],
  [{ batch_size: 2 }, /Did you mean batchSize/],
  [{ batchSize: 0 }, /batchSize must be/],
])("%j is refused", (options, message) => {
  expect(() => open({ train: [10] }).asDataset(options)).toThrow(message);
});

test("shards take turns, unless told not to", async () => {
  const { asDataset } = open({ train: [20, 20] });
  expect(await numbersOf(asDataset().train)).toEqual([
    ...range(0, 16),
    ...range(20, 36),
    ...range(16, 20),
    ...range(36, 40),
  ]);
  expect(await numbersOf(asDataset({ cycleLength: 1 }).train)).toEqual(range(0, 40));
});

test("skip and take agree with reading it all, however the shards are ordered", async () => {
  const { asDataset } = open({ train: [9, 0, 8, 1, 30, 4] });
  const upTo = (max: number) => fc.integer({ min: 1, max });
  const order = fc.record({
    cycleLength: upTo(6),
    blockLength: upTo(9),
    shuffleFiles: fc.boolean(),
    seed: fc.integer(),
  });
  await fc.assert(
    fc.asyncProperty(order, fc.nat(110), fc.nat(60), async (options, skip, take) => {
      const twice = asDataset({ split: "train[2:-1]", ...options }).repeat(2);
      const all = await numbersOf(twice);
      expect(all.slice(49).sort((a, b) => a - b)).toEqual(range(2, 51));
      expect(await numbersOf(twice.skip(skip).take(take))).toEqual(all.slice(skip, skip + take));
    }),
  );
  const shuffled = asDataset({ split: "train", shuffleFiles: true });
  expect(await numbersOf(shuffled.atEpoch(1))).not.toEqual(await numbersOf(shuffled));
});

test("batches keep the features' dtypes, and -1 gives whole arrays", async () => {
  const { asDataset } = open({ train: [11] });
  const arrays = asDataset({ split: "train[9:]", asSupervised: true, batchSize: -1 });
  expect(arrays).toEqual([
    { dtype: "int32", shape: [2, 2], data: Int32Array.of(9, 0, 1, 0) },
    { dtype: "int32", shape: [2], data: Int32Array.of(1, 0) },
  ]);
  expect(await asDataset({ split: "train[9:]", asSupervised: true, batchSize: 5 }).toArray()).toEqual([arrays]);
  const halved = asDataset({ split: "train[:2]", batchSize: -1, decoders: { n: (n) => n / 2 } });
  expect([halved.n.data, halved.odd.dtype]).toEqual([Float64Array.of(0, 0.5), "int32"]);
});

test("a missing shard is an error only for those who ask for it", async () => {
  const folder = writeTfds(scratch(), { train: [2, 2], test: [1] });
  rmSync(shardPath(folder, "train", 1, 2));
  const { asDataset } = builderFromDirectory(folder);
  expect(await numbersOf(asDataset().test)).toEqual([4]);
  expect(await read(folder, "train[:2]")).toEqual([0, 1]);
  expect(() => asDataset({ split: "train" })).toThrow(/00001-of-00002 is missing/);
  await expect(asDataset().train.toArray()).rejects.toThrow(/is missing/);
});

test("a folder must hold one dataset", async () => {
  const dataDir = scratch();
  expect(() => builderFromDirectory(join(dataDir, "absent"))).toThrow(/does not exist/);
  expect(() => builderFromDirectory(dataDir)).toThrow(/holds no dataset/);
  writeTfds(join(dataDir, "numbers", "1.0.0"), { train: [1] });
  expect(await read(dataDir)).toEqual([0]);
  writeTfds(join(dataDir, "numbers", "2.0.0"), { train: [1] });
  expect(() => builderFromDirectory(dataDir)).toThrow(/several datasets \(numbers:1.0.0, numbers:2.0.0\)/);
});

test("a template names the shards, and the oldest folders are counted and typed from their records", async () => {
  const splits = [{ name: "train", numShards: "1", filepathTemplate: "{SPLIT}/part{SHARD_INDEX}.{FILEFORMAT}" }];
  const folder = writeTfds(scratch({ "train/.keep": "" }), { train: [3] }, { splits });
  renameSync(shardPath(folder, "train", 0, 1), join(folder, "train", "part00000.tfrecord"));
  expect(await read(folder)).toEqual([0, 1, 2]);
  rmSync(join(folder, "features.json"));
  const { info, asDataset } = builderFromDirectory(folder);
  expect(info.splits.train.numExamples).toBe(3);
  expect(asDataset({ split: "train", batchSize: -1 }).n).toEqual({
    dtype: "int64",
    shape: [3, 1],
    data: BigInt64Array.of(0n, 1n, 2n),
  });
});

test.each([
  [{ fileFormat: "riegeli" }, /holds files in the format "riegeli", which cannot be read/],
  [{ splits: [{ name: "train", shardLengths: ["4"] }] }, /has 3 records, and should have 4/],
  [{ splits: [{ name: "train", shardLengths: ["2"] }] }, /has 3 records, and should have 2/],
  [{ splits: [{ name: "train", shardLengths: ["-1"] }] }, /shardLengths\[0\] is missing or wrong/],
  [{ splits: [{ name: "train", shardLengths: ["3"], filepathTemplate: "../{SPLIT}" }] }, /outside the folder/],
])("the description %j is refused", async (info, message) => {
  await expect(read(writeTfds(scratch(), { train: [3] }, info))).rejects.toThrow(message);
});

test("damage, replacement and a run that is under way are errors", async () => {
  const dataDir = scratch();
  const folder = writeTfds(join(dataDir, "numbers", "small", "1.0.0"), { train: [3] });
  const before = builderFromDirectory(folder).asDataset({ split: "train" });
  flipByte(shardPath(folder, "train", 0, 1), 20);
  await expect(before.toArray()).rejects.toThrow(/replaced or changed/);
  await expect(read(folder)).rejects.toThrow(/byte 0: a record's data fails its checksum/);
  editFile(shardPath(folder, "train", 0, 1), () => recordFile([{}, {}, {}]));
  await expect(read(folder)).rejects.toThrow(/byte 0: Feature "n": the record has no value/);
  writeFiles(dataDir, { ".numbers+small.incomplete": "" });
  for (const place of [folder, dataDir]) await expect(read(place)).rejects.toThrow(/numbers\/small .* is incomplete/);
});

test.runIf(existsSync("/dev/fd"))("no file is open between two elements", async () => {
  const examples = open({ train: Array(20).fill(40) })
    .asDataset()
    .train[Symbol.asyncIterator]();
  const before = readdirSync("/dev/fd").length;
  expect((await examples.next()).value.n).toBe(0);
  expect(readdirSync("/dev/fd")).toHaveLength(before);
});

test("compressed shards read as plain ones do", async () => {
  const folder = writeTfds(scratch(), { train: [3, 3, 3] });
  editFile(shardPath(folder, "train", 0, 3), gzipSync);
  editFile(shardPath(folder, "train", 1, 3), deflateSync);
  editFile(shardPath(folder, "train", 2, 3), (bytes) =>
    Buffer.concat([gzipSync(bytes.subarray(0, 30)), gzipSync(bytes.subarray(30))]),
  );
  expect(await read(folder, "train[1:]")).toEqual(range(1, 9));
  expect(await numbersOf(tfRecordDataset(shardPath(folder, "train", 0, 3), { features: NUMBERS }))).toEqual([0, 1, 2]);
});

test("records that span blocks come out of gzip whole, and a cut file is refused", async () => {
  const blobs = [700_000, 1_500_000, 0, 10].map((size) => randomBytes(size).toString("hex").slice(size));
  const gzipped = gzipSync(recordFile(blobs.map((blob) => ({ blob: { kind: "bytes", values: [Buffer.from(blob)] } }))));
  const folder = scratch({ whole: gzipped, cut: gzipped.subarray(0, -2000), empty: gzipSync("") });
  const blobsIn = (file) =>
    tfRecordDataset(join(folder, file), { features: { blob: "string" } })
      .map(({ blob }) => blob)
      .toArray();
  expect((await blobsIn("whole")).join() === blobs.join()).toBe(true);
  expect(await blobsIn("empty")).toEqual([]);
  await expect(blobsIn("cut")).rejects.toThrow(/cut short/);
});
