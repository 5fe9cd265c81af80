import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { readRecords } from "../../src/records/record-reader.js";
import {
  classes,
  editFile,
  flipByte,
  ids,
  pairs,
  recordFile,
  shards,
  written,
  writtenWithoutManifest,
} from "./datasets.js";

const shardIn = (dataDir: string, index: number, total = 4) =>
  join(dataDir, `pairs-train-0000${index}-of-0000${total}`);
const offsetsIn = (path: string) => Array.from(readRecords(path), ({ offset }) => offset);

test("a sound dataset passes, with its counts", async () => {
  expect(verifyDataset(await written(pairs({ datasetSplits: shards(4) })), "pairs")).toEqual({
    problem: "pairs",
    ok: true,
    splits: { train: { shards: 4, records: 12 }, eval: { shards: 1, records: 1 } },
    faults: [],
    notes: [],
  });
});

test("every fault is found in one run, each with its file and offset", async () => {
  const dataDir = await written(pairs({ datasetSplits: shards(4) }));
  const [flipped, missing, cut, shortened] = [0, 1, 2, 3].map((index) => shardIn(dataDir, index));
  const offsets = [offsetsIn(flipped)[1], offsetsIn(cut)[2], offsetsIn(shortened)[2]];
  const vocabulary = join(dataDir, "vocab.pairs.80.subwords");
  flipByte(flipped, offsets[0] + 15);
  rmSync(missing);
  editFile(cut, (bytes) => bytes.subarray(0, -3));
  editFile(shortened, (bytes) => bytes.subarray(0, offsets[2]));
  editFile(vocabulary, (bytes) => `${bytes}'x_'\n`);
  expect(verifyDataset(dataDir, "pairs")).toMatchObject({
    ok: false,
    faults: [
      { file: missing },
      { file: vocabulary },
      { file: flipped, offset: offsets[0], message: expect.stringContaining("checksum") },
      { file: cut, offset: offsets[1], message: expect.stringContaining("cut short") },
      { file: shortened, offset: offsets[2], message: expect.stringContaining("should have") },
    ],
  });
});

test("without a manifest, any flipped bit is placed in its record", async () => {
  const dataDir = await writtenWithoutManifest(pairs());
  const shard = shardIn(dataDir, 0, 1);
  const [sound, offsets] = [readFileSync(shard), offsetsIn(shard)];
  fc.assert(
    fc.property(fc.nat(sound.length - 1), (at) => {
      writeFileSync(shard, sound);
      flipByte(shard, at);
      expect(verifyDataset(dataDir, "pairs").faults).toMatchObject([
        { file: shard, offset: offsets.findLast((start) => start <= at) },
      ]);
    }),
  );
});

test("ids and labels out of range are faults, and only the first few are listed", async () => {
  const dataDir = await written(classes([{ inputs: "a", label: 0 }], [], ["no", "yes"]));
  const bad = [[ids(5, 1), ids(2)], [ids(9999, 1), ids(0)], ...Array(4).fill([ids(-1, 1), ids(0)])];
  writeFileSync(
    join(dataDir, "classes-train-00000-of-00001"),
    recordFile(bad.map(([inputs, targets]) => ({ inputs, targets }))),
  );
  expect(verifyDataset(dataDir, "classes").faults.map(({ message }) => message)).toEqual(
    [
      "byte 0: targets has the label 2",
      "inputs has the id 9999",
      "inputs has the id -1",
      "should have",
      "3 more bad records",
    ].map((part) => expect.stringContaining(part)),
  );
});

test("a wrong count, a damaged manifest and an over-long record are faults", async () => {
  const dataDir = await written(pairs());
  const messages = (options = {}) =>
    verifyDataset(dataDir, "pairs", options)
      .faults.map(({ message }) => message)
      .join();
  expect(messages({ maxRecordBytes: 10 })).toContain("raise --max_record_bytes");
  editFile(join(dataDir, "pairs.manifest.json"), (bytes) =>
    String(bytes).replaceAll('"examples": 12', '"examples": 13'),
  );
  expect(messages()).toContain("has 12 records, and should have 13");
  editFile(join(dataDir, "pairs.manifest.json"), (bytes) => bytes.subarray(0, 50));
  expect(messages()).toContain("pairs.manifest.json is damaged");
});
