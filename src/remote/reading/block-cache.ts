// The blocks that are in memory or on their way, and the range requests that bring them.
import { changedFile, cutShort, oddAnswer, rangeOf, withRetries } from "../requests.js";
import { BLOCK_BYTES, BlockCutter, blockKey, type Version } from "./blocks.js";

export const CACHE_BYTES = 2 ** 26;
/** A longer stretch is fetched over several connections at once. */
export const BLOCKS_IN_A_REQUEST = 16;
/** An idle process gives the memory back. */
const IDLE_MS = 30_000;

/** The server has answered a request for a range with the whole file. */
export class NoRanges extends Error {}

/** The one that was used longest ago comes first. */
const cache = new Map<string, { block: Promise<Buffer>; bytes: number }>();
let cachedBytes = 0;
const idle = setTimeout(() => shrinkTo(0), IDLE_MS);

function drop(key: string): void {
  cachedBytes -= cache.get(key)?.bytes ?? 0;
  cache.delete(key);
}

function shrinkTo(bytes: number): void {
  for (const key of cache.keys()) {
    if (cachedBytes <= bytes) return;
    drop(key);
  }
}

function store(key: string, block: Promise<Buffer>, bytes: number): void {
  drop(key);
  cache.set(key, { block, bytes });
  cachedBytes += bytes;
}

export function isCached(version: Version, index: number): boolean {
  return cache.has(blockKey(version, index));
}

/** The blocks with these indexes, which ascend. Neighbours that are missing are fetched in one request. */
export function cachedBlocks(version: Version, indexes: number[]): Promise<Buffer>[] {
  const runs: number[][] = [];
  for (const index of indexes.filter((each) => !isCached(version, each))) {
    const run = runs.at(-1);
    if (run?.at(-1) === index - 1 && run.length < BLOCKS_IN_A_REQUEST) run.push(index);
    else runs.push([index]);
  }
  for (const run of runs) startFetching(version, run);
  const blocks = indexes.map((index) => {
    const key = blockKey(version, index);
    const { block, bytes } = cache.get(key)!;
    store(key, block, bytes);
    return block;
  });
  shrinkTo(CACHE_BYTES);
  idle.refresh();
  return blocks;
}

function startFetching(version: Version, run: number[]): void {
  const waiting: { resolve(block: Buffer): void; reject(error: unknown): void }[] = [];
  for (const index of run) {
    const key = blockKey(version, index);
    const block = new Promise<Buffer>((resolve, reject) => waiting.push({ resolve, reject }));
    store(key, block, Math.min(BLOCK_BYTES, version.file.bytes - index * BLOCK_BYTES));
    // Nobody may be waiting for a block that was read ahead. Whoever needs it later asks again.
    block.catch(() => drop(key));
  }
  const end = Math.min(version.file.bytes, (run.at(-1)! + 1) * BLOCK_BYTES);
  const cutter = new BlockCutter((block) => waiting.shift()!.resolve(block));
  fetchRange(version, run[0] * BLOCK_BYTES, end, (chunk) => cutter.add(chunk)).then(
    () => cutter.flush(),
    (error: unknown) => waiting.forEach(({ reject }) => reject(error)),
  );
}

/** After a cut, it goes on from the last byte that came. */
function fetchRange(version: Version, start: number, end: number, onChunk: (chunk: Buffer) => void): Promise<void> {
  const { service, path, file } = version;
  let at = start;
  const attempt = async (): Promise<void> => {
    if (at === end) return;
    await service.fetch(path, file, `bytes=${at}-${end - 1}`, async (response) => {
      const isAllOfIt = response.status === 200 && at === 0 && end === file.bytes;
      const range = isAllOfIt ? { start: 0, total: file.bytes } : rangeOf(response);
      if (!range) throw new NoRanges();
      if (range.total !== file.bytes) throw changedFile();
      if (range.start !== at) throw oddAnswer("the range that was asked for");
      for await (const chunk of response.body) {
        if (at + chunk.length > end) throw oddAnswer("of the length that was asked for");
        onChunk(chunk);
        at += chunk.length;
      }
    });
    if (at < end) throw cutShort();
  };
  return withRetries(attempt, () => at);
}
