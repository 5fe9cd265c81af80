import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { EvenPicker } from "../../src/datagen/text/splits/even-picker.js";
import { Tensor2TensorPacker } from "../../src/datagen/text/packing/t2t-packer.js";
import { PythonRandom } from "../../src/support/python-random.js";
import { SpillWriter, locateSegments } from "../../src/datagen/work/spill-file.js";
import { shuffleOnDisk } from "../../src/datagen/text/shards/shuffling.js";
import { ByteBuffer } from "../../src/records/byte-buffer.js";
import { WorkRecordWriter, readWorkRecord } from "../../src/formats/work-records.js";
import { scratch } from "../scratch.js";

function shuffled(random: PythonRandom, length: number) {
  const items = Int32Array.from({ length }, (_, i) => i);
  random.shuffle(items);
  return [...items];
}

function collector() {
  const examples: Record<string, unknown[]>[] = [];
  const add = (source, start) => {
    const example = readWorkRecord(source, start);
    examples.push(Object.fromEntries(Object.entries(example).map(([name, { values }]) => [name, values])));
  };
  return { examples, add };
}

function write(out: ByteBuffer, features: Record<string, number[]>) {
  const start = out.length;
  new WorkRecordWriter(out).writeExample(
    Object.fromEntries(Object.entries(features).map(([name, values]) => [name, { kind: "int64", values }])),
  );
  return start;
}

test("the shuffle is CPython's, and can be skipped and resumed", () => {
  const random = PythonRandom.seeded(429459n);
  expect([shuffled(random, 10), shuffled(random, 5)]).toEqual([
    [8, 0, 7, 1, 4, 9, 5, 6, 2, 3],
    [3, 2, 1, 4, 0],
  ]);
  expect(shuffled(PythonRandom.seeded(2n ** 40n + 5n), 10)).toEqual([1, 2, 3, 6, 7, 0, 5, 4, 9, 8]);
  const skipping = PythonRandom.seeded(429459n);
  skipping.skipShuffle(10);
  expect(shuffled(PythonRandom.restored(skipping.state()), 5)).toEqual([3, 2, 1, 4, 0]);
});

test("a shard that is shuffled on disk has the same order, however it was cut into runs", () => {
  const folder = scratch();
  const runSizes = fc.array(fc.integer({ min: 3, max: 60 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(
    runSizes,
    fc.integer({ min: 1, max: 3 }),
    fc.integer({ min: 30, max: 3000 }),
    (sizes, shardCount, memory) => {
      let next = 0;
      const runs = sizes.map((size, index) => {
        const records = new ByteBuffer();
        const run = new SpillWriter(shardCount, records);
        for (let i = 0; i < size; i++)
          run.add(write(records, { n: [next++], filler: Array(next % 9).fill(1) }), records.length);
        return run.write(join(folder, `run${index}`));
      });
      const last = shardCount - 1;
      const dealt = Array.from({ length: next }, (_, i) => i).filter((i) => i % shardCount === last);
      const sink = collector();
      shuffleOnDisk(
        locateSegments(runs, shardCount, last, shardCount)[0],
        dealt.length,
        PythonRandom.seeded(7n),
        folder,
        sink,
        memory,
      );
      expect(sink.examples.map(({ n }) => n[0])).toEqual(
        shuffled(PythonRandom.seeded(7n), dealt.length).map((i) => dealt[i]),
      );
    },
  );
  fc.assert(property, { numRuns: 40 });
});

function pack(examples: Record<string, number[]>[], length: number, spacing: number) {
  const sink = collector();
  const packer = new Tensor2TensorPacker(
    { sink, schema: { packedLength: length }, maxRecordBytes: 1e6, tallies: {} },
    spacing,
  );
  const records = new ByteBuffer();
  for (const example of examples) packer.add(records, write(records, example), records.length);
  packer.finish();
  return sink.examples;
}

test("a pair joins the oldest pack where both features fit, and a long one stays whole", () => {
  const pairs = [
    [
      [5, 1],
      [6, 1],
    ],
    [
      [7, 1],
      [8, 8, 8, 8, 8, 8, 1],
    ],
    [[9, 1], [1]],
  ];
  const packs = pack(
    pairs.map(([inputs, targets]) => ({ inputs, targets })),
    5,
    1,
  );
  expect(packs[0]).toEqual({
    inputs: [5, 1, 0, 9, 1],
    inputs_segmentation: [1, 1, 0, 2, 2],
    inputs_position: [0, 1, 0, 0, 1],
    targets: [6, 1, 0, 1],
    targets_segmentation: [1, 1, 0, 2],
    targets_position: [0, 1, 0, 0],
  });
  expect(packs.slice(1).map(({ targets }) => targets)).toEqual([pairs[1][1]]);
});

test("without inputs, a long sequence is cut, and an empty rest adds nothing", () => {
  const packs = pack(
    [[2], [3, 3, 3, 4, 4, 4], [5, 5, 5, 6]].map((targets) => ({ targets })),
    3,
    1,
  );
  expect(packs.map(({ targets }) => targets)).toEqual([
    [3, 3, 3],
    [4, 4, 4],
    [5, 5, 5],
    [2, 0, 6],
  ]);
  expect(packs[3]).toMatchObject({ inputs: [0], targets_segmentation: [1, 0, 2] });
});

test("a picker's share is exact, and the same from any starting point", () => {
  const picks = (total: number, fraction: number, from: number) => {
    const picker = new EvenPicker(total, Math.round(total * fraction), 1, from);
    return Array.from({ length: total - from }, () => picker.next());
  };
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 500 }), fc.integer({ min: 1, max: 99 }), fc.nat(), (total, percent, from) => {
      const all = picks(total, percent / 100, 0);
      expect(all.filter(Boolean)).toHaveLength(Math.round(total * (percent / 100)));
      expect(picks(total, percent / 100, from % total)).toEqual(all.slice(from % total));
    }),
  );
  const even = picks(10_000, 0.1, 0).filter((isEval, index) => isEval && index % 2 === 0).length;
  expect(Math.abs(even - 500)).toBeLessThan(60);
});
