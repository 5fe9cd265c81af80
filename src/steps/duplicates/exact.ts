// Drops samples that have occurred before, and training samples that another split has too.
import { hash } from "node:crypto";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { KEY_BYTES, type SampleBatch, type StepMaker } from "../step.js";
import { keepingFirst } from "./first-stays.js";

function hashSamples({ rows, bytes, bounds, cellCounts, numbers }: SampleBatch): Uint8Array {
  const keys = new Uint8Array(rows * KEY_BYTES);
  const sample = new ByteBuffer();
  const numberBytes = numbers.byteLength / rows;
  let firstCell = 0;
  for (let row = 0; row < rows; row++) {
    sample.length = 0;
    for (let cell = 0; cell < cellCounts[row]; cell++) {
      const bound = 2 * (firstCell + cell);
      // The length keeps ("ab", "c") apart from ("a", "bc").
      sample.reserve(5);
      sample.putVarint(bounds[bound + 1] - bounds[bound]);
      sample.append(bytes.subarray(bounds[bound], bounds[bound + 1]));
    }
    firstCell += cellCounts[row];
    if (numberBytes > 0)
      sample.append(new Uint8Array(numbers.buffer, numbers.byteOffset + row * numberBytes, numberBytes));
    keys.set(hash("sha256", sample.contents(), "buffer").subarray(0, KEY_BYTES), row * KEY_BYTES);
  }
  return keys;
}

export const dedupeStep: StepMaker = () => ({
  keysPerSample: 1,
  keys: hashSamples,
  newJudge: keepingFirst({ inSameSplit: "duplicate", inOtherSplit: "also in" }),
});
