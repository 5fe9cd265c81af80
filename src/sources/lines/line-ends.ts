// Finds all line ends at once. A call of `indexOf` for each line costs more than reading the line does.
import { IntList } from "../../../encoders/core/growing.js";
import { encodingKernels, type EncodingKernels } from "../../../encoders/core/kernels.js";

/** Small enough to stay in the cache once it is copied. */
const WINDOW_BYTES = 2 ** 16;

/** Its memory holds nothing from one call to the next, so all readers can share it. */
let kernels: EncodingKernels | undefined;

/** The index of each `\n`. */
export function lineEnds(bytes: Uint8Array): Int32Array {
  kernels ??= encodingKernels();
  const window = kernels.scratch(WINDOW_BYTES * (1 + Int32Array.BYTES_PER_ELEMENT));
  const found = window + WINDOW_BYTES;
  const ends = new IntList();
  for (let start = 0; start < bytes.length; start += WINDOW_BYTES) {
    const block = bytes.subarray(start, start + WINDOW_BYTES);
    const count = kernels.call.findLineEnds(kernels.copyIn(block, window), block.length, start, found);
    ends.pushAll(new Int32Array(kernels.call.memory.buffer, found, count));
  }
  return ends.view();
}
