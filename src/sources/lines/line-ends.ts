// Finds all line ends at once. A call of `indexOf` for each line costs more than reading the line does.
import { IntList } from "../../../encoders/core/growing.js";
import { encodingKernels, type EncodingKernels } from "../../../encoders/core/kernels.js";

/** Small enough to stay in the cache once it is copied. */
const WINDOW_BYTES = 2 ** 16;

let kernels: EncodingKernels | undefined;
const ends = new IntList();

/** The index of each `\n`. The result is good until the next call. */
export function lineEnds(bytes: Uint8Array): Int32Array {
  kernels ??= encodingKernels();
  const window = kernels.scratch(WINDOW_BYTES * (1 + Int32Array.BYTES_PER_ELEMENT));
  const found = window + WINDOW_BYTES;
  ends.length = 0;
  for (let start = 0; start < bytes.length; start += WINDOW_BYTES) {
    const piece = bytes.subarray(start, start + WINDOW_BYTES);
    const count = kernels.call.findLineEnds(kernels.copyIn(piece, window), piece.length, start, found);
    ends.pushAll(new Int32Array(kernels.call.memory.buffer, found, count));
  }
  return ends.view();
}
