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
