// What the reader of each table format yields. ./cells.ts then treats the cells alike for all of them.
import { formatCount } from "../../support/format.js";
import { BatchBuilder } from "../batch-builder.js";
import { reject, tooLong, type Fault, type Reading } from "../read-options.js";
import type { Origins, TextBatch } from "../text-source.js";
import { textOf, type Field } from "./records.js";

/** Rows whose cells are not yet trimmed. */
export interface TableBatch extends TextBatch {
  /** Throws an error that names the row's place in the file, or counts the row as left out. */
  reject(row: number, fault: Fault): void;
  findOrigins(): Origins;
}

/** Collects rows one by one, each with its place in the file, such as its line. */
export class TableBatchBuilder<Place = number> {
  private readonly builder = new BatchBuilder({ trim: false });
  private places: Place[] = [];

  constructor(
    private readonly reject: (place: Place, fault: Fault) => void,
    private readonly originsOf: (places: Place[]) => Origins,
  ) {}

  get isFull(): boolean {
    return this.builder.isFull;
  }

  /** Adds a row's cells, or rejects the row for its fault. Bytes must be valid UTF-8, and strings well formed. */
  add(place: Place, row: readonly (string | Uint8Array)[] | Fault, limit?: { bytes: number; fault: Fault }): void {
    if ("reason" in row) this.reject(place, row);
    else if (this.builder.add(row, limit?.bytes)) this.places.push(place);
    else this.reject(place, limit!.fault);
  }

  take(): TableBatch[] {
    const { places } = this;
    this.places = [];
    return this.builder.take().map((batch) => ({
      ...batch,
      reject: (row, fault) => this.reject(places[row], fault),
      findOrigins: () => this.originsOf(places),
    }));
  }
}

/** Collects the rows of a file that has no lines, and so names a broken row by its number. */
export class NumberedRows {
  private readonly builder: TableBatchBuilder;
  private readonly limit: { bytes: number; fault: Fault };

  constructor(
    path: string,
    private readonly fields: readonly Field[],
    reading: Reading,
    private rowsBefore = 0,
  ) {
    this.limit = { bytes: reading.maxSampleBytes, fault: tooLong("row", reading) };
    this.builder = new TableBatchBuilder(
      (row, fault) =>
        reject(reading, { file: path }, { ...fault, problem: `in row ${formatCount(row)}, ${fault.problem}` }),
      (rows) => ({ files: [path], unit: "row", numbers: [...rows] }),
    );
  }

  /** Takes the values of some rows, field by field, and yields the batches that they fill. Bytes must be valid UTF-8. */
  *add(columns: readonly ArrayLike<unknown>[]): Generator<TableBatch, void> {
    const { builder, fields } = this;
    const cells = new Array<string | Uint8Array>(fields.length);
    for (let row = 0; row < columns[0].length; row++) {
      let fault: Fault | undefined;
      for (let column = 0; column < fields.length && !fault; column++) {
        const value = columns[column][row];
        const cell = value instanceof Uint8Array && !fields[column].asJson ? value : textOf(value, fields[column]);
        if (typeof cell === "string" || cell instanceof Uint8Array) cells[column] = cell;
        else fault = cell;
      }
      this.rowsBefore++;
      builder.add(this.rowsBefore, fault ?? cells, this.limit);
      if (builder.isFull) yield* builder.take();
    }
  }

  take(): TableBatch[] {
    return this.builder.take();
  }
}
