// Makes the stored example of each sample, from the ids of its texts.
import type { Framing, IdLists, Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { FeatureHead, ValueType, WorkRecordWriter, sizeOverLimit, typeForIds } from "../../../formats/work-records.js";
import type { Definition } from "../../../problem/definition.js";
import { SampleError, type SamplePlace } from "../../../problem/errors.js";
import type { Field } from "../../../problem/fields.js";
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import { tooLong } from "../../../records/record-reader.js";
import type { Tallies } from "../statistics.js";

/** Samples whose texts have become ids. Sample `r` has the cells from `rowStarts[r]` up to `rowStarts[r + 1]`. */
export interface EncodedRows {
  cells: IdLists;
  rowStarts: Int32Array;
  numbers: Float64Array;
}

export interface RowSet {
  /** The place of the first row. */
  place: SamplePlace;
  /** Has 1 for each row that a step has dropped. */
  dropped: Uint8Array;
  /** What is counted on the way is added to this. */
  tallies: Tallies;
}

/** Writes the values of one feature of a row, and returns how many ids they are. */
type ValueWriter = (writer: WorkRecordWriter, rows: EncodedRows, row: number) => number;

function putAll(writer: WorkRecordWriter, ids: readonly number[]): void {
  for (let i = 0; i < ids.length; i++) writer.putId(ids[i]);
}

/** Writes the cells from `first` up to `end` as one sequence, and returns its length. */
function putFramed(writer: WorkRecordWriter, framing: Framing, cells: IdLists, first: number, end: number): number {
  putAll(writer, framing.start);
  for (let cell = first; cell < end; cell++) {
    if (cell > first) putAll(writer, framing.between);
    writer.putIds(cells.ids, cells.starts[cell], cells.starts[cell + 1]);
  }
  putAll(writer, framing.end);
  const special = framing.start.length + Math.max(0, end - first - 1) * framing.between.length + framing.end.length;
  return special + cells.starts[end] - cells.starts[first];
}

/** The texts of a sample come before its numbers, so a text field's index is its cell's. */
function valueWriterFor(field: Field, index: number, tokenizer: Tokenizer): ValueWriter {
  switch (field.type) {
    case "text": {
      const framing = tokenizer.framing("one");
      return (writer, { cells, rowStarts }, row) =>
        putFramed(writer, framing, cells, rowStarts[row] + index, rowStarts[row] + index + 1);
    }
    case "texts": {
      const [one, several] = [tokenizer.framing("one"), tokenizer.framing("several")];
      return (writer, { cells, rowStarts }, row) => {
        const [first, end] = [rowStarts[row], rowStarts[row + 1]];
        return putFramed(writer, end - first > 1 ? several : one, cells, first, end);
      };
    }
    case "class":
      return (writer, { numbers }, row) => {
        writer.putId(numbers[row]);
        return 1;
      };
    case "real":
      return (writer, { numbers }, row) => {
        for (let i = 0; i < field.length; i++) writer.putFloat(numbers[row * field.length + i]);
        return 0;
      };
  }
}

function valueTypeOf(field: Field, { vocabSize }: Tokenizer): ValueType {
  if (field.type === "real") return ValueType.FLOAT32;
  return typeForIds(field.type === "class" ? field.labels.length : vocabSize);
}

export class ExampleMaker {
  private readonly features: { name: string; head: FeatureHead; putValues: ValueWriter }[];
  private readonly maxLength: number;

  constructor(
    { fields, settings }: Definition,
    tokenizer: Tokenizer,
    private readonly maxRecordBytes: number,
  ) {
    this.maxLength = settings.maxLength ?? Infinity;
    this.features = fields
      .map((field, index) => ({
        name: field.name,
        head: new FeatureHead(field.name, valueTypeOf(field, tokenizer)),
        putValues: valueWriterFor(field, index, tokenizer),
      }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** Appends the rows' work records to `out`. Returns each one's size, which is 0 if it is dropped or too long. */
  write(rows: EncodedRows, { place, dropped }: RowSet, out: ByteBuffer): Int32Array {
    const writer = new WorkRecordWriter(out);
    const sizes = new Int32Array(rows.rowStarts.length - 1);
    for (let row = 0; row < sizes.length; row++) {
      if (dropped[row]) continue;
      const start = out.length;
      sizes[row] = this.writeRow(writer, rows, row);
      const excess = sizes[row] > 0 ? sizeOverLimit(out, start, this.maxRecordBytes) : undefined;
      if (excess !== undefined)
        throw new SampleError(
          { ...place, sample: place.sample + row },
          undefined,
          tooLong(excess, this.maxRecordBytes),
        );
    }
    return sizes;
  }

  private writeRow(writer: WorkRecordWriter, rows: EncodedRows, row: number): number {
    const start = writer.out.length;
    writer.begin();
    for (const { head, putValues } of this.features) {
      writer.beginFeature(head);
      if (putValues(writer, rows, row) > this.maxLength) {
        writer.out.length = start;
        return 0;
      }
      writer.endFeature();
    }
    return writer.end();
  }
}
