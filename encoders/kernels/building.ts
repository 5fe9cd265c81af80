// The inner loops of building a subword vocabulary. Several threads each have an instance, and all share one memory.
// ../subword/builder-kernels.ts is the other side of this list.
import { Job } from "./jobs";
import { creditTokens } from "./passes";
import { countOpenings, growOpenings, placeOpenings, reopenGroups } from "./suffix-trie";

export { allocate } from "./memory";
export { openPasses, pick, prepare } from "./passes";
export { listTaken, mergeRuns, spellInOrder, startSort } from "./picked";
export { addTokens, alphabet, cellsFor, openText, symbolOf } from "./symbol-text";

export function runItem(job: Job, item: i32, thread: i32): void {
  if (job == Job.CountOpenings) countOpenings(item);
  else if (job == Job.PlaceOpenings) placeOpenings(item);
  else if (job == Job.GrowOpenings) growOpenings(item);
  else if (job == Job.ReopenGroups) reopenGroups(item);
  else creditTokens(item, thread);
}
