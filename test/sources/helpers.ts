import { join } from "node:path";
import { blocksOf } from "../../src/manifest/fingerprints.js";
import { needsScan, planRanges, readRange, scanBlock } from "../../src/sources/ranges/ranges.js";
import type { TextBatch, TextSource } from "../../src/sources/text-source.js";
import { withSession, type SessionSettings } from "../../src/support/session.js";
import { collect, scratch } from "../scratch.js";

/** The path of a new file that lasts for the running test. */
export function file(name: string, content: string | Uint8Array) {
  return join(scratch({ [name]: content }), name);
}

/** Text, and numbers as single bytes. */
export function bytes(...pieces: (string | number | Uint8Array)[]) {
  return Buffer.concat(pieces.map((piece) => (typeof piece === "number" ? Buffer.of(piece) : Buffer.from(piece))));
}

/** The result of `work`, with everything that it told its session. */
export async function observe<T>(work: () => Promise<T>, settings: SessionSettings = {}) {
  const seen = { notices: [] as string[], dropped: {} as Record<string, number>, paths: [] as string[] };
  const result = await withSession(
    {
      ...settings,
      dependsOn: (path) => seen.paths.push(path),
      notice: (message) => seen.notices.push(message),
      dropped: (reason, count = 1) => (seen.dropped[reason] = (seen.dropped[reason] ?? 0) + count),
    },
    work,
  );
  return { result, ...seen };
}

export async function read<T>(source: AsyncIterable<T>, settings: SessionSettings = {}) {
  const { result, ...seen } = await observe(() => collect(source), settings);
  return { samples: result, ...seen };
}

/** All cells, row by row. The batch is first moved as it would be to another thread. */
export function cells(batch: TextBatch) {
  const { bytes, bounds } = structuredClone(batch, {
    transfer: [batch.bytes.buffer as ArrayBuffer, batch.bounds.buffer as ArrayBuffer],
  });
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  return Array.from({ length: bounds.length / 2 }, (_, i) =>
    decoder.decode(bytes.subarray(bounds[2 * i], bounds[2 * i + 1])),
  );
}

export async function allCells(source: { batches(): AsyncIterable<TextBatch> }) {
  const all: string[][] = [];
  for await (const batch of source.batches()) all.push(cells(batch));
  return all.flat();
}

/** All cells as the pipeline would get them from ranges of about `weight`, or undefined if the source has none. */
export async function cellsByRanges(source: TextSource<unknown>, weight: number, blockBytes = 2 ** 16) {
  const viaJson = <T>(value: T): T => value && JSON.parse(JSON.stringify(value));
  const cuts = viaJson(await source.cuts());
  if (!cuts) return undefined;
  const all: string[][] = [];
  let ranges = 0;
  for (const cut of cuts) {
    const scans = (needsScan(cut) ? cut.files : []).map(({ path, bytes }) =>
      blocksOf(bytes, blockBytes).map((block) => scanBlock(cut, { path, ...block })),
    );
    const planned = viaJson(planRanges(cut, viaJson(scans), { weight, maxSampleBytes: 2 ** 26 }));
    if (!planned) return undefined;
    ranges += planned.length;
    for (const range of planned) for await (const batch of readRange(cut, range)) all.push(cells(batch));
  }
  return { cells: all.flat(), ranges, formats: cuts.map(({ format }) => format) };
}
