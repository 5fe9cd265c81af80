// Examples for a decoder-only model: one sequence, and a mask that says which of its ids the model is to learn.
import { IntList } from "../../../../encoders/core/growing.js";
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { LOSS_MASK } from "../../../formats/shard-format.js";
import { FeatureHead, ValueType, typeForIds, type WorkRecordWriter } from "../../../formats/work-records.js";
import { NoRecord, type LengthLimit, type RowWriter } from "./rows.js";

const MASK_HEAD = new FeatureHead(LOSS_MASK, ValueType.UINT16);

/** A sequence that is being put together. */
class MaskedSequence {
  private readonly ids = new IntList();
  private readonly mask = new IntList();
  private readonly head: FeatureHead;

  constructor(
    vocabSize: number,
    private readonly limit: LengthLimit,
  ) {
    this.head = new FeatureHead("targets", typeForIds(vocabSize));
  }

  clear(): void {
    this.ids.length = 0;
    this.mask.length = 0;
  }

  append(ids: ArrayLike<number>, mask: 0 | 1 | Uint8Array): void {
    this.ids.pushAll(ids);
    if (typeof mask !== "number") return this.mask.pushAll(mask);
    this.mask.reserve(ids.length).fill(mask, this.mask.length, this.ids.length);
    this.mask.length = this.ids.length;
  }

  /** `closing` has the ids that a sequence must still end with when it is cut. */
  write(writer: WorkRecordWriter, closing: readonly number[]): ReturnType<RowWriter> {
    const { maxLength, truncate } = this.limit;
    const isTooLong = this.ids.length > maxLength;
    if (isTooLong && !truncate) return NoRecord.TOO_LONG;
    if (isTooLong) {
      this.ids.length = Math.max(0, maxLength - closing.length);
      this.mask.length = this.ids.length;
      // The closing ids are learned only where they end a text that is learned.
      this.append(closing, this.mask.view().at(-1) === 1 ? 1 : 0);
    }
    if (!this.mask.view().includes(1)) return NoRecord.NOTHING_TO_LEARN;
    for (const [head, values] of [[this.head, this.ids] as const, [MASK_HEAD, this.mask] as const]) {
      writer.beginFeature(head);
      writer.putIds(values.view());
      writer.endFeature();
    }
    return isTooLong ? "cut" : "whole";
  }
}

/** All of a sample's texts end to end, with the targets last. The loss is on the targets and the ids that close them. */
export function joinedSequence(tokenizer: Tokenizer, limit: LengthLimit): RowWriter {
  const sequence = new MaskedSequence(tokenizer.vocabSize, limit);
  const { start, end } = tokenizer.framing("one");
  return (writer, { cells: { ids, starts }, rowStarts }, row) => {
    const targets = rowStarts[row + 1] - 1;
    sequence.clear();
    sequence.append(start, 0);
    sequence.append(ids.subarray(starts[rowStarts[row]], starts[targets]), 0);
    sequence.append(ids.subarray(starts[targets], starts[targets + 1]), 1);
    sequence.append(end, 1);
    return sequence.write(writer, end);
  };
}

/** A conversation, whose template has put in all the special ids. */
export function conversationSequence(tokenizer: Tokenizer, limit: LengthLimit): RowWriter {
  const sequence = new MaskedSequence(tokenizer.vocabSize, limit);
  return (writer, { cells, rowStarts, lossMask }, row) => {
    const [from, to] = [cells.starts[rowStarts[row]], cells.starts[rowStarts[row + 1]]];
    const [ids, mask] = [cells.ids.subarray(from, to), lossMask!.subarray(from, to)];
    if (from === to) return NoRecord.BROKEN_CONVERSATION;
    const endOfTurn = mask.lastIndexOf(1);
    if (endOfTurn < 0) return NoRecord.NOTHING_TO_LEARN;
    sequence.clear();
    sequence.append(ids, mask);
    return sequence.write(writer, [ids[endOfTurn]]);
  };
}
