// JSON Lines: a record on each line that is not blank.
import { trimWhiteSpace } from "../../../../encoders/core/white-space.js";
import { checkedLines } from "../../lines/line-batches.js";
import type { Fault } from "../../read-options.js";
import type { Origins } from "../../text-source.js";
import type { TextFile } from "../../text/text-file.js";
import { joinBytes, LF } from "../../text/utf8.js";
import type { Field } from "../records.js";
import { TableBatchBuilder, type TableBatch } from "../table-batch.js";
import type { JsonText } from "./items.js";
import { LineKernel, type TakenRows } from "./line-kernel.js";
import { cellsOfJson } from "./parse.js";

function recordText(line: Buffer, { reading }: TextFile): string {
  const text = trimWhiteSpace(line.toString());
  return reading.keepCarriageReturns ? text : text.replaceAll("\r", "");
}

/** The records in whole lines, the first of which has the number `firstLine`. Returns the count of lines. */
export function* recordsInLines(
  file: TextFile,
  bytes: Buffer,
  firstLine: number,
  faults: ReadonlyMap<number, Fault>,
): Generator<JsonText, number> {
  let row = 0;
  for (let start = 0; start < bytes.length; row++) {
    const found = bytes.indexOf(LF, start);
    const end = found < 0 ? bytes.length : found;
    const text = faults.get(row) ?? recordText(bytes.subarray(start, end), file);
    if (text !== "") yield { line: firstLine + row, text };
    start = end + 1;
  }
  return row;
}

export async function* jsonLineBatches(file: TextFile, fields: readonly Field[]): AsyncGenerator<TableBatch, void> {
  const kernel = LineKernel.canTake(fields) ? new LineKernel(fields) : undefined;
  let line = 1;
  for await (const { bytes, faults } of checkedLines(file, { ownsBytes: false })) {
    if (kernel && faults.size === 0) {
      for (let at = 0; at < bytes.length;) {
        const input = bytes.subarray(at);
        const taken = kernel.take(input);
        yield withOddRows(file, fields, taken, input, line);
        line += taken.linesTaken;
        at += taken.bytesTaken;
      }
      continue;
    }
    const builder = new TableBatchBuilder(
      (line, fault) => file.reject(line, fault),
      (lines) => file.originsOf(lines),
    );
    const records = recordsInLines(file, bytes, line, faults);
    let next = records.next();
    for (; !next.done; next = records.next()) builder.add(next.value.line, cellsOfJson(next.value.text, fields));
    line += next.value;
    yield* builder.take();
  }
}

/** Makes a batch of the kernel's rows. Each odd one is parsed, and its cells are put after the kernel's bytes. */
function withOddRows(
  file: TextFile,
  fields: readonly Field[],
  { rows, bytes, bounds, lines, oddRows }: TakenRows,
  input: Buffer,
  firstLine: number,
): TableBatch {
  const reject = (row: number, fault: Fault): void => file.reject(firstLine + lines[row], fault);
  const findOrigins = (): Origins => file.originsOf(lines, firstLine);
  if (oddRows === 0) return { rows, bytes, bounds, reject, findOrigins };

  const stride = 2 * fields.length;
  const texts = [bytes];
  let size = bytes.length;
  let kept = 0;
  for (let row = 0; row < rows; row++) {
    const at = row * stride;
    if (bounds[at] < 0) {
      const text = recordText(input.subarray(~bounds[at], bounds[at + 1]), file);
      if (text === "") continue;
      const cells = cellsOfJson(text, fields);
      if (!Array.isArray(cells)) {
        reject(row, cells);
        continue;
      }
      for (const [column, cell] of cells.entries()) {
        const encoded = Buffer.from(cell);
        texts.push(encoded);
        bounds[at + 2 * column] = size;
        size += encoded.length;
        bounds[at + 2 * column + 1] = size;
      }
    }
    bounds.copyWithin(kept * stride, at, at + stride);
    lines[kept] = lines[row];
    kept++;
  }
  return { rows: kept, bytes: joinBytes(texts), bounds: bounds.subarray(0, kept * stride), reject, findOrigins };
}
