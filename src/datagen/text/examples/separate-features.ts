// The usual shape of an example, which has a feature for each of the problem's fields.
import type { Framing, IdLists, Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { FeatureHead, ValueType, typeForIds, type WorkRecordWriter } from "../../../formats/work-records.js";
import { ProblemError } from "../../../problem/errors.js";
import { isLabel, type Field } from "../../../problem/fields.js";
import { NoRecord, type LengthLimit, type RowWriter } from "./rows.js";
import { tokenizerOfFeature, type JobTokenizer } from "../vocabulary/feature-tokenizers.js";

const NO_FRAMING: Framing = { start: [], between: [], end: [] };

function putAll(writer: WorkRecordWriter, ids: readonly number[]): void {
  for (let i = 0; i < ids.length; i++) writer.putId(ids[i]);
}

/** How many ids each text keeps so that all fit into `room`. The longest are cut first, as in `transformers`. */
function sharesOfRoom(lengths: number[], room: number): number[] {
  const kept = [...lengths];
  const shortestFirst = [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b]);
  let left = room;
  for (const [place, text] of shortestFirst.entries()) {
    kept[text] = Math.min(lengths[text], Math.floor(left / (lengths.length - place)));
    left -= kept[text];
  }
  return kept;
}

function lengthsOf({ starts }: IdLists, first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, at) => starts[first + at + 1] - starts[first + at]);
}

/**
 * Writes the cells from `first` up to `end` as one sequence, with the special ids around and between them. It runs for
 * every text, so it makes no array or closure unless it has to cut.
 */
function putSequence(
  writer: WorkRecordWriter,
  { start, between, end: closing }: Framing,
  cells: IdLists,
  first: number,
  end: number,
  { maxLength, truncate }: LengthLimit,
): ReturnType<RowWriter> {
  const { ids, starts } = cells;
  const room = maxLength - start.length - Math.max(0, end - first - 1) * between.length - closing.length;
  const isTooLong = starts[end] - starts[first] > room;
  if (isTooLong && (!truncate || room < 0)) return NoRecord.TOO_LONG;
  const kept = isTooLong ? sharesOfRoom(lengthsOf(cells, first, end), room) : undefined;
  putAll(writer, start);
  for (let cell = first; cell < end; cell++) {
    if (cell > first) putAll(writer, between);
    writer.putIds(ids, starts[cell], kept ? starts[cell] + kept[cell - first] : starts[cell + 1]);
  }
  putAll(writer, closing);
  return isTooLong ? "cut" : "whole";
}

/** The texts of a sample come before its numbers, so a text field's index is its cell's. */
function valueWriterFor(field: Field, index: number, tokenizer: Tokenizer | undefined, limit: LengthLimit): RowWriter {
  if (field.type === "class") {
    return (writer, { numbers }, row) => {
      writer.putId(numbers[row]);
      return "whole";
    };
  }
  if (field.type === "real") {
    return (writer, { numbers }, row) => {
      for (let i = 0; i < field.length; i++) writer.putFloat(numbers[row * field.length + i]);
      return "whole";
    };
  }
  const one = isLabel(field) ? NO_FRAMING : tokenizer!.framing("one");
  if (field.type === "text") {
    return (writer, { cells, rowStarts }, row) =>
      putSequence(writer, one, cells, rowStarts[row] + index, rowStarts[row] + index + 1, limit);
  }
  const several = tokenizer!.framing("several");
  return (writer, { cells, rowStarts }, row) => {
    const framing = rowStarts[row + 1] - rowStarts[row] > 1 ? several : one;
    return putSequence(writer, framing, cells, rowStarts[row], rowStarts[row + 1], limit);
  };
}

function valueTypeOf(field: Field, tokenizer: Tokenizer | undefined): ValueType {
  if (field.type === "real") return ValueType.FLOAT32;
  return typeForIds(field.type === "class" ? field.labels.length : tokenizer!.vocabSize);
}

/** A cut that left only special ids would make every example the same. */
export function refuseLimitWithNoRoom(tokenizer: Tokenizer, { maxLength, truncate }: LengthLimit): void {
  if (!truncate) return;
  const { start, end } = tokenizer.framing("one");
  if (maxLength > start.length + end.length) return;
  throw new ProblemError(`A maxLength of ${maxLength} leaves no room for text beside the special ids. Raise it.`);
}

/** `tokenizer` may be left out if no field is text. */
export function separateFeatures(fields: Field[], tokenizer: JobTokenizer | undefined, limit: LengthLimit): RowWriter {
  const tokenizerOf = ({ name }: Field): Tokenizer | undefined => tokenizer && tokenizerOfFeature(tokenizer, name);
  const features = fields
    .map((field, index) => ({
      name: field.name,
      head: new FeatureHead(field.name, valueTypeOf(field, tokenizerOf(field))),
      putValues: valueWriterFor(field, index, tokenizerOf(field), limit),
    }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  return (writer, rows, row) => {
    let outcome: ReturnType<RowWriter> = "whole";
    for (let index = 0; index < features.length; index++) {
      const { head, putValues } = features[index];
      writer.beginFeature(head);
      const written = putValues(writer, rows, row);
      if (written === NoRecord.TOO_LONG) return written;
      if (written === "cut") outcome = written;
      writer.endFeature();
    }
    return outcome;
  };
}
