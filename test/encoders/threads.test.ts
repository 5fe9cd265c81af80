import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { JobBoard } from "../../encoders/t2t/subword/job-board.js";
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

test("helpers share a board's items, each done once; a helper's failure is told; and closing ends them", async () => {
  const [board, done] = [new JobBoard(), new Int32Array(new SharedArrayBuffer(4 * 10_000))];
  const module = new URL("../../build/encoders/t2t/subword/job-board.js", import.meta.url).href;
  const code = `const { cells, done } = require("node:worker_threads").workerData;
    import(${JSON.stringify(module)}).then(({ JobBoard }) => new JobBoard(cells).help((job, item) => {
      Atomics.add(done, job * 50 + item, 1);
      Atomics.notify(done, job * 50 + item);
      if (job === 199) throw new Error("no memory");
    }));`;
  const helpers = [1, 2].map(() => new Worker(code, { eval: true, workerData: { cells: board.cells, done } }));
  /** Whoever has the first item waits for the last, which a helper must therefore take. */
  const run = (job: number, item: number) => {
    if (item === 0) Atomics.wait(done, job * 50 + 49, 0);
    Atomics.add(done, job * 50 + item, 1);
  };
  for (let job = 0; job < 199; job++) expect(board.shareOut(job, 50, run)).toBe(true);
  expect(new Set(done.subarray(0, 199 * 50))).toEqual(new Set([1]));
  expect(board.shareOut(199, 2, (job, item) => Atomics.wait(done, job * 50 + 1 - item, 0))).toBe(false);
  board.close();
  await Promise.all(helpers.map((helper) => once(helper, "exit")));
});
