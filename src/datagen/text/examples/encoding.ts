// Samples to work records, by either way: from their text, or from the pieces that a chunk has cut it into.
import { EncodingFailure, type IdLists, type Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { SampleError } from "../../../problem/errors.js";
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import type { SampleBatch } from "../../../steps/step.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import type { PieceChunk } from "../chunks/chunk.js";
import { isConversation, isNumeric } from "../../../problem/fields.js";
import type { ColumnBatch } from "../read/sample-batch.js";
import { encodeConversations } from "./conversations.js";
import { ExampleMaker } from "./example-maker.js";
import { PieceJoiner } from "./piece-joiner.js";
import type { RowSet } from "./rows.js";
import { addCounts } from "../../job/work-log.js";
import { occurrences, talliesOf } from "../statistics.js";
import { OwnEncoderTokenizer } from "../../../tokenizers/own-encoder.js";
import { cutIntoPieces } from "../chunks/pieces.js";
import { wholeTextsOf } from "../chunks/whole-texts.js";
import { FeatureTokenizers, type JobTokenizer } from "../vocabulary/feature-tokenizers.js";

/** The ids of so few rows stay in the processor's cache on their way into records. */
const ROWS_AT_ONCE = 4096;

export function rowStartsOf(batches: SampleBatch[]): Int32Array {
  const starts = new Int32Array(1 + sum(batches, ({ rows }) => rows));
  let row = 0;
  for (const { cellCounts } of batches) {
    for (let at = 0; at < cellCounts.length; at++) {
      starts[row + 1] = starts[row] + cellCounts[at];
      row++;
    }
  }
  return starts;
}

const makerOf = (job: Job, tokenizer: JobTokenizer | undefined): ExampleMaker =>
  job.once(
    "example maker",
    () => new ExampleMaker(job.spec.definition, tokenizer, job.spec.options.maxRecordBytes, job.spec.options.onError),
  );

/** Appends the records of a batch's samples to `out`, and returns each one's size. */
export function encodeBatch(
  job: Job,
  tokenizer: JobTokenizer | undefined,
  batch: ColumnBatch,
  rows: RowSet,
  out: ByteBuffer,
): Int32Array {
  // The maker comes first, since making it may use the tokenizer, whose last result would then be lost.
  const maker = makerOf(job, tokenizer);
  const rowStarts = rowStartsOf([batch]);
  const encode = (): { cells: IdLists; lossMask?: Uint8Array } => {
    if (!tokenizer) return { cells: { ids: new Int32Array(0), starts: new Int32Array(1) } };
    try {
      return isConversation(job.spec.definition.fields)
        ? encodeConversations(job, tokenizer as Tokenizer, batch)
        : { cells: tokenizer.encodeTexts(batch) };
    } catch (error) {
      throw error instanceof EncodingFailure ? failureInCell(job, error, error.index, rowStarts, rows) : error;
    }
  };
  const encoded = { ...encode(), rowStarts, numbers: batch.numbers, texts: batch, columns: batch.columns };
  if (tokenizer) addCounts(rows.tallies, talliesOf(encoded.cells, tokenizer));
  return maker.write(encoded, rows, out);
}

/** As `encodeBatch`, for a chunk of whole texts. One of our own encoders is quicker on their pieces. */
export function encodeWholeTexts(
  job: Job,
  tokenizer: JobTokenizer,
  chunk: PieceChunk,
  rows: RowSet,
  out: ByteBuffer,
): Int32Array {
  const texts = wholeTextsOf(chunk);
  if (!(tokenizer instanceof FeatureTokenizers || tokenizer instanceof OwnEncoderTokenizer))
    return encodePieceChunk(job, tokenizer, { ...chunk, ...cutIntoPieces(job, [texts]) }, rows, out);
  const { rowStarts, numbers } = chunk;
  const cellCounts = rowStarts.slice(1).map((end, row) => end - rowStarts[row]);
  const columns = { bytes: chunk.columnBytes, bounds: chunk.columnBounds };
  return encodeBatch(job, tokenizer, { ...texts, rows: cellCounts.length, cellCounts, numbers, columns }, rows, out);
}

/** As `encodeBatch`. Each distinct piece is encoded once. */
export function encodePieceChunk(
  job: Job,
  tokenizer: Tokenizer,
  chunk: PieceChunk,
  rows: RowSet,
  out: ByteBuffer,
): Int32Array {
  const { stream, cellStarts, rowStarts, numbers } = chunk;
  const maker = makerOf(job, tokenizer);
  let pieces: IdLists;
  try {
    pieces = tokenizer.encodePieces!(chunk);
  } catch (error) {
    if (!(error instanceof EncodingFailure)) throw error;
    // Pieces are numbered as they first occur, so the first that fails is in the first sample that does.
    const cell = listHolding(cellStarts, stream.indexOf(error.index));
    throw failureInCell(job, error, cell, rowStarts, rows);
  }
  const joiner = job.once("piece joiner", () => new PieceJoiner());
  joiner.setPieces(pieces);
  addCounts(rows.tallies, { pieces: stream.length });
  const sizes = new Int32Array(rowStarts.length - 1);
  for (let first = 0; first < sizes.length; first += ROWS_AT_ONCE) {
    const end = Math.min(sizes.length, first + ROWS_AT_ONCE);
    const ofTheseRows = <List extends Int32Array | Float64Array>(list: List): List => {
      const width = list.length / sizes.length;
      return list.subarray(first * width, end * width) as List;
    };
    const firstCell = rowStarts[first];
    const cells = joiner.join(stream, cellStarts.subarray(firstCell, rowStarts[end] + 1));
    // A piece counts once, however often it occurs. The one special token that a user did not ask for is the end's.
    if (pieces.spelledSpecialTokens) cells.spelledSpecialTokens = occurrences(cells.ids, tokenizer.eosId);
    addCounts(rows.tallies, talliesOf(cells, tokenizer));
    const encoded = {
      cells,
      rowStarts: rowStarts.subarray(first, end + 1).map((cell) => cell - firstCell),
      numbers: ofTheseRows(numbers),
      columns: { bytes: chunk.columnBytes, bounds: ofTheseRows(chunk.columnBounds) },
    };
    const place = { ...rows.place, sample: rows.place.sample + first };
    sizes.set(maker.write(encoded, { ...rows, place, dropped: rows.dropped.subarray(first) }, out), first);
  }
  return sizes;
}

/** The index of the list that has the item at `position`. */
function listHolding(starts: Int32Array, position: number): number {
  return starts.findIndex((start) => start > position) - 1;
}

function failureInCell(job: Job, failure: Error, cell: number, rowStarts: Int32Array, { place }: RowSet): SampleError {
  const row = listHolding(rowStarts, cell);
  const texts = job.spec.definition.fields.filter((field) => !isNumeric(field));
  const field = texts[Math.min(cell - rowStarts[row], texts.length - 1)];
  return new SampleError({ ...place, sample: place.sample + row }, field.key, failure.message);
}
