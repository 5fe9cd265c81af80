// With an objective, a sample's work record is its bare ids. The pairs are made as its shard is written.
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { FeatureHead, typeForIds } from "../../../formats/work-records.js";
import type { Definition } from "../../../problem/definition.js";
import { NoRecord, type RowWriter } from "../examples/rows.js";
import { planObjective } from "./objective-plan.js";

export const SPELLED_SENTINEL =
  "it spells a sentinel such as <extra_id_0>, which could not be told from a hidden span. Change the text, or pass " +
  "--on_error=skip to leave such texts out.";

export function bareText(definition: Definition, tokenizer: Tokenizer): RowWriter {
  const head = new FeatureHead("targets", typeForIds(tokenizer.vocabSize));
  const isSentinel = new Uint8Array(tokenizer.vocabSize);
  for (const id of planObjective(definition, tokenizer).sentinels) isSentinel[id] = 1;
  return (writer, { cells: { ids, starts }, rowStarts }, row) => {
    const start = starts[rowStarts[row]];
    const end = starts[rowStarts[row] + 1];
    if (start === end) return NoRecord.EMPTY_TEXT;
    for (let at = start; at < end; at++) if (isSentinel[ids[at]]) return NoRecord.SPELLS_SENTINEL;
    writer.beginFeature(head);
    writer.putIds(ids, start, end);
    writer.endFeature();
    return "whole";
  };
}
