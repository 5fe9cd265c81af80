// What a text job counts on its way, for the summary and for notices.
import type { IdLists, Tokenizer } from "../../../encoders/core/tokenizer.js";
import { plural } from "../../support/format.js";
import type { JobStatistics } from "../job/pipeline.js";
import type { ProblemSettings } from "../../problem/kinds/problem.js";

/** The counts that units add up. */
export type Tallies = {
  /** The ids of all texts, without the special ones around them. */
  ids?: number;
  unknownIds?: number;
  spelledSpecialTokens?: number;
  pieces?: number;
  /** The pieces that the vocabulary was built from. */
  countedPieces?: number;
  /** The examples that were cut to the greatest length. */
  truncated?: number;
  packs?: number;
  /** The ids of the packs' targets, without spacing. */
  packedIds?: number;
};

export function occurrences(ids: Int32Array, id: number | undefined): number {
  let count = 0;
  if (id === undefined) return count;
  for (let at = ids.indexOf(id); at >= 0; at = ids.indexOf(id, at + 1)) count++;
  return count;
}

export function talliesOf(
  { ids, starts, spelledSpecialTokens = 0 }: IdLists,
  { unknownId }: Pick<Tokenizer, "unknownId">,
): Tallies {
  const all = ids.subarray(0, starts.at(-1));
  return { ids: all.length, unknownIds: occurrences(all, unknownId), spelledSpecialTokens };
}

export function statisticsOf(tallies: Tallies, { packedLength }: ProblemSettings): JobStatistics {
  const { ids, unknownIds = 0, pieces, countedPieces, truncated, packs, packedIds = 0 } = tallies;
  return {
    fill: packs ? packedIds / (packs * packedLength!) : undefined,
    truncated,
    unknownShare: ids ? unknownIds / ids : undefined,
    vocabularyTextShare: pieces && countedPieces ? Math.min(1, countedPieces / pieces) : undefined,
  };
}

/** `canSplit` says whether --split_special_tokens applies. */
export function spelledTokenNotices({ spelledSpecialTokens: count = 0 }: Tallies, canSplit: boolean): string[] {
  if (count === 0) return [];
  const advice = canSplit ? " To keep such text as plain text, pass --split_special_tokens." : "";
  return [
    `The text spells a special token ${count === 1 ? "once" : plural(count, "time")}, and gets its id there.${advice}`,
  ];
}
