// A field's prefix is part of its text when that is encoded, since it can join the text's first word.
import type { Field } from "../../../problem/fields.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { SampleBatch } from "../../../steps/step.js";

const prefixOf = (field: Field | undefined): string => (field?.type === "text" ? field.prefix : "");

export function hasPrefixes(fields: readonly Field[]): boolean {
  return fields.some((field) => prefixOf(field) !== "");
}

/** A field with a prefix is one cell, and no field of several cells stands before it. */
export function withPrefixes<Batch extends SampleBatch>(batch: Batch, fields: readonly Field[]): Batch {
  const prefixes = fields.map((field) => Buffer.from(prefixOf(field)));
  const out = new ByteBuffer(batch.bytes.length + batch.rows * Buffer.concat(prefixes).length);
  const bounds = new Int32Array(batch.bounds.length);
  let at = 0;
  for (let row = 0; row < batch.rows; row++) {
    for (let cell = 0; cell < batch.cellCounts[row]; cell++) {
      bounds[at] = out.length;
      if (cell < prefixes.length) out.append(prefixes[cell]);
      out.append(batch.bytes.subarray(batch.bounds[at], batch.bounds[at + 1]));
      bounds[at + 1] = out.length;
      at += 2;
    }
  }
  return { ...batch, bytes: out.contents(), bounds };
}
