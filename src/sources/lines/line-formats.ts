// Reads line files in order, and says how they are read in ranges. See ../ranges/range-format.ts.
import { linesFrom } from "../origins.js";
import {
  addWholeFiles,
  isEvenEnough,
  isPlainText,
  sizedFiles,
  SMALL_FILE_BYTES,
  startReadingRange,
} from "../ranges/cutting.js";
import { CELL_WEIGHT, planWholeFiles, type Cut, type RangeFormat } from "../ranges/range-format.js";
import type { Reading, ReadOptions } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { MANY_TEXTS, paragraphBatches, wholeFileBatches } from "./documents.js";
import { withoutEmptySides } from "./line-batches.js";
import { planLineRanges, readLineRange, scanLineBlock, type LineBlock, type LineRange } from "./line-ranges.js";
import { sideBySide } from "./side-by-side.js";
import { smallFileBatches } from "./small-files.js";

/** How line files are read, as JSON. */
export interface LineSettings {
  options: ReadOptions;
  unit: "line" | "paragraph" | "file";
  /** How many files are read side by side: 1, or 2 for parallel text. */
  groupSize: number;
  /** Whether pairs with an empty side are left out. */
  dropEmpty: boolean;
}

/** With more groups of files than this, the small ones are not scanned. */
const FEW_GROUPS = 16;

/** `paths` has one group of files after another. */
export async function* lineFileBatches(
  paths: readonly string[],
  { unit, groupSize, dropEmpty }: LineSettings,
  reading: Reading,
): AsyncGenerator<TextBatch, void> {
  if (unit === "paragraph") return yield* paragraphBatches(paths, reading);
  if (unit === "file") return yield* wholeFileBatches(paths, reading);
  for (let first = 0; first < paths.length; first += groupSize) {
    for await (const all of sideBySide(paths.slice(first, first + groupSize), reading)) {
      const batch = dropEmpty ? withoutEmptySides(all, reading.dropped) : all;
      if (batch.rows > 0) yield batch;
    }
  }
}

export function cutLineFiles(paths: readonly string[], settings: LineSettings, reading: Reading): Cut[] | undefined {
  const { unit, groupSize } = settings;
  const files = unit === "file" && paths.length < MANY_TEXTS ? undefined : sizedFiles(paths, reading);
  if (!files) return undefined;
  if (unit === "file")
    return [{ format: "whole texts", files, settings: { options: settings.options, otherCells: [] } }];
  const cuts: Cut[] = [];
  const hasManyGroups = files.length > FEW_GROUPS * groupSize;
  for (let first = 0; first < files.length; first += groupSize) {
    const group = files.slice(first, first + groupSize);
    const isSmall = hasManyGroups && group.every(({ bytes }) => bytes < SMALL_FILE_BYTES);
    const isCut = unit === "line" && !isSmall && group.every((file) => isPlainText(file, reading));
    if (isCut) cuts.push({ format: "lines", files: group, settings });
    else addWholeFiles(cuts, { format: "whole line files", files: group, settings });
  }
  return isEvenEnough(cuts) ? cuts : undefined;
}

function weighLines({ files }: Cut, scans: LineBlock[][]): number {
  const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  return scans.flat().reduce((sum, { newlines }) => sum + CELL_WEIGHT * newlines, bytes);
}

export const LINE_RANGES: RangeFormat<LineSettings, LineRange, LineBlock> = {
  scan: (_, { path, start, end }) => scanLineBlock(path, start, end),

  weigh: weighLines,

  plan(cut, scans, { weight, maxSampleBytes }) {
    const files = cut.files.map(({ path, bytes }, index) => ({ path, size: bytes, blocks: scans[index] }));
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const total = weighLines(cut, scans);
    const spans = planLineRanges(files, Math.ceil((weight * (size + 1)) / (total + 1)), maxSampleBytes);
    const paths = files.map(({ path }) => path);
    return spans?.map((span) => ({ paths, rows: cut.settings.dropEmpty ? undefined : span.rows, span }));
  },

  held: (_, { span }) => span.files.reduce((sum, { start, end }) => sum + end - start, 0),

  *read({ options, dropEmpty }, { span }) {
    const reading = startReadingRange(options);
    const batch = readLineRange(span, reading);
    if (reading.tracksOrigins) batch.origins = linesFrom(span.files[0].path, span.firstLine, span.rows);
    yield dropEmpty ? withoutEmptySides(batch, reading.dropped) : batch;
  },
};

export const WHOLE_LINE_FILES: RangeFormat<LineSettings, null> = {
  plan: ({ files, settings }, _, { weight }) => planWholeFiles(files, settings.groupSize, weight),
  read(settings, { paths }) {
    const reading = startReadingRange(settings.options);
    const isInBulk = settings.unit === "line" && settings.groupSize === 1 && !reading.tracksOrigins;
    return isInBulk ? smallFileBatches(paths, reading) : lineFileBatches(paths, settings, reading);
  },
};
