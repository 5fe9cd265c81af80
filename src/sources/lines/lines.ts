// Files with one text on each line.
//
//   for await (const line of readLines("poems.txt")) ...
//   return readParallelText("train.en", "train.de");
import { UsageError } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import { BatchSource } from "../batch-source.js";
import { inputStatus, readInputInto } from "../files/inputs.js";
import { HEAD_BYTES } from "../text/detect-encoding.js";
import { lineBatches, unequalLengths, withoutEmptySides, type LineBatch } from "./line-batches.js";
import { pathList, startReading, type Reading, type ReadOptions } from "../read-options.js";
import { startsAsUtf8, TextFile } from "../text/text-file.js";
import type { LineFiles, TextBatch, TextSource } from "../text-source.js";
import { joinBytes } from "../text/utf8.js";

/** The lines of text files, as strings. */
export interface Lines extends TextSource<string> {
  /** The same lines as samples with one key: `readLines(path).as("targets")` suits a language model. */
  as<Key extends string>(key: Key): TextSource<Record<Key, string>>;
}

/** The options of `readLines`. */
export interface ReadLinesOptions extends ReadOptions {
  /** What one text is: a line, the lines up to an empty one, or a whole file. Default: "line". */
  unit?: "line" | "paragraph" | "file";
}

/**
 * The lines of a text file, or of several in turn, gzipped or not. Each is trimmed, and empty ones stay. Nothing is
 * opened until the result is iterated, and it can be iterated again.
 */
export function readLines(path: string | readonly string[], options: ReadLinesOptions = {}): Lines {
  const groups = pathList(path).map((file) => [file]);
  return Object.assign(new LineSource<string>([], groups, options), {
    as: <Key extends string>(key: Key) => new LineSource<Record<Key, string>>([key], groups, options),
  });
}

/** The options of `readParallelText`. */
export interface ParallelTextOptions extends ReadOptions {
  /** Leaves out, and counts, the pairs with an empty side. Default: false. */
  dropEmpty?: boolean;
}

/**
 * Pairs each line of one file with the same line of another; arrays of paths are paired file by file. Files of unequal
 * length are refused. A broken line that is skipped takes its partner with it.
 */
export function readParallelText(
  inputsPath: string | readonly string[],
  targetsPath: string | readonly string[],
  options: ParallelTextOptions = {},
): TextSource<{ inputs: string; targets: string }> {
  const inputs = pathList(inputsPath);
  const targets = pathList(targetsPath);
  if (inputs.length !== targets.length) {
    throw new UsageError(
      `Parallel text needs a file of targets for each file of inputs, but there are ${plural(inputs.length, "file")} ` +
        `of inputs and ${plural(targets.length, "file")} of targets.`,
    );
  }
  const groups = inputs.map((file, index) => [file, targets[index]]);
  return new LineSource(["inputs", "targets"], groups, options, options.dropEmpty);
}

class LineSource<Sample> extends BatchSource<Sample> {
  constructor(
    columns: readonly string[],
    private readonly groups: string[][],
    private readonly options: ReadOptions,
    private readonly dropEmpty = false,
  ) {
    super(columns, async function* () {
      const reading = startReading(options);
      for (const paths of groups) {
        for await (const all of sideBySide(paths, reading)) {
          const batch = dropEmpty ? withoutEmptySides(all, reading.dropped) : all;
          if (batch.rows > 0) yield batch;
        }
      }
    });
  }

  override lineFiles(): LineFiles | undefined {
    const { columns, groups, dropEmpty } = this;
    const reading = startReading(this.options);
    return groups.flat().every((path) => isPlainFile(path, reading)) ? { columns, groups, dropEmpty } : undefined;
  }
}

function isPlainFile(path: string, reading: Reading): boolean {
  reading.dependsOn(path);
  try {
    const status = inputStatus(path);
    if (status?.kind !== "file") return false;
    const head = readInputInto(path, Buffer.alloc(HEAD_BYTES));
    // Files that the system makes up as they are read claim to be empty.
    return head.length <= status.bytes && startsAsUtf8(head, reading);
  } catch {
    // Reading the batches reports it.
    return false;
  }
}

/** One file's place in a side-by-side read: `row` is the first row of `batch` that is not yet used. */
interface Cursor {
  batch: LineBatch;
  row: number;
}

async function* sideBySide(paths: readonly string[], reading: Reading): AsyncGenerator<TextBatch, void> {
  const files = paths.map((path) => lineBatches(new TextFile(path, reading)));
  const cursors: (Cursor | undefined)[] = paths.map(() => undefined);
  const counts = paths.map(() => 0);
  try {
    for (;;) {
      // In turn, so that notices and errors come in a repeatable order.
      for (const [column, file] of files.entries()) {
        const cursor = cursors[column];
        if (cursor && cursor.row < cursor.batch.rows) continue;
        const { done, value } = await file.next();
        cursors[column] = done ? undefined : { batch: value, row: 0 };
        counts[column] += value?.rows ?? 0;
      }
      if (!cursors.every((cursor) => cursor !== undefined)) break;
      const batch = takeRows(cursors, reading);
      if (batch.rows > 0) yield batch;
    }
    for (const [column, file] of files.entries()) for await (const { rows } of file) counts[column] += rows;
    if (counts.some((count) => count !== counts[0])) throw unequalLengths(paths, counts);
  } finally {
    for (const file of files) await file.return();
  }
}

/** As many rows as every file has at hand, less the broken ones. */
function takeRows(cursors: readonly Cursor[], reading: Reading): TextBatch {
  const count = Math.min(...cursors.map(({ batch, row }) => batch.rows - row));
  const isClean = cursors.every(({ batch }) => batch.faults.size === 0);
  if (isClean && cursors.length === 1) {
    cursors[0].row = count;
    const { rows, bytes, bounds } = cursors[0].batch;
    return { rows, bytes, bounds };
  }

  const stride = 2 * cursors.length;
  const bounds = new Int32Array(count * stride);
  let size = 0;
  const spans = cursors.map(({ batch, row }, column) => {
    const from = batch.bounds.subarray(2 * row, 2 * (row + count));
    const shift = size - from[0];
    for (let index = 0; index < count; index++) {
      bounds[index * stride + 2 * column] = from[2 * index] + shift;
      bounds[index * stride + 2 * column + 1] = from[2 * index + 1] + shift;
    }
    size = from[2 * count - 1] + shift;
    return batch.bytes.subarray(from[0], from[2 * count - 1]);
  });

  let rows = isClean ? count : 0;
  for (let index = rows; index < count; index++) {
    const fault = cursors.map(({ batch, row }) => batch.faults.get(row + index)).find(Boolean);
    if (fault) reading.dropped(fault.reason);
    else bounds.copyWithin(rows++ * stride, index * stride, (index + 1) * stride);
  }
  for (const cursor of cursors) cursor.row += count;
  return { rows, bytes: joinBytes(spans), bounds: bounds.subarray(0, rows * stride) };
}
