// The parts of --max_memory, on small counts. test/slow/memory.test.ts has whole runs, and their real peaks.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CensusTaker } from "../../encoders/core/census.js";
import { keepCommonest, listTokens } from "../../encoders/core/token-counts.js";
import { TokenTable, type TokenCounts } from "../../encoders/core/token-table.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { shareOfAThread, threadsForNeeds, threadsWithin } from "../../src/datagen/job/thread-memory.js";
import { resolveOptions } from "../../src/datagen/options.js";
import { SpillingCounter, mergeCountFiles } from "../../src/datagen/text/counts/count-files.js";
import { fitCounts } from "../../src/datagen/text/counts/fitting.js";
import { TEXT_DEFAULTS } from "../../src/problem/kinds/text-problem.js";
import { defaultMaxMemory, formatMemory, parseMemory } from "../../src/support/memory.js";
import { scratch } from "../scratch.js";
import { seededRandom } from "../texts.js";

describe("the limit", () => {
  test.each([
    ["500MB", 500e6],
    ["1.5g", 1.5e9],
    ["2 GiB", 2 ** 31],
    ["300Mi", 300 * 2 ** 20],
    ["256000001", 256_000_001],
    [8e9, 8e9],
  ])("%s is %d bytes, and is written so that it reads back", (given, bytes) => {
    expect(resolveOptions({ maxMemory: given }).maxMemory).toBe(bytes);
    expect(parseMemory(formatMemory(bytes))).toBe(bytes);
  });

  test.each(["", "2", "255MB", "-1GB", "2 GB of it", "1e9", NaN, Infinity, null, ["2GB"]])("%j is refused", (given) => {
    expect(() => resolveOptions({ maxMemory: given as string })).toThrow(/maxMemory must be a size of 256MB or more/);
  });

  test("is 2 GB by default, and less in a small container", () => {
    const containers = [64e9, 2 ** 31, 2 ** 30, 2 ** 29, 2 ** 27];
    expect(containers.map((bytes) => defaultMaxMemory(bytes))).toEqual([2e9, 1.7e9, 850e6, 400e6, 256e6]);
  });

  test("leaves fewer threads for a large tokenizer or for very long samples, and always one", () => {
    const most = threadsWithin(2e9);
    const budget = { maxMemory: 2e9, threadMemory: shareOfAThread(2e9, 64) };
    const threads = (eachThread: number, heavyUnits: number[] = []) =>
      threadsForNeeds(budget, { eachThread, heavyUnits }, most).threads;
    expect([most, threads(0), threads(200e6), threads(9e9)]).toEqual([13, 13, 6, 1]);
    expect([threads(0, [0, 600e6]), threads(0, new Array(20).fill(600e6))]).toEqual([8, 2]);
  });
});

const asMap = (...lists: TokenCounts[]) =>
  new Map(
    lists.flatMap(({ bytes, offsets, counts }) =>
      Array.from(counts, (count, at) => [Buffer.from(bytes.subarray(offsets[at], offsets[at + 1])).toString(), count]),
    ) as [string, number][],
  );

/** Lists of tokens that overlap. A few tokens are common, and most occur once. */
function batchesOf(seed: number) {
  const random = seededRandom(seed);
  const token = () => `${Math.floor(1e7 ** (random(1e6) / 1e6))}語-and-so-on`;
  return Array.from({ length: 12 }, () => listTokens(Array.from({ length: 2000 }, token), new Array(2000).fill(1)));
}

function counted(batches: TokenCounts[], memory: number) {
  const folder = scratch();
  let made = 0;
  const counter = new SpillingCounter(new TokenTable(), memory, () => join(folder, `counts-${made++}`));
  for (const batch of batches) {
    counter.makeRoom(batch);
    counter.table.merge(batch);
  }
  const files = counter.finish();
  return { files, parts: mergeCountFiles(files, memory, () => folder) };
}

/** It leaves about 4 MB for building. */
const TIGHT = 157e6;

const fit = (parts: () => Iterable<TokenCounts>, type: string, maxMemory: number, settings = {}) =>
  fitCounts(parts, tokenizerKind(type).training!, { ...TEXT_DEFAULTS, approxVocabSize: 400, ...settings }, maxMemory);

describe("counts", () => {
  const batches = batchesOf(1);

  test("that spill add up to the same as in one table", () => {
    const [whole, spilled] = [counted(batches, 1e9), counted(batches, 8e5)];
    expect([whole.files.length, spilled.files.length > 3]).toEqual([1, true]);
    const parts = Array.from(spilled.parts(), (part) => asMap(part));
    expect(parts.length).toBeGreaterThan(3);
    const expected = asMap(...whole.parts());
    expect(parts.reduce((size, part) => size + part.size, 0)).toBe(expected.size);
    expect([...parts.flatMap((part) => [...part])].sort()).toEqual([...expected].sort());
  });

  test.each(["subwords", "bpe"])("are cut for %s at one place, however they were gathered", (type) => {
    const { parts } = counted(batches, 1e9);
    const all = asMap(...parts());
    const { counts, cut } = fit(parts, type, TIGHT);
    const kept = asMap(counts);
    expect(cut).toMatchObject({ maxMemory: TIGHT, keptTokens: kept.size, distinctTokens: all.size });
    expect(kept.size).toBeGreaterThan(all.size / 10);
    const leftOut = [...all].filter(([token]) => !kept.has(token)).map(([, count]) => count);
    expect(leftOut.length).toBeGreaterThan(0);
    expect(Math.max(...leftOut)).toBeLessThanOrEqual(Math.min(...kept.values()));

    const again = fit(counted(batches.toReversed(), 8e5).parts, type, TIGHT);
    expect([again.cut, [...asMap(again.counts)].sort()]).toEqual([cut, [...kept].sort()]);

    const exact = fit(parts, type, cut!.memoryForExact!);
    expect([exact.cut, exact.counts.counts.length]).toEqual([undefined, all.size]);
  });

  test.each([
    ["subwords", { maxVocabTokens: 3000 }, 3000],
    ["tokens", { approxVocabSize: 2999 }, 3000],
  ])("for %s with %j need no cut, and give what one table gives", (type, settings, size) => {
    const [all] = counted(batches, 1e9).parts();
    const { counts, cut } = fit(counted(batches, 8e5).parts, type, TIGHT, settings);
    expect([cut, [...asMap(counts)].sort()]).toEqual([undefined, [...asMap(keepCommonest(all, size))].sort()]);
  });

  test("keep the start of a token that is too long, up to a whole character, and the tokens after it", () => {
    const list = listTokens(["語".repeat(400_000), "short"], [2, 1]);
    const { counts, cut } = fit(() => [list], "subwords", TIGHT);
    expect([...asMap(counts).keys()]).toEqual([expect.stringMatching(/^語{1000,}$/), "short"]);
    expect(cut).toMatchObject({ keptTokens: 2, distinctTokens: 2 });
  });

  test("have a census by characters, not bytes", () => {
    const taker = new CensusTaker();
    const bytes = Buffer.from("aé語😀_\naé");
    taker.add(bytes, 0, bytes.length, 32);
    expect(taker.result()).toEqual({
      ...{ tokens: 1, bytes: 15, characters: 8, escapes: 4, commonCharacters: 4 },
      ...{ alphabetSize: 6, commonestCharacter: 2, commonestPair: 2 },
    });
  });
});
