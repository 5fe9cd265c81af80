// What a chunk notes of each sample so that it can be given a split later: its group's split, or its class.
import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { decodeUtf8 } from "../../../../encoders/core/utf8.js";
import { DatasetSplit } from "../../../manifest/constants.js";
import type { Definition } from "../../../problem/definition.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import { damagedWork } from "../../work/sections.js";
import { markFileOf, type ChunkInfo } from "../chunks/chunk.js";
import type { ColumnBatch } from "../read/sample-batch.js";

/** The splits that the train split's samples can end up in. */
export const Held = { TRAIN: 0, EVAL: 1, TEST: 2 } as const;
export type Held = (typeof Held)[keyof typeof Held];

/** The split for each `Held`. */
export const HELD_SPLITS = [DatasetSplit.TRAIN, DatasetSplit.EVAL, DatasetSplit.TEST];

/** The eval split is at one end of the hashes and the test split at the other, so that neither moves with the other. */
function splitOfGroup(key: Uint8Array, { spec }: Job): Held {
  const { evalFraction = 0, testFraction = 0 } = spec.definition.settings;
  const digest = hash("sha256", Buffer.concat([Buffer.from(`${spec.options.seed}:`), key]), "buffer");
  const place = digest.readUIntBE(0, 6) / 2 ** 48;
  if (place < evalFraction) return Held.EVAL;
  return place >= 1 - testFraction ? Held.TEST : Held.TRAIN;
}

const QUOTE = 0x22;

/** A string goes by its text, so that a group is the same in CSV, which has only strings, as in JSON. */
function keyOfJson(json: Uint8Array): Uint8Array {
  return json[0] === QUOTE ? Buffer.from(JSON.parse(decodeUtf8(json)) as string) : json;
}

/** The bytes of each row's value for `splitBy`, which may be a column or one of the sample's own fields. */
function* groupKeys(batch: ColumnBatch, { fields, columns, settings }: Definition): Generator<Uint8Array, void> {
  const column = columns.findIndex(({ key }) => key === settings.splitBy);
  const field = fields.findIndex(({ key }) => key === settings.splitBy);
  const cellOf = ({ bytes, bounds }: Utf8Texts, cell: number): Uint8Array =>
    bytes.subarray(bounds[2 * cell], bounds[2 * cell + 1]);
  const own = fields[field];
  let firstCell = 0;
  for (let row = 0; row < batch.rows; row++) {
    if (column >= 0) yield keyOfJson(cellOf(batch.columns!, row * columns.length + column));
    // A class goes by its name, as its number changes when a new class sorts before it.
    else if (own.type === "class") yield Buffer.from(own.labels[batch.numbers[row]]);
    // A row that a step has dropped has no cells.
    else yield field < batch.cellCounts[row] ? cellOf(batch, firstCell + field) : new Uint8Array(0);
    firstCell += batch.cellCounts[row];
  }
}

/** The marks of a chunk's rows, if the job's splits need any. */
export function marksOf(job: Job, batches: ColumnBatch[]): Int32Array | undefined {
  const { definition } = job.spec;
  const { splitBy, stratify } = definition.settings;
  if (splitBy === undefined && !stratify) return undefined;
  const marks = new Int32Array(sum(batches, ({ rows }) => rows));
  let row = 0;
  for (const batch of batches) {
    marks.set(
      stratify ? batch.numbers : Array.from(groupKeys(batch, definition), (key) => splitOfGroup(key, job)),
      row,
    );
    row += batch.rows;
  }
  return marks;
}

export function readMarks({ file, rows }: ChunkInfo): Int32Array {
  const marks = new Int32Array(rows);
  const bytes = readFileSync(markFileOf(file));
  if (bytes.length !== marks.byteLength) throw damagedWork(markFileOf(file));
  new Uint8Array(marks.buffer).set(bytes);
  return marks;
}
