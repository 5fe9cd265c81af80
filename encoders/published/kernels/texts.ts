// Encodes whole texts: takes the added tokens out, and hands on the segments between them.
import { Column } from "../../kernels/memory";
import { emptyCache } from "./cache";
import { emptyFront } from "./look-up";
import { cacheWordsShorterThan, encodeWord, hasModel } from "./models/model";
import { encodeSegment } from "./pieces";
import { Place, findings, ids } from "./state";
import { AddedTokens, normalizedTokens, rawTokens } from "./text/added-tokens";
import { hasNormalizers, normalize, normalizedEnd } from "./text/normalizers";
import { preTokenize } from "./text/pre-tokenizers";

export function startBatch(expectedIds: i32): void {
  ids.length = 0;
  ids.reserve(expectedIds);
  findings.spelledSpecialTokens = 0;
}

/**
 * Encodes the texts from `first` up to `end`, and notes in `starts[i + 1]` how many ids there are after text `i`. It
 * returns the index of a text that needs an unknown token that the model lacks, or else -1.
 */
export function encodeTexts(bytes: usize, bounds: Column<i32>, first: i32, end: i32, starts: Column<i32>): i32 {
  for (let text = first; text < end; text++) {
    splitAtTokens(rawTokens, bytes + bounds[2 * text], bytes + bounds[2 * text + 1], Place.textStart);
    starts[text + 1] = ids.length;
    if (findings.lacksUnknown) {
      // The cache must not pass the failed piece off as encoded.
      emptyCache();
      emptyFront();
      findings.lacksUnknown = false;
      return text;
    }
  }
  return -1;
}

export function idsAddress(): usize {
  return changetype<usize>(ids.items);
}

export function spelledSpecialTokens(): i32 {
  return findings.spelledSpecialTokens;
}

function splitAtTokens(tokens: AddedTokens, start: usize, end: usize, place: i32): void {
  let segment = start;
  let from = start;
  while (tokens.find(start, end, from, segment)) {
    if (segment < tokens.start) handOn(tokens, segment, tokens.start, segment == start ? place : Place.segmentStart);
    if (hasModel()) ids.push(tokens.id);
    else encodeWord(tokens.start, tokens.end);
    findings.spelledSpecialTokens += <i32>tokens.isSpecial;
    segment = tokens.end;
    // As in the oracle, the search goes on in the white space that the token stripped.
    from = tokens.spellingEnd;
  }
  if (segment < end) handOn(tokens, segment, end, segment == start ? place : Place.segmentStart);
}

/** Takes a stretch that has none of `tokens` to the next step. */
function handOn(tokens: AddedTokens, start: usize, end: usize, place: i32): void {
  if (tokens == normalizedTokens && hasNormalizers()) {
    cacheWordsShorterThan(usize.MAX_VALUE);
    preTokenize(0, start, end, place);
  } else if (tokens == normalizedTokens || normalizedTokens.isEmpty) {
    encodeSegment(start, end, place);
  } else {
    const normalized = normalize(start, end, place);
    splitAtTokens(normalizedTokens, normalized, normalizedEnd, place);
  }
}
