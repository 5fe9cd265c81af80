// Drops samples that have occurred before, and training samples that another split has too.
import { hash } from "node:crypto";
import { IntList } from "../../encoders/core/growing.js";
import { TokenTable } from "../../encoders/core/token-table.js";
import { DatasetSplit } from "../manifest/constants.js";
import { ByteBuffer } from "../records/byte-buffer.js";
import { KEY_BYTES, type CorpusStep, type Judge, type SampleBatch } from "./step.js";

function hashSamples({ rows, bytes, bounds, cellCounts, numbers }: SampleBatch): Uint8Array {
  const keys = new Uint8Array(rows * KEY_BYTES);
  const sample = new ByteBuffer();
  const numberBytes = numbers.byteLength / rows;
  let bound = 0;
  for (let row = 0; row < rows; row++) {
    sample.length = 0;
    for (let cell = 0; cell < cellCounts[row]; cell++) {
      // The length keeps ("ab", "c") apart from ("a", "bc").
      sample.reserve(5);
      sample.putVarint(bounds[bound + 1] - bounds[bound]);
      sample.append(bytes.subarray(bounds[bound], bounds[bound + 1]));
      bound += 2;
    }
    if (numberBytes > 0)
      sample.append(new Uint8Array(numbers.buffer, numbers.byteOffset + row * numberBytes, numberBytes));
    keys.set(hash("sha256", sample.contents(), "buffer").subarray(0, KEY_BYTES), row * KEY_BYTES);
  }
  return keys;
}

/** Keeps the first sample with each key in each split, except that the train split gives way to the others. */
function keepingFirst(): Judge {
  const seen = new TokenTable();
  const splits: string[] = [];
  /** For each distinct key, the split that it was last kept in. */
  const keptIn = new IntList();
  return ({ bytes, bounds }, split, drop) => {
    if (!splits.includes(split)) splits.push(split);
    const current = splits.indexOf(split);
    seen.forgetNumbers();
    seen.addTokens(bytes, bounds, 2);
    seen.numbers().forEach((key, index) => {
      if (key === keptIn.length) keptIn.push(current);
      else if (keptIn.values[key] === current) drop(index, "duplicate");
      else if (split === DatasetSplit.TRAIN) drop(index, `also in ${splits[keptIn.values[key]]}`);
      else keptIn.values[key] = current;
    });
  };
}

export function dedupeStep(): CorpusStep {
  return { keysPerSample: 1, keys: hashSamples, newJudge: keepingFirst };
}
