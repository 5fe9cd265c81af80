// SentencePiece scores a whole text in one running sum of 32-bit floats. When two spellings of a word score nearly the
// same, the rounding of that sum picks one, so the word's ids depend on all the text before it. Most words are no such
// close call, and come from the cache without touching the sum. For the others, this works the sum out from the ids.
import { Text } from "../lists";
import { ids } from "../state";
import { RESTART_SCORE, endScore, findPaths, listSteps, safeScore, startFromScore, widestSwing } from "./unigram";
import { scores, tokenEnd, tokenStart } from "./vocabulary";

/** The sum after the first `summedIds` ids. */
let sum: f32 = 0;
let summedIds = 0;
const respelled = Text.empty();

/** Notes the sum after all the ids so far. */
export function setRunningScore(score: f64): void {
  sum = <f32>score;
  summedIds = ids.length;
}

/** The sum after the first `count` ids. Those since it was last set must be of whole pieces with no close call. */
export function runningScore(count: i32): f64 {
  const items = ids.items;
  const tokenScores = scores.items;
  let total = sum;
  let furthest = abs(total);
  for (let index = summedIds; index < count; index++) {
    total += <f32>tokenScores[items[index]];
    if (abs(total) > furthest) furthest = abs(total);
  }
  if (furthest + widestSwing < RESTART_SCORE) return total;
  // The sum may have restarted in the middle of a token, and only the search itself can tell where.
  respelled.clear();
  for (let index = summedIds; index < count; index++) {
    respelled.append(tokenStart(items[index]), tokenEnd(items[index]));
  }
  startFromScore(sum);
  findPaths(respelled.start, respelled.end);
  return endScore;
}

/** Appends to a new piece's ids what `settle` needs: each token's score, their count, and the piece's `safeScore`. */
export function appendScoreNotes(): void {
  const steps = listSteps(ids);
  ids.push(steps);
  ids.push(<i32>max(safeScore, 0));
}

/**
 * Takes the notes off the piece whose ids start at `first`. If its ids hold for the running score, it adds the piece to
 * that score. Otherwise it takes the ids off too, and returns false.
 */
export function settle(first: i32): bool {
  let total = <f32>runningScore(first);
  const notes = ids.items.from(ids.length - 2);
  const steps = notes[0];
  const holds = abs(total) < <f32>notes[1];
  for (let step = -steps; holds && step < 0; step++) total += reinterpret<f32>(notes[step]);
  ids.length = holds ? ids.length - 2 - steps : first;
  setRunningScore(total);
  return holds;
}
