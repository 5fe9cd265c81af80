// The inner loops of building a subword vocabulary. Several threads each have an instance, and all share one memory.
// ../t2t/subword/builder-kernels.ts has the TypeScript types of these exports.
import { Sweep } from "./sweeps";
import { creditTokens } from "./passes";
import { countOpenings, growOpenings, placeOpenings, reopenGroups } from "./suffix-trie";

export { allocate } from "./memory";
export { openPasses, pick, prepare } from "./passes";
export { listTaken, mergeRuns, spellInOrder, startSort } from "./picked";
export { addTokens, alphabet, cellsFor, openText, symbolOf } from "./symbol-text";

export function runItem(sweep: Sweep, item: i32, thread: i32): void {
  if (sweep == Sweep.CountOpenings) countOpenings(item);
  else if (sweep == Sweep.PlaceOpenings) placeOpenings(item);
  else if (sweep == Sweep.GrowOpenings) growOpenings(item);
  else if (sweep == Sweep.ReopenGroups) reopenGroups(item);
  else creditTokens(item, thread);
}
