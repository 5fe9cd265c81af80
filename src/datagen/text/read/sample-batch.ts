// Samples to batches of bytes, and back.
import { IntList } from "../../../../encoders/core/growing.js";
import { SampleError, type SamplePlace } from "../../../problem/errors.js";
import {
  checkedJson,
  checkedLabel,
  checkedReals,
  checkedText,
  checkedTexts,
  fieldValue,
  type Field,
} from "../../../problem/fields.js";
import type { Origins, TextBatch } from "../../../sources/text-source.js";
import { formatCount } from "../../../support/format.js";
import type { SampleBatch, StepSample } from "../../../steps/step.js";
import type { Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { JsonCells } from "./json-cells.js";
import { jsonKey } from "../../../sources/text-source.js";

/** A batch with the further columns of its samples, which are as many cells of JSON for each. */
export interface ColumnBatch extends SampleBatch {
  /** Set if the samples come straight from a reader, and --dropped needs their places. */
  origins?: Origins;
  columns?: Utf8Texts;
}

/** What a cell costs in memory apart from its bytes, so that a batch of empty samples is full at some point too. */
export const CELL_WEIGHT = 16;

export function weightOf({ bytes, bounds, columns }: Pick<ColumnBatch, "bytes" | "bounds" | "columns">): number {
  return bytes.length + (columns?.bytes.length ?? 0) + (bounds.length / 2) * CELL_WEIGHT;
}

function refuseLargeSample(bytes: number, limit: number, place: SamplePlace): never {
  const problem = `its text of ${formatCount(bytes)} bytes or more is over the limit of ${formatCount(limit)}.`;
  throw new SampleError({ ...place }, undefined, `${problem} Cut it up, or raise --max_sample_bytes.`);
}

/** What collects one kind of sample into batches. */
export interface BatchBuilder {
  readonly weight: number;
  add(sample: unknown, place: SamplePlace): void;
  /** Gives what was added, and starts anew. */
  take(): ColumnBatch;
}

export const BATCH_WEIGHT = 2 ** 19;

export class TextBatchBuilder implements BatchBuilder {
  private bytes = Buffer.allocUnsafeSlow(0);
  private length = 0;
  private readonly bounds = new IntList();
  private readonly cellCounts = new IntList();
  private numbers: number[] = [];
  private readonly columns = new JsonCells();
  private sampleStart = 0;

  /** With no fields, a sample is a bare string. */
  constructor(
    private readonly fields: readonly Field[],
    private readonly maxSampleBytes: number,
  ) {}

  get weight(): number {
    return this.length + (this.bounds.length / 2 + this.cellCounts.length) * CELL_WEIGHT + this.columns.bytes;
  }

  add(sample: unknown, place: SamplePlace): void {
    const firstBound = this.bounds.length;
    this.sampleStart = this.length;
    if (this.fields.length === 0) this.addText(checkedText(sample, undefined, place), place);
    for (const field of this.fields) {
      const value = fieldValue(sample, field.key, place);
      if (field.type === "text") this.addText(checkedText(value, field.key, place), place);
      else if (field.type === "texts")
        for (const text of checkedTexts(value, field.key, place)) this.addText(text, place);
      else if (field.type === "class") this.numbers.push(checkedLabel(value, field, place));
      else if (field.type === "messages") this.addText(checkedJson(value, field.key, place), place);
      else if (field.type === "column") this.columns.add(checkedJson(value, field.key, place));
      else for (const real of checkedReals(value, field, place)) this.numbers.push(real);
    }
    this.cellCounts.push((this.bounds.length - firstBound) / 2);
  }

  take(): ColumnBatch {
    const batch = {
      rows: this.cellCounts.length,
      bytes: new Uint8Array(this.bytes.buffer, 0, this.length),
      bounds: this.bounds.view().slice(),
      cellCounts: this.cellCounts.view().slice(),
      numbers: Float64Array.from(this.numbers),
      columns: this.columns.take(),
    };
    this.bytes = Buffer.allocUnsafeSlow(0);
    this.length = 0;
    this.bounds.length = 0;
    this.cellCounts.length = 0;
    this.numbers = [];
    return batch;
  }

  private addText(text: string, place: SamplePlace): void {
    if (text.length > this.maxSampleBytes) refuseLargeSample(text.length, this.maxSampleBytes, place);
    if (this.length + text.length * 3 > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(
        Math.max(this.length * 2, BATCH_WEIGHT) + Buffer.byteLength(text) + 2 ** 16,
      );
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    this.bounds.push(this.length);
    this.length += this.bytes.write(text, this.length);
    this.bounds.push(this.length);
    const size = this.length - this.sampleStart;
    if (size > this.maxSampleBytes) refuseLargeSample(size, this.maxSampleBytes, place);
  }
}

/** Whether a reader's columns can fill these fields without a sample object in between. */
export function columnsSuffice(columns: readonly string[], fields: readonly Field[]): boolean {
  if (fields.length === 0) return columns.length === 0;
  return fields.every(({ type, key }) => {
    if (type === "messages") return columns.includes(jsonKey(key));
    if (type === "column") return columns.includes(jsonKey(key)) || columns.includes(key);
    return (type === "text" || type === "class") && columns.includes(key);
  });
}

/** The first `rows` of a reader's batch as samples. `place` is moved on past them. */
export function fromColumns(
  batch: TextBatch,
  columns: readonly string[],
  fields: readonly Field[],
  place: SamplePlace,
  maxSampleBytes: number,
): ColumnBatch {
  const { rows, bytes } = batch;
  const width = Math.max(1, columns.length);
  const textKeys = fields.flatMap(({ type, key }) => (type === "text" ? key : type === "messages" ? jsonKey(key) : []));
  const textColumns = fields.length === 0 ? [0] : textKeys.map((key) => columns.indexOf(key));
  const label = fields.find((field) => field.type === "class");
  const labelColumn = label ? columns.indexOf(label.key) : 0;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const bounds = new Int32Array(rows * textColumns.length * 2);
  const numbers = new Float64Array(label ? rows : 0);
  // Most batches have just the wanted columns, and are too small to hold a sample that is too large.
  const areAsWanted = !label && textColumns.length === width && textColumns.every((column, at) => column === at);
  const firstToCheck = areAsWanted && width * bytes.length <= maxSampleBytes ? rows : 0;
  bounds.set(batch.bounds.subarray(0, 2 * width * firstToCheck));
  place.sample += firstToCheck;
  for (let row = firstToCheck, at = 0; row < rows; row++) {
    place.sample++;
    let size = 0;
    for (let i = 0; i < textColumns.length; i++, at += 2) {
      const cell = (row * width + textColumns[i]) * 2;
      bounds[at] = batch.bounds[cell];
      bounds[at + 1] = batch.bounds[cell + 1];
      size += bounds[at + 1] - bounds[at];
    }
    if (size > maxSampleBytes) refuseLargeSample(size, maxSampleBytes, place);
    if (label) {
      const cell = (row * width + labelColumn) * 2;
      numbers[row] = checkedLabel(text.toString("utf8", batch.bounds[cell], batch.bounds[cell + 1]), label, place);
    }
  }
  return {
    rows,
    bytes,
    bounds,
    cellCounts: new Int32Array(rows).fill(textColumns.length),
    numbers,
    columns: furtherColumns(batch, columns, fields),
    origins: batch.origins,
  };
}

function furtherColumns(batch: TextBatch, columns: readonly string[], fields: readonly Field[]): Utf8Texts | undefined {
  const wanted = fields
    .filter(({ type }) => type === "column")
    .map(({ key }) => ({ asJson: columns.indexOf(jsonKey(key)), asText: columns.indexOf(key) }));
  const cells = new JsonCells();
  const text = Buffer.from(batch.bytes.buffer, batch.bytes.byteOffset, batch.bytes.length);
  for (let row = 0; wanted.length > 0 && row < batch.rows; row++) {
    for (const { asJson, asText } of wanted) {
      const cell = 2 * (row * columns.length + (asJson >= 0 ? asJson : asText));
      const value = text.toString("utf8", batch.bounds[cell], batch.bounds[cell + 1]);
      cells.add(asJson >= 0 ? value : JSON.stringify(value));
    }
  }
  return cells.take();
}

/** A batch's samples as objects again. A label is its number. */
export function* samplesIn(batch: SampleBatch, fields: readonly Field[]): Generator<StepSample, void> {
  const { rows, bytes, bounds, cellCounts, numbers } = batch;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let bound = 0;
  const nextText = (): string => {
    bound += 2;
    return text.toString("utf8", bounds[bound - 2], bounds[bound - 1]);
  };
  const valueOf = (field: Field, row: number): unknown => {
    if (field.type === "text") return nextText();
    if (field.type === "messages") return JSON.parse(nextText());
    if (field.type === "column") return undefined;
    if (field.type === "texts") return Array.from({ length: cellCounts[row] }, nextText);
    if (field.type === "class" || field.length === 1) return numbers[row];
    return Array.from(numbers.subarray(row * field.length, (row + 1) * field.length));
  };
  for (let row = 0; row < rows; row++) {
    const sample: StepSample = {};
    for (const field of fields) sample[field.key] = valueOf(field, row);
    yield sample;
  }
}
