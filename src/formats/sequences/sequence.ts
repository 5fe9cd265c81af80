// What the formats share whose example is one sequence of ids, with all sequences end to end in a .bin file.
import type { Example } from "../../records/example.js";
import type { ExampleBatch } from "../example-batch.js";
import type { FileWindow } from "../file-window.js";
import type { OutputFile, Schema, StoredExample } from "../shard-format.js";

export function bytesPerId({ vocabSize }: Schema): 2 | 4 {
  return vocabSize! <= 2 ** 16 ? 2 : 4;
}

export function sequenceRefusal({ features, hasLossMask, packedLength, packedSpacing }: Schema): string | undefined {
  const holds = "it holds one sequence of ids for each example";
  const { inputs, targets } = features;
  const useParquet = "Use --format=parquet";
  if (Object.keys(features).length === 0) return `${holds}, and this is no text problem. Use --format=arrayrecord`;
  if (!Object.values(features).some(({ type }) => type === "text"))
    return `${holds}, and this text has no vocabulary. ${useParquet} or --format=jsonl`;
  const textAlone = "With --from, --targets_column can name the text alone";
  if (targets.type !== "text")
    return `${holds}, and these have a ${targets.type} target too. ${useParquet}. ${textAlone}`;
  if (inputs?.type === "text")
    return `${holds}, and these have inputs and targets. ${useParquet}, where --decoder_only can join the two`;
  if (targets.isLabel) return `${holds}, and these are labels. ${useParquet}`;
  if (hasLossMask) return `${holds}, with no place for the loss mask. ${useParquet}, which has labels`;
  const other = Object.keys(features).find((name) => name !== "targets");
  if (other !== undefined) return `${holds}, with no place for ${JSON.stringify(other)}. ${useParquet}`;
  if (packedLength && packedSpacing) return "it cannot tell the spacing in a pack from text. Unset packedSpacing";
  return undefined;
}

/** Returns where each of the batch's examples starts among the ids that were written, and where the last one ends. */
export function writeSequences(batch: ExampleBatch, schema: Schema, file: OutputFile): Int32Array {
  const { ids, starts } = bytesPerId(schema) === 2 ? batch.shortIds("targets") : batch.ids("targets");
  file.write(new Uint8Array(ids.buffer, ids.byteOffset, ids.byteLength));
  return starts;
}

/** The sequence of `length` ids that starts at a byte offset. */
export function storedSequence(file: FileWindow, offset: number, length: number, schema: Schema): StoredExample {
  const width = bytesPerId(schema);
  file.checkRecordSize(length * width, offset);
  const bytes = file.read(offset, length * width);
  const parse = (): Example => {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const ids: number[] = [];
    for (let at = 0; at < bytes.length; at += width)
      ids.push(width === 2 ? view.getUint16(at, true) : view.getUint32(at, true));
    return { targets: { kind: "int64", values: ids } };
  };
  return { offset, bytes: bytes.length, parse };
}

/** Stores whole numbers below 2^53 as little-endian 64-bit ones. */
export function uint64s(count: number, valueAt: (index: number) => number): Uint8Array {
  const words = new Uint32Array(2 * count);
  for (let index = 0; index < count; index++) {
    const value = valueAt(index);
    words[2 * index] = value;
    words[2 * index + 1] = value / 2 ** 32;
  }
  return new Uint8Array(words.buffer);
}
