// Where rows are in their files, for the list of dropped samples.
import type { Origins, TextBatch } from "./text-source.js";

/** The origins of `count` lines in a row. */
export function linesFrom(file: string, first: number, count: number): Origins {
  return { files: [file], unit: "line", numbers: Array.from({ length: count }, (_, index) => first + index) };
}

/** For a reader that closes up a batch of one file in place. The numbers past its last row then mean nothing. */
export function moveOrigin(origins: Origins | undefined, from: number, to: number): void {
  if (origins?.numbers) origins.numbers[to] = origins.numbers[from];
}

export function withOrigins(batch: TextBatch, origins: Origins | undefined): TextBatch {
  return origins ? { ...batch, origins } : batch;
}

/** The origins of a batch's rows from `first` on. */
export function originsFrom(origins: Origins | undefined, first: number): Origins | undefined {
  if (!origins) return undefined;
  const { files, unit, numbers } = origins;
  return { files: files.length === 1 ? files : files.slice(first), unit, numbers: numbers?.slice(first) };
}
