// The table of range formats, and what the pipeline calls. See ./range-format.ts.
import { WHOLE_TEXTS } from "../lines/documents.js";
import { LINE_RANGES, WHOLE_LINE_FILES } from "../lines/line-formats.js";
import { rearrangedBatches } from "../rearrange.js";
import { CSV_RANGES, JSON_LINE_RANGES, PARQUET_RANGES, WHOLE_TABLES } from "../tables/table-ranges.js";
import type { TextBatch } from "../text-source.js";
import {
  weightOfFiles,
  type Cut,
  type FileBlock,
  type PlannedRange,
  type RangeFormat,
  type RangeLimits,
} from "./range-format.js";

const FORMATS: Record<Cut["format"], RangeFormat<unknown, unknown, unknown>> = {
  lines: LINE_RANGES,
  "whole line files": WHOLE_LINE_FILES,
  "whole texts": WHOLE_TEXTS,
  csv: CSV_RANGES,
  jsonl: JSON_LINE_RANGES,
  parquet: PARQUET_RANGES,
  "whole tables": WHOLE_TABLES,
};

export function needsScan(cut: Cut): boolean {
  return FORMATS[cut.format].scan !== undefined;
}

export function scanBlock(cut: Cut, block: FileBlock): unknown {
  return FORMATS[cut.format].scan!(cut.settings, block);
}

export function weightOfCut(cut: Cut, scans: unknown[][]): number {
  return FORMATS[cut.format].weigh?.(cut, scans) ?? weightOfFiles(cut.files);
}

/** Undefined if the cut's source must be read from its start after all. */
export function planRanges(cut: Cut, scans: unknown[][], limits: RangeLimits): PlannedRange[] | undefined {
  return FORMATS[cut.format].plan(cut, scans, limits);
}

export function bytesHeldFor(cut: Cut, range: PlannedRange): number {
  return FORMATS[cut.format].held?.(cut, range) ?? 0;
}

export async function* readRange(cut: Cut, range: PlannedRange): AsyncGenerator<TextBatch, void> {
  yield* rearrangedBatches(FORMATS[cut.format].read(cut.settings, range), cut.rearrangements);
}
