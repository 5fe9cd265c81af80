// Makes the stored example of each sample, from the ids of its texts.
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { WorkRecordWriter, sizeOverLimit } from "../../../formats/work-records.js";
import type { Definition } from "../../../problem/definition.js";
import { SampleError, type SamplePlace } from "../../../problem/errors.js";
import { isConversation, isNumeric } from "../../../problem/fields.js";
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import { tooLong } from "../../../records/record-reader.js";
import { ColumnMismatch, keptColumns, textColumns } from "./columns.js";
import { conversationSequence, joinedSequence } from "./masked-sequence.js";
import type { EncodedRows, RowSet, RowWriter } from "./rows.js";
import { refuseLimitWithNoRoom, separateFeatures } from "./separate-features.js";

function rowWriterFor({ fields, settings }: Definition, tokenizer: Tokenizer | undefined): RowWriter {
  const limit = { maxLength: settings.maxLength ?? Infinity, truncate: settings.truncate ?? false };
  if (!tokenizer) {
    const putNumbers = separateFeatures(fields.filter(isNumeric), undefined, limit);
    return (writer, rows, row) => {
      writer.putFeatures(textColumns(fields, rows, row));
      return putNumbers(writer, rows, row);
    };
  }
  if (isConversation(fields)) return conversationSequence(tokenizer, limit);
  refuseLimitWithNoRoom(tokenizer, limit);
  return settings.decoderOnly ? joinedSequence(tokenizer, limit) : separateFeatures(fields, tokenizer, limit);
}

export class ExampleMaker {
  private readonly writeRow: RowWriter;
  private readonly keepsColumns: boolean;

  /** Without a tokenizer, the texts are stored as they are. */
  constructor(
    private readonly definition: Definition,
    tokenizer: Tokenizer | undefined,
    private readonly maxRecordBytes: number,
  ) {
    this.writeRow = rowWriterFor(definition, tokenizer);
    this.keepsColumns = definition.columns.some(({ isKept }) => isKept);
  }

  /** Appends the rows' work records to `out`. Returns each one's size, or a `NoRecord`. A dropped row has 0. */
  write(rows: EncodedRows, { place, dropped, tallies }: RowSet, out: ByteBuffer): Int32Array {
    const writer = new WorkRecordWriter(out);
    const sizes = new Int32Array(rows.rowStarts.length - 1);
    const placeOf = (row: number): SamplePlace => ({ ...place, sample: place.sample + row });
    for (let row = 0; row < sizes.length; row++) {
      if (dropped[row]) continue;
      const start = out.length;
      writer.begin();
      const outcome = this.writeRow(writer, rows, row);
      if (typeof outcome === "number") {
        out.length = start;
        sizes[row] = outcome;
        continue;
      }
      if (outcome === "cut") tallies.truncated = (tallies.truncated ?? 0) + 1;
      if (this.keepsColumns) this.putColumns(writer, rows, row, placeOf(row));
      sizes[row] = writer.end();
      const excess = sizeOverLimit(out, start, this.maxRecordBytes);
      if (excess !== undefined) throw new SampleError(placeOf(row), undefined, tooLong(excess, this.maxRecordBytes));
    }
    return sizes;
  }

  private putColumns(writer: WorkRecordWriter, rows: EncodedRows, row: number, place: SamplePlace): void {
    try {
      writer.putFeatures(keptColumns(this.definition.columns, rows, row));
    } catch (error) {
      throw error instanceof ColumnMismatch ? new SampleError(place, error.key, error.message) : error;
    }
  }
}
