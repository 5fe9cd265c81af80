// How a source lets many threads or machines read it side by side. Everything that passes between them is JSON.
//
//   1. The source describes its files as a list of cuts (`TextSource.cuts`).
//   2. If a cut's format asks for it, the blocks of its files are scanned, side by side.
//   3. One process plans the ranges, from the sizes and the scans alone.
//   4. The ranges are read side by side. In order, they have exactly the rows of the source's own `batches()`.
import type { TextBatch } from "../text-source.js";

/** Files that are cut into ranges together: one large file, a pair of parallel ones, or many that are each read whole. */
export interface Cut<Settings = unknown> {
  /** A key of the table in ./ranges.ts. */
  format: "lines" | "whole line files" | "whole texts" | "csv" | "jsonl" | "parquet" | "whole tables";
  files: { path: string; bytes: number }[];
  settings: Settings;
  /** What is made of the rows once they are read. See ../rearrange.ts. */
  rearrangements?: Rearrangement[];
}

/** New columns, made from rows that have `width` columns. */
export interface Rearrangement {
  width: number;
  /** What goes into each new cell, in order. A string stands for itself, and a number for the old column there. */
  recipes: (readonly (string | number)[])[];
}

/** The bytes of a file from `start` up to `end`. */
export interface FileBlock {
  path: string;
  start: number;
  end: number;
}

export interface PlannedRange<Span = unknown> {
  /** The files that it reads. */
  paths: string[];
  /** The count of its rows, if that is known before it is read. */
  rows?: number;
  /** Where it is in the files, in the format's own terms. It is null for whole files. */
  span: Span;
}

export interface RangeLimits {
  /** About how much work a range should be, as a count of bytes. */
  weight: number;
  maxSampleBytes: number;
}

export interface RangeFormat<Settings, Span, Scan = never> {
  /** For a format whose rows cannot be found from an arbitrary byte. */
  scan?(settings: Settings, block: FileBlock): Scan;
  /** The work in the whole cut, if that is not just the size of its files. */
  weigh?(cut: Cut<Settings>, scans: Scan[][]): number;
  /**
   * `scans` has the blocks of each file, in order. Returns undefined if the scans show
   * that the files must be read from their start after all.
   */
  plan(cut: Cut<Settings>, scans: Scan[][], limits: RangeLimits): PlannedRange<Span>[] | undefined;
  /** For a format that may hold much of a range at once, such as one very long row, about how many bytes. */
  held?(cut: Cut<Settings>, range: PlannedRange<Span>): number;
  read(settings: Settings, range: PlannedRange<Span>): AsyncIterable<TextBatch> | Iterable<TextBatch>;
}

/** The work of a cell apart from its bytes. */
export const CELL_WEIGHT = 16;
/** The work of opening a file. */
const FILE_WEIGHT = 2 ** 12;

export function weightOfFiles(files: Cut["files"]): number {
  return files.reduce((sum, { bytes }) => sum + bytes + FILE_WEIGHT, 0);
}

/** Ranges of whole files. The files of one group, of which `groupSize` follow one another, stay together. */
export function planWholeFiles(files: Cut["files"], groupSize: number, weight: number): PlannedRange<null>[] {
  const ranges: PlannedRange<null>[] = [];
  let filled = Infinity;
  for (let first = 0; first < files.length; first += groupSize) {
    if (filled >= weight) {
      ranges.push({ paths: [], span: null });
      filled = 0;
    }
    const group = files.slice(first, first + groupSize);
    ranges.at(-1)!.paths.push(...group.map(({ path }) => path));
    filled += weightOfFiles(group);
  }
  return ranges;
}
