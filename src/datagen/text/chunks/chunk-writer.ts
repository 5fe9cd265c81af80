// Writes batches of samples as one chunk. This is the heavy part of reading, and any thread can do it.
import { writeFileSync } from "node:fs";
import { IntList } from "../../../../encoders/core/growing.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { SampleBatch } from "../../../steps/step.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import { writeSections } from "../../work/sections.js";
import { callsOf, jobTokenizer, textSpec } from "../plan.js";
import { weightOf, type ColumnBatch } from "../read/sample-batch.js";
import { PIECE_SECTIONS, RECORD_SECTIONS, bareFileOf, markFileOf, type ChunkInfo } from "./chunk.js";
import { encodeBatch, rowStartsOf } from "../examples/encoding.js";
import { hasPrefixes, withPrefixes } from "./prefixes.js";
import { applySteps, type ChunkSamples, type Stepped } from "./sample-steps.js";
import type { Tallies } from "../statistics.js";
import type { RowSet } from "../examples/rows.js";
import { marksOf } from "../splits/marks.js";
import { cutIntoPieces } from "./pieces.js";
import { asWholePieces, keepsWholeTexts } from "./whole-texts.js";

export interface ChunkOrder extends ChunkSamples {
  /** Set if the samples have been through the steps already. */
  stepped?: Stepped;
}

export interface WrittenChunk {
  info: ChunkInfo;
  /** The files that were written beside the chunk's own. */
  otherFiles: string[];
  tallies: Tallies;
}

export async function writeChunk(order: ChunkOrder, job: Job): Promise<WrittenChunk> {
  const { file, call: callIndex } = order;
  const [place] = order.places;
  const call = callsOf(job)[callIndex];
  const { batches, skippedRows, skipped, files: otherFiles } = order.stepped ?? (await applySteps(job, order));
  const beside = (path: string): string => {
    otherFiles.push(path);
    return path;
  };

  const marks = call.forExamples ? marksOf(job, batches) : undefined;
  if (marks) writeFileSync(beside(markFileOf(file)), marks);

  const info = { file, call: callIndex, place, rows: skippedRows.length, skipped, weight: sum(batches, weightOf) };
  const written = { otherFiles, tallies: {} };
  const isPrefixed = call.forExamples && hasPrefixes(call.fields) && call.method !== "generateEncodedSamples";
  const prefixed = isPrefixed ? batches.map((batch) => withPrefixes(batch, call.fields)) : batches;
  if (call.method === "generateEncodedSamples" || (!job.stageNamed("vocab") && !keepsWholeTexts(job))) {
    const weight =
      call.method === "generateEncodedSamples"
        ? writeGivenRecords(job, file, batches)
        : writeEncodedRecords(job, file, prefixed, { place, dropped: skippedRows, tallies: written.tallies });
    return { info: { ...info, form: "records", hasBareCopy: false, distinctPieces: 0, weight }, ...written };
  }
  const hasBareCopy = isPrefixed && call.forVocabulary;
  if (hasBareCopy) writePieces(job, beside(bareFileOf(file)), batches);
  const distinctPieces = writePieces(job, file, prefixed);
  return { info: { ...info, form: "pieces", hasBareCopy, distinctPieces }, ...written };
}

/** Returns the number of distinct pieces. */
function writePieces(job: Job, file: string, batches: ColumnBatch[]): number {
  const pieces = keepsWholeTexts(job) ? asWholePieces(batches) : cutIntoPieces(job, batches);
  const numbers = new Float64Array(sum(batches, (batch) => batch.numbers.length));
  let filled = 0;
  for (const batch of batches) {
    numbers.set(batch.numbers, filled);
    filled += batch.numbers.length;
  }
  writeSections(file, PIECE_SECTIONS, {
    ...pieces,
    rowStarts: rowStartsOf(batches),
    numbers,
    ...joinedColumns(batches),
  });
  return pieces.counts.length;
}

function joinedColumns(batches: ColumnBatch[]): { columnBytes: Uint8Array; columnBounds: Int32Array } {
  const bytes = new ByteBuffer();
  const bounds = new IntList();
  for (const { columns } of batches) {
    if (!columns) continue;
    bounds.pushAll(columns.bounds.map((bound) => bound + bytes.length));
    bytes.append(columns.bytes);
  }
  return { columnBytes: bytes.contents(), columnBounds: bounds.view() };
}

/** An empty buffer, which is the same for all of a job's chunks on this thread. */
export function recordBuffer(job: Job): ByteBuffer {
  const records = job.once("records", () => new ByteBuffer());
  records.length = 0;
  return records;
}

/** For `generateEncodedSamples`, whose cells are records already. Returns their size. */
function writeGivenRecords(job: Job, file: string, batches: SampleBatch[]): number {
  const records = recordBuffer(job);
  const sizes = new IntList();
  for (const { bytes, bounds } of batches) {
    records.append(bytes);
    for (let at = 0; at < bounds.length; at += 2) sizes.push(bounds[at + 1] - bounds[at]);
  }
  writeSections(file, RECORD_SECTIONS, { sizes: sizes.view(), records: records.contents() });
  return records.length;
}

/** For a tokenizer that is ready, or for none. Returns the size of the records. */
function writeEncodedRecords(
  job: Job,
  file: string,
  batches: SampleBatch[],
  { place, dropped, tallies }: RowSet,
): number {
  const { readyVocabulary } = textSpec(job).plan;
  const tokenizer = readyVocabulary && jobTokenizer(job, readyVocabulary);
  const records = recordBuffer(job);
  const sizes = new Int32Array(dropped.length);
  let row = 0;
  for (const batch of batches) {
    const rows = { place: { ...place, sample: place.sample + row }, dropped: dropped.subarray(row), tallies };
    sizes.set(encodeBatch(job, tokenizer, batch, rows, records), row);
    row += batch.rows;
  }
  writeSections(file, RECORD_SECTIONS, { sizes, records: records.contents() });
  return records.length;
}
