// Picks the commonest tokens from counts that need not fit in memory. What is picked depends on the counts alone, not
// on their order or on how they are divided into parts.
import { CensusTaker, type Census } from "../../../../encoders/core/census.js";
import { TIE_BREAKS, tieBreakOf } from "../../../../encoders/core/token-counts.js";
import type { TokenCounts } from "../../../../encoders/core/token-table.js";
import type { CountParts } from "./count-files.js";

/** A token's rank is its count, and among equal counts its `tieBreakOf`. */
interface Rank {
  count: number;
  tieBreak: number;
}

/** The tokens of this rank or a higher one, each cut short to at most `longest` bytes. */
export interface Selection extends Rank {
  longest: number;
}

export const ALL_TOKENS: Selection = { count: 0, tieBreak: 0, longest: Infinity };

type Visit = (part: TokenCounts, token: number, start: number, end: number) => void;

function visitSelected(parts: CountParts, { count, tieBreak, longest }: Selection, visit: Visit): void {
  for (const part of parts()) {
    const { bytes, offsets, counts } = part;
    for (let token = 0; token < counts.length; token++) {
      if (counts[token] < count) continue;
      if (counts[token] === count && tieBreakOf(part, token) < tieBreak) continue;
      const start = offsets[token];
      let end = offsets[token + 1];
      if (end - start > longest) {
        end = start + longest;
        while ((bytes[end] & 0xc0) === 0x80) end--;
      }
      visit(part, token, start, end);
    }
  }
}

export function censusOf(parts: CountParts, selection: Selection): Census {
  const taker = new CensusTaker();
  visitSelected(parts, selection, ({ bytes, counts }, token, start, end) =>
    taker.add(bytes, start, end, counts[token]),
  );
  return taker.result();
}

/**
 * The fewest of the selected tokens, from the commonest down, whose weights reach `wanted`, and with them all that have
 * the same rank as the last. `weigh` gives a whole number for a token's length in bytes.
 */
export function narrow(
  parts: CountParts,
  selection: Selection,
  weigh: (length: number) => number,
  wanted: number,
): Selection {
  const byCount = new Map<number, number>();
  visitSelected(parts, selection, ({ counts }, token, start, end) => {
    byCount.set(counts[token], (byCount.get(counts[token]) ?? 0) + weigh(end - start));
  });
  let missing = wanted;
  for (const [count, weight] of [...byCount].sort(([a], [b]) => b - a)) {
    if (weight < missing) {
      missing -= weight;
      continue;
    }
    const byTieBreak = new Float64Array(TIE_BREAKS);
    visitSelected(parts, selection, (part, token, start, end) => {
      if (part.counts[token] === count) byTieBreak[tieBreakOf(part, token)] += weigh(end - start);
    });
    let tieBreak = TIE_BREAKS;
    while (missing > 0) {
      tieBreak--;
      missing -= byTieBreak[tieBreak];
    }
    return { ...selection, count, tieBreak };
  }
  return selection;
}

/** The selected tokens in one list, which has a token twice if two were cut short to the same start. */
export function gatherSelected(parts: CountParts, selection: Selection, census: Census): TokenCounts {
  const bytes = new Uint8Array(census.bytes);
  const offsets = new Int32Array(census.tokens + 1);
  const counts = new Float64Array(census.tokens);
  let filled = 0;
  visitSelected(parts, selection, (part, token, start, end) => {
    let to = offsets[filled];
    for (let at = start; at < end; at++) bytes[to++] = part.bytes[at];
    counts[filled] = part.counts[token];
    filled++;
    offsets[filled] = to;
  });
  return { bytes, offsets, counts };
}
