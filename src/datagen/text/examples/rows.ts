// What the writers of examples work on.
import type { IdLists, Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import type { WorkRecordWriter } from "../../../formats/work-records.js";
import type { SamplePlace } from "../../../problem/errors.js";
import type { Tallies } from "../statistics.js";

/** Samples whose texts have become ids. Sample `r` has the cells from `rowStarts[r]` up to `rowStarts[r + 1]`. */
export interface EncodedRows {
  cells: IdLists;
  rowStarts: Int32Array;
  numbers: Float64Array;
  /** For conversations, whether a model is to learn each of the cells' ids. */
  lossMask?: Uint8Array;
  /** With no vocabulary, the texts themselves. */
  texts?: Utf8Texts;
  /** The JSON of each row's further columns. */
  columns?: Utf8Texts;
}

export interface RowSet {
  /** The place of the first row. */
  place: SamplePlace;
  /** Has 1 for each row that a step has dropped. */
  dropped: Uint8Array;
  /** What is counted on the way is added to this. */
  tallies: Tallies;
}

/** Why a row has no record. These stand in the place of its size. */
export const NoRecord = {
  TOO_LONG: 0,
  NOTHING_TO_LEARN: -1,
  BROKEN_CONVERSATION: -2,
  EMPTY_TEXT: -3,
  SPELLS_SENTINEL: -4,
} as const;
export type NoRecord = (typeof NoRecord)[keyof typeof NoRecord];

const CAUSES = {
  [NoRecord.NOTHING_TO_LEARN]: { step: "chat_template", reason: "nothing to learn" },
  [NoRecord.BROKEN_CONVERSATION]: { step: "chat_template", reason: "broken conversation" },
  [NoRecord.EMPTY_TEXT]: { step: "objective", reason: "no ids" },
  [NoRecord.SPELLS_SENTINEL]: { step: "objective", reason: "spells a sentinel" },
};

/** Writes a row's features into the record that has been begun. */
export type RowWriter = (writer: WorkRecordWriter, rows: EncodedRows, row: number) => "whole" | "cut" | NoRecord;

export interface LengthLimit {
  maxLength: number;
  /** Whether a longer feature is cut. If not, its example is dropped. */
  truncate: boolean;
}

/** The words under which rows with no record are counted. */
export function reasonFor(why: NoRecord, maxLength: number | undefined): string {
  if (why === NoRecord.TOO_LONG) return `longer than ${maxLength} ids`;
  return CAUSES[why].reason;
}

/** What --dropped names as the step that left such a row out. */
export function stepFor(why: NoRecord): string {
  return why === NoRecord.TOO_LONG ? "max_length" : CAUSES[why].step;
}
