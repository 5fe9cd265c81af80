// Learns BPE merges from the counts of distinct pieces: the commonest pair of neighbouring tokens becomes a new token,
// again and again. Hugging Face's trainer gives the same merges. ./kernels does the work.
import { Kernels, TOKENS_IN_A_CALL, instantiate, outOfMemory, type BaseExports } from "../core/kernels.js";
import type { TokenCounts } from "../core/token-table.js";
import { isShortOfAddresses } from "../platform/index.js";

/** What ./kernels/merging.ts exports. */
interface MergingExports extends BaseExports {
  openMerging(byteCount: number, counts: number, mergeCount: number, lengthLimit: number): void;
  countPieces(bytes: number, offsets: number, byteIds: number, first: number, end: number): void;
  openLists(): void;
  listBytePairs(first: number, end: number): void;
  mergeCommonest(out: number): boolean;
}

/** The ids of two tokens. The bytes have the ids below 256, and each merge makes the next id. */
export type Merge = [left: number, right: number];

export interface MergeSettings {
  /** The id of each byte. The order matters, since it breaks ties. */
  byteIds: readonly number[];
  mergeCount: number;
  /** Tokens have fewer bytes than this. */
  lengthLimit: number;
}

const PLACES_IN_A_CALL = 2 ** 15;
/** With more, the kernels' 32-bit sizes would wrap around before their memory ran out. */
const MOST_BYTES = 2 ** 28;
const RESERVED_FOR_A_BYTE = 44;

/** There are fewer merges than `mergeCount` if the pieces have no pair left. */
export function learnMerges({ bytes, offsets, counts }: TokenCounts, settings: MergeSettings): Merge[] {
  const byteCount = offsets[counts.length];
  if (byteCount > MOST_BYTES) outOfMemory();
  const mergeCount = Math.min(settings.mergeCount, byteCount);
  const call = instantiate<MergingExports>("merging");
  const kernels = new Kernels(call);
  // Such a memory is copied as it grows, which costs nothing while it is empty.
  if (isShortOfAddresses()) kernels.reserve(RESERVED_FOR_A_BYTE * byteCount);

  call.openMerging(byteCount, kernels.copyIn(counts), mergeCount, Math.min(settings.lengthLimit, MOST_BYTES));
  const bytesAt = kernels.copyIn(bytes);
  const offsetsAt = kernels.copyIn(offsets);
  const byteIdsAt = kernels.copyIn(Uint8Array.from(settings.byteIds));
  for (let first = 0; first < counts.length; first += TOKENS_IN_A_CALL) {
    call.countPieces(bytesAt, offsetsAt, byteIdsAt, first, Math.min(counts.length, first + TOKENS_IN_A_CALL));
  }
  call.openLists();
  for (let first = 0; first < byteCount; first += PLACES_IN_A_CALL) {
    call.listBytePairs(first, Math.min(byteCount, first + PLACES_IN_A_CALL));
  }

  const merges: Merge[] = [];
  const out = kernels.allocate(2 * Int32Array.BYTES_PER_ELEMENT);
  while (merges.length < mergeCount && call.mergeCommonest(out)) {
    merges.push([kernels.words[out >>> 2], kernels.words[(out >>> 2) + 1]]);
  }
  return merges;
}
