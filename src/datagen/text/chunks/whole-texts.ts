// An encoder from a problem's code may have its own way to cut a text, and only the `encode` stage has that encoder. So
// the chunks of such a job hold each text as one piece.
import { IntList } from "../../../../encoders/core/growing.js";
import type { Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Job } from "../../job/job.js";
import { textSpec } from "../plan.js";
import type { PieceChunk, Pieces } from "./chunk.js";

export function keepsWholeTexts(job: Job): boolean {
  const { definition, plan } = textSpec(job);
  if (plan.readyVocabulary) return plan.readyVocabulary.isOwnObject === true;
  return definition.vocabulary?.method === "loadVocab";
}

export function asWholePieces(batches: Utf8Texts[]): Pieces {
  const all = new ByteBuffer();
  const offsets = new IntList();
  offsets.push(0);
  for (const { bytes, bounds } of batches) {
    for (let at = 0; at < bounds.length; at += 2) {
      all.append(bytes.subarray(bounds[at], bounds[at + 1]));
      offsets.push(all.length);
    }
  }
  const none = { counts: new Float64Array(0), stream: new Int32Array(0), cellStarts: new Int32Array(0) };
  return { bytes: all.contents(), offsets: offsets.view(), ...none };
}

export function wholeTextsOf({ bytes, offsets }: PieceChunk): Utf8Texts {
  const bounds = new Int32Array(2 * (offsets.length - 1));
  for (let at = 0; at < bounds.length; at++) bounds[at] = offsets[(at + 1) >> 1];
  return { bytes, bounds };
}
