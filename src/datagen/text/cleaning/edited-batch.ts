// A batch as the steps have left it. The bytes of a sample that no step changed are neither decoded again nor moved.
import { IntList } from "../../../../encoders/core/growing.js";
import type { SampleBatch } from "../../../steps/step.js";
import type { ColumnBatch } from "../read/sample-batch.js";

export const Fate = { SAME: 0, CHANGED: 1, DROPPED: 2 } as const;

/** `fates` has one for each row, and `changed` the new samples in order. Each row keeps its place and its columns. */
export function editedBatch(batch: ColumnBatch, fates: Uint8Array, changed: SampleBatch): ColumnBatch {
  const width = batch.numbers.length / batch.rows;
  const numbers = batch.numbers.slice();
  const cellCounts = new Int32Array(batch.rows);
  const bounds = new IntList(batch.bounds.length);
  const copyBounds = (from: SampleBatch, firstCell: number, cells: number, offset: number): void => {
    for (let at = 2 * firstCell; at < 2 * (firstCell + cells); at++) bounds.push(from.bounds[at] + offset);
  };

  let cell = 0;
  let changedRow = 0;
  let changedCell = 0;
  for (let row = 0; row < batch.rows; row++) {
    if (fates[row] === Fate.SAME) {
      cellCounts[row] = batch.cellCounts[row];
      copyBounds(batch, cell, cellCounts[row], 0);
    } else if (fates[row] === Fate.CHANGED) {
      cellCounts[row] = changed.cellCounts[changedRow];
      copyBounds(changed, changedCell, cellCounts[row], batch.bytes.length);
      numbers.set(changed.numbers.subarray(changedRow * width, (changedRow + 1) * width), row * width);
      changedCell += cellCounts[row];
      changedRow++;
    }
    cell += batch.cellCounts[row];
  }
  if (changed.rows === 0) return { ...batch, bounds: bounds.view(), cellCounts };

  const bytes = new Uint8Array(batch.bytes.length + changed.bytes.length);
  bytes.set(batch.bytes);
  bytes.set(changed.bytes, batch.bytes.length);
  return { ...batch, bytes, bounds: bounds.view(), cellCounts, numbers };
}
