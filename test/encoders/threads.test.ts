import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { WorkQueue } from "../../encoders/t2t/subword/work-queue.js";
import { withPicker } from "../../encoders/t2t/subword/subtoken-picker.js";
import { listTokens } from "../../encoders/core/token-counts.js";
import { seededRandom } from "../texts.js";

test("the subtokens do not depend on the number of threads, or on the steps by which the trie grew", () => {
  const random = seededRandom(3);
  const words = Array.from({ length: 120_000 }, () =>
    Array.from({ length: 2 + random(12) }, () => "aeinrstü日_"[random(1 + random(10))]).join(""),
  );
  const tokens = listTokens(
    words,
    words.map(() => 1 + random(1 + random(1 + random(40)))),
  );
  const MIN_COUNTS = [900, 200, 60, 9];
  const picks = (threads: number, isPrepared: boolean) =>
    withPicker(
      tokens,
      { reserved: ["<pad>"], maxLength: 9, escape: true, reservedInFirstPass: false, threads },
      (picker) => {
        if (isPrepared) picker.prepare(MIN_COUNTS.at(-1)!);
        return MIN_COUNTS.map((minCount) => JSON.stringify(picker.pick(minCount).subtokens()));
      },
    );
  const alone = picks(1, true);
  expect(new Set(alone).size).toBe(MIN_COUNTS.length);
  for (const isPrepared of [true, false])
    expect(picks(4, isPrepared).map((pick, at) => pick === alone[at])).not.toContain(false);
});

/** Two helpers that count each item in `done`. They fail in sweep 199, by running `failure`. */
function startHelpers(queue: WorkQueue, done: Int32Array, failure: string) {
  const built = (name: string) => JSON.stringify(new URL(`../../build/encoders/${name}.js`, import.meta.url).href);
  const code = `const { buffer, done } = require("node:worker_threads").workerData;
    Promise.all([import(${built("t2t/subword/work-queue")}), import(${built("core/kernels")})]).then(
      ([{ WorkQueue }, { outOfMemory }]) => new WorkQueue(buffer).help((sweep, item) => {
        Atomics.add(done, sweep * 50 + item, 1);
        Atomics.notify(done, sweep * 50 + item);
        if (sweep === 199) ${failure};
      }));`;
  return [1, 2].map(() => new Worker(code, { eval: true, workerData: { buffer: queue.buffer, done } }));
}

test.each([
  ["outOfMemory()", /^This needs more than 4 GB\./],
  [
    'throw new WebAssembly.RuntimeError("out of bounds")',
    /^A thread that helped to build the vocabulary failed with RuntimeError: out of bounds$/,
  ],
])("helpers do each item once, report the real cause after %s, and end with the queue", async (failure, message) => {
  const queue = new WorkQueue();
  const done = new Int32Array(new SharedArrayBuffer(4 * 10_000));
  const helpers = startHelpers(queue, done, failure);
  /** Whoever has the first item waits for the last, which a helper must therefore take. */
  const run = (sweep: number, item: number) => {
    if (item === 0) Atomics.wait(done, sweep * 50 + 49, 0);
    Atomics.add(done, sweep * 50 + item, 1);
  };
  for (let sweep = 0; sweep < 199; sweep++) queue.runSweep(sweep, 50, run);
  expect(new Set(done.subarray(0, 199 * 50))).toEqual(new Set([1]));
  const waitForHelper = (sweep: number, item: number) => Atomics.wait(done, sweep * 50 + 1 - item, 0);
  expect(() => queue.runSweep(199, 2, waitForHelper)).toThrow(message);
  queue.close();
  await Promise.all(helpers.map((helper) => once(helper, "exit")));
});
