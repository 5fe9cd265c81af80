// Reads many small line files into few batches. A stream for each file would cost more than its lines do.
import { isUtf8 } from "node:buffer";
import { readStoredInto } from "../files/inputs.js";
import { BLOCK_BYTES } from "../files/stored-blocks.js";
import type { Reading } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { byteOrderMark } from "../text/detect-encoding.js";
import { startsAsUtf8 } from "../text/text-file.js";
import { CR, joinBytes, LF } from "../text/utf8.js";
import { cutLines } from "./cut-lines.js";
import { lineEnds } from "./line-ends.js";
import { sideBySide } from "./side-by-side.js";

/** The paths must be files, and in no archive. Any that needs more than cutting at `\n` is read in the usual way. */
export async function* smallFileBatches(paths: readonly string[], reading: Reading): AsyncGenerator<TextBatch, void> {
  const space = Buffer.allocUnsafeSlow(2 * BLOCK_BYTES);
  const room = Math.min(BLOCK_BYTES, reading.maxSampleBytes);
  let filled = 0;
  function* flush(): Generator<TextBatch, void> {
    if (filled === 0) return;
    const bytes = joinBytes([space.subarray(0, filled)]);
    const rows = lineEnds(bytes).length;
    const bounds = new Int32Array(2 * rows);
    cutLines(bytes, reading, rows, bounds);
    filled = 0;
    yield { rows, bytes, bounds };
  }
  for (const path of paths) {
    const text = readStoredInto(path, space.subarray(filled, filled + room));
    if (text.length < room && isSimple(text, reading)) {
      filled += text.length;
      if (text.length > 0 && text.at(-1) !== LF) {
        space[filled] = LF;
        filled++;
      }
      if (filled >= BLOCK_BYTES) yield* flush();
    } else {
      yield* flush();
      yield* sideBySide([path], reading);
    }
  }
  yield* flush();
}

function isSimple(text: Buffer, reading: Reading): boolean {
  return (
    isUtf8(text) && startsAsUtf8(text, reading) && !byteOrderMark(text) && (text.includes(LF) || !text.includes(CR))
  );
}
