// Reads one line file, or parallel ones line by line together.
import { linesFrom, moveOrigin, withOrigins } from "../origins.js";
import type { Reading } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { TextFile } from "../text/text-file.js";
import { joinBytes } from "../text/utf8.js";
import { lineBatches, unequalLengths, type LineBatch } from "./line-batches.js";

/** One file's place in a side-by-side read: `row` is the first row of `batch` that is not yet used. */
interface Cursor {
  batch: LineBatch;
  row: number;
}

export async function* sideBySide(paths: readonly string[], reading: Reading): AsyncGenerator<TextBatch, void> {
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
      const batch = takeRows(cursors, paths[0], reading);
      if (batch.rows > 0) yield batch;
    }
    for (const [column, file] of files.entries()) for await (const { rows } of file) counts[column] += rows;
    if (counts.some((count) => count !== counts[0])) throw unequalLengths(paths, counts);
  } finally {
    for (const file of files) await file.return();
  }
}

/** As many rows as every file has at hand, less the broken ones. */
function takeRows(cursors: readonly Cursor[], path: string, reading: Reading): TextBatch {
  const count = Math.min(...cursors.map(({ batch, row }) => batch.rows - row));
  const origins = reading.tracksOrigins ? linesFrom(path, cursors[0].batch.line + cursors[0].row, count) : undefined;
  const isClean = cursors.every(({ batch }) => batch.faults.size === 0);
  if (isClean && cursors.length === 1) {
    cursors[0].row = count;
    const { rows, bytes, bounds } = cursors[0].batch;
    return withOrigins({ rows, bytes, bounds }, origins);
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
    if (fault) {
      reading.dropped(fault.reason);
      continue;
    }
    bounds.copyWithin(rows * stride, index * stride, (index + 1) * stride);
    moveOrigin(origins, index, rows);
    rows++;
  }
  for (const cursor of cursors) cursor.row += count;
  return withOrigins({ rows, bytes: joinBytes(spans), bounds: bounds.subarray(0, rows * stride) }, origins);
}
