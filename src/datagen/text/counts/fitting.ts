// Chooses the tokens that a vocabulary is built from: all, or as many of the commonest as --max_memory has room for.
// The choice is a function of the counts and the settings. Nothing here may look at the machine or at the threads.
import type { Census, TrainingMemory } from "../../../../encoders/core/census.js";
import { keepCommonest } from "../../../../encoders/core/token-counts.js";
import type { TokenCounts } from "../../../../encoders/core/token-table.js";
import type { Training, TrainingSettings } from "../../../../encoders/core/tokenizer.js";
import type { VocabularyCut } from "../../../manifest/manifest.js";
import { roundMemoryUp } from "../../../support/memory.js";
import { sum } from "../../job/unit-sizes.js";
import type { CountFile, CountParts } from "./count-files.js";
import { ALL_TOKENS, censusOf, gatherSelected, narrow } from "./selection.js";

/** Node, the thread that builds, and what the stages before it leave behind. */
const PROCESS_BYTES = 140e6;
const SHARE_FOR_BUILDING = 0.92;
const MOST_ADDRESSED_BYTES = 2 ** 32 - 2 ** 24;
/** A token weighs its bytes, and this many more. */
const TOKEN_WEIGHT = 3;
/** No kind of vocabulary takes this much for a unit of weight, so a list that is light enough needs no closer look. */
const MOST_BYTES_FOR_A_WEIGHT = 200;
const LIKELY_BYTES_FOR_A_WEIGHT = 50;
/** Each try keeps a little less than the last one's figures allow, so that few are needed. */
const AIM = 0.96;
/** Of the weight that is kept, one token has at most this share. A longer one is cut short, not left out. */
const LARGEST_SHARE_OF_A_TOKEN = 1 / 8;

export interface FittedCounts {
  counts: TokenCounts;
  /** The number of distinct tokens that there were to choose from. */
  distinctTokens: number;
  cut?: VocabularyCut;
  /** The threads that there is memory for. */
  threads: number;
  /** Whether building needs so much that the memory of merging must be freed first. */
  isLarge: boolean;
}

/** The memory that is left for merging counts, and then for building. */
export function roomFor(maxMemory: number): number {
  return SHARE_FOR_BUILDING * maxMemory - PROCESS_BYTES;
}

const weightOf = ({ bytes, tokens }: Pick<Census, "bytes" | "tokens">): number => bytes + TOKEN_WEIGHT * tokens;

/** A guess, before the counts are merged, at what building from them takes. */
export function likelyTrainingMemory(files: CountFile[], maxMemory: number): number {
  return Math.min(roomFor(maxMemory), LIKELY_BYTES_FOR_A_WEIGHT * sum(files, weightOf));
}

export function fitCounts(
  parts: CountParts,
  training: Training,
  settings: TrainingSettings & { maxVocabTokens?: number },
  maxMemory: number,
): FittedCounts {
  const room = roomFor(maxMemory);
  const sizes = Array.from(parts(), ({ bytes, counts }) => ({ bytes: bytes.length, tokens: counts.length }));
  const distinctTokens = sum(sizes, ({ tokens }) => tokens);
  const mostTokens = Math.min(settings.maxVocabTokens ?? Infinity, training.tokensUsed?.(settings) ?? Infinity);
  const isLight = MOST_BYTES_FOR_A_WEIGHT * sum(sizes, weightOf) <= Math.min(room, MOST_ADDRESSED_BYTES);
  if (isLight && sizes.length === 1) {
    const [all] = parts();
    return { counts: keepCommonest(all, mostTokens), distinctTokens, threads: Infinity, isLarge: false };
  }

  const memoryFor = (census: Census): TrainingMemory => {
    const memory = training.memoryFor?.(census, settings) ?? { resident: 0, addressed: 0 };
    // The list itself is held too, and once more if it is copied without the special tokens or the rarest.
    const lists = settings.specialTokens?.length || census.tokens > mostTokens ? 2 : 1;
    return { ...memory, resident: memory.resident + lists * (census.bytes + 16 * census.tokens) };
  };
  const shareThatFits = ({ resident, addressed }: TrainingMemory): number =>
    Math.min(room / resident, MOST_ADDRESSED_BYTES / addressed);

  let selection = distinctTokens > mostTokens ? narrow(parts, ALL_TOKENS, () => 1, mostTokens) : ALL_TOKENS;
  let census = censusOf(parts, selection);
  const exact = memoryFor(census);
  const isCut = !isLight && shareThatFits(exact) < 1;
  let wanted = Infinity;
  while (isCut && shareThatFits(memoryFor(census)) < 1 && wanted > 1) {
    wanted = Math.ceil(AIM * shareThatFits(memoryFor(census)) * Math.min(wanted, weightOf(census)));
    const longest = Math.max(4, Math.floor(LARGEST_SHARE_OF_A_TOKEN * wanted));
    selection = narrow(parts, { ...selection, longest }, (length) => length + TOKEN_WEIGHT, wanted);
    census = censusOf(parts, selection);
  }

  const counts = keepCommonest(gatherSelected(parts, selection, census), mostTokens);
  const { resident, addressed, perThread = Infinity } = memoryFor(census);
  const spare = Math.max(0, Math.min(room - resident, MOST_ADDRESSED_BYTES - addressed));
  const fitted = { counts, distinctTokens, threads: 1 + Math.floor(spare / perThread), isLarge: true };
  if (!isCut) return fitted;
  const canBeExact = exact.addressed <= MOST_ADDRESSED_BYTES;
  const memoryForExact = canBeExact ? roundMemoryUp((exact.resident + PROCESS_BYTES) / SHARE_FOR_BUILDING) : undefined;
  return { ...fitted, cut: { maxMemory, keptTokens: counts.counts.length, distinctTokens, memoryForExact } };
}
