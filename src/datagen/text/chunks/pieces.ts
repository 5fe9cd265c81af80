// Cuts a chunk's texts into the pieces that the job's kind of tokenizer encodes alone.
import { TokenTable } from "../../../../encoders/core/token-table.js";
import type { Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import { weightOf } from "../read/sample-batch.js";
import type { Pieces } from "./chunk.js";

/** A guess that spares the table most of its growing. */
const WEIGHT_FOR_A_DISTINCT_PIECE = 64;
const PIECE_TABLE = "piece table";

/** The result is valid until the next call. */
export function cutIntoPieces(job: Job, batches: Utf8Texts[]): Pieces {
  const vocabulary = job.spec.definition.vocabulary!;
  const training = tokenizerKind(vocabulary.vocabType).training!;
  // The table is kept from chunk to chunk, since fresh memory is slow to touch.
  const table = job.once(
    PIECE_TABLE,
    () => new TokenTable(Math.ceil(sum(batches, weightOf) / WEIGHT_FOR_A_DISTINCT_PIECE)),
  );
  table.clear();
  for (const batch of batches) training.split(batch, table, vocabulary);
  return { ...table.result(), stream: table.numbers(), cellStarts: table.textStarts.view() };
}

/** For when this thread has cut up the job's last chunk. */
export function releasePieceTable(job: Job): void {
  job.forget(PIECE_TABLE);
}
