// Makes the stored example of each sample, from the ids of its texts.
import { TextRecordWriter } from "../../../formats/text-record-writer.js";
import { WorkRecordWriter, mayExceed, sizeOverLimit, typeForIds } from "../../../formats/work-records.js";
import type { Definition } from "../../../problem/definition.js";
import { SampleError, type SamplePlace } from "../../../problem/errors.js";
import { isConversation, isNumeric } from "../../../problem/fields.js";
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import { tooLong } from "../../../records/record-reader.js";
import { SPELLED_SENTINEL, bareText } from "../objectives/text-rows.js";
import { ColumnMismatch, keptColumns, textColumns } from "./columns.js";
import { conversationSequence, joinedSequence } from "./masked-sequence.js";
import { NoRecord, type EncodedRows, type RowSet, type RowWriter } from "./rows.js";
import { refuseLimitWithNoRoom, separateFeatures } from "./separate-features.js";
import { FeatureTokenizers, type JobTokenizer } from "../vocabulary/feature-tokenizers.js";

function rowWriterFor(definition: Definition, tokenizer: JobTokenizer | undefined): RowWriter {
  const { fields, settings } = definition;
  const limit = { maxLength: settings.maxLength ?? Infinity, truncate: settings.truncate ?? false };
  if (!tokenizer) {
    const putNumbers = separateFeatures(fields.filter(isNumeric), undefined, limit);
    return (writer, rows, row) => {
      writer.putFeatures(textColumns(fields, rows, row));
      return putNumbers(writer, rows, row);
    };
  }
  if (tokenizer instanceof FeatureTokenizers) {
    for (const each of Object.values(tokenizer.byFeature)) refuseLimitWithNoRoom(each, limit);
    return separateFeatures(fields, tokenizer, limit);
  }
  if (settings.objective) return bareText(definition, tokenizer);
  if (isConversation(fields)) return conversationSequence(tokenizer, limit);
  refuseLimitWithNoRoom(tokenizer, limit);
  return settings.decoderOnly ? joinedSequence(tokenizer, limit) : separateFeatures(fields, tokenizer, limit);
}

/** For an example that is nothing but whole texts, a feature for each. */
function textWriterFor(
  { fields, settings, columns }: Definition,
  tokenizer: JobTokenizer,
): TextRecordWriter | undefined {
  if (tokenizer instanceof FeatureTokenizers) return undefined;
  if (settings.truncate || settings.decoderOnly || settings.objective || columns.some(({ isKept }) => isKept))
    return undefined;
  if (!fields.every(({ type }) => type === "text")) return undefined;
  const names = fields.map(({ name }) => name);
  const type = typeForIds(tokenizer.vocabSize);
  return new TextRecordWriter(names, type, tokenizer.framing("one"), settings.maxLength ?? Infinity);
}

export class ExampleMaker {
  private readonly textWriter: TextRecordWriter | undefined;
  private readonly writeRow: RowWriter;
  private readonly keepsColumns: boolean;

  /** Without a tokenizer, the texts are stored as they are. */
  constructor(
    private readonly definition: Definition,
    tokenizer: JobTokenizer | undefined,
    private readonly maxRecordBytes: number,
    private readonly onError: "fail" | "skip" = "fail",
  ) {
    this.writeRow = rowWriterFor(definition, tokenizer);
    this.textWriter = tokenizer && textWriterFor(definition, tokenizer);
    this.keepsColumns = definition.columns.some(({ isKept }) => isKept);
  }

  /** Appends the rows' work records to `out`. Returns each one's size, or a `NoRecord`. A dropped row has 0. */
  write(rows: EncodedRows, set: RowSet, out: ByteBuffer): Int32Array {
    const start = out.length;
    const sizes =
      this.textWriter?.write(rows.cells, rows.rowStarts, set.dropped, out) ?? this.writeEach(rows, set, out);
    // An objective cuts its texts into several examples later.
    const areExamples = this.definition.settings.objective === undefined;
    if (areExamples && mayExceed(out.length - start, this.maxRecordBytes))
      this.refuseLargeRecords(out, start, sizes, set.place);
    return sizes;
  }

  private refuseLargeRecords(records: ByteBuffer, start: number, sizes: Int32Array, place: SamplePlace): void {
    let at = start;
    for (let row = 0; row < sizes.length; row++) {
      if (sizes[row] <= 0) continue;
      const size = sizeOverLimit(records, at, this.maxRecordBytes);
      if (size !== undefined)
        throw new SampleError({ ...place, sample: place.sample + row }, undefined, tooLong(size, this.maxRecordBytes));
      at += sizes[row];
    }
  }

  private writeEach(rows: EncodedRows, { place, dropped, tallies }: RowSet, out: ByteBuffer): Int32Array {
    const writer = new WorkRecordWriter(out);
    const sizes = new Int32Array(rows.rowStarts.length - 1);
    const placeOf = (row: number): SamplePlace => ({ ...place, sample: place.sample + row });
    for (let row = 0; row < sizes.length; row++) {
      if (dropped[row]) continue;
      const start = out.length;
      writer.begin();
      const outcome = this.writeRow(writer, rows, row);
      if (outcome === NoRecord.SPELLS_SENTINEL && this.onError === "fail")
        throw new SampleError(placeOf(row), this.definition.fields[0].key, SPELLED_SENTINEL);
      if (typeof outcome === "number") {
        out.length = start;
        sizes[row] = outcome;
        continue;
      }
      if (outcome === "cut") tallies.truncated = (tallies.truncated ?? 0) + 1;
      if (this.keepsColumns) this.putColumns(writer, rows, row, placeOf(row));
      sizes[row] = writer.end();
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
