// The edges of extended grapheme clusters, by the rules of Unicode's Annex 29. Flags are left out: a regional indicator
// has four bytes, so no pair of them is short enough for a character map to treat as one.
import { CharacterClass } from "../../codes";
import { after, byteAt, classes, codeAt } from "./characters";

const ZERO_WIDTH_JOINER = 0x200d;
const HANGUL = CharacterClass.hangulLeading | CharacterClass.hangulVowel | CharacterClass.hangulTrailing;

export function endOfGrapheme(start: usize, end: usize): usize {
  let at = after(start);
  if (at == end) return at;
  if (byteAt(start) == 0x0d && byteAt(at) == 0x0a) return at + 1;
  let last = classes[codeAt(start)];
  if (last & CharacterClass.graphemeControl) return at;
  // Whether the cluster ends in a pictograph and its tail, and then in a joiner too.
  let isInPictograph = (last & CharacterClass.pictograph) != 0;
  let awaitsPictograph = false;
  // Whether the cluster ends in a consonant and its tail, and whether that tail has a linker.
  let isInConjunct = (last & CharacterClass.consonant) != 0;
  let awaitsConsonant = false;
  for (; at < end; at = after(at)) {
    const code = codeAt(at);
    const next = classes[code];
    if (next & CharacterClass.graphemeControl) break;
    const joins =
      (next & CharacterClass.graphemeTail) != 0 ||
      (last & CharacterClass.graphemePrepend) != 0 ||
      (awaitsPictograph && (next & CharacterClass.pictograph) != 0) ||
      (awaitsConsonant && (next & CharacterClass.consonant) != 0) ||
      continuesSyllable(last, next, code);
    if (!joins) break;
    awaitsPictograph = isInPictograph && code == ZERO_WIDTH_JOINER;
    if (!(next & CharacterClass.pictographTail)) isInPictograph = (next & CharacterClass.pictograph) != 0;
    if (next & CharacterClass.conjunctTail) {
      if (isInConjunct && next & CharacterClass.linker) awaitsConsonant = true;
    } else {
      isInConjunct = (next & CharacterClass.consonant) != 0;
      awaitsConsonant = false;
    }
    last = next;
  }
  return at;
}

/** A Hangul character's class says how it ends. A whole syllable starts as a leading consonant does. */
function continuesSyllable(last: i32, next: i32, code: i32): bool {
  if (!(last & HANGUL) || !(next & HANGUL)) return false;
  const isSyllable = code >= 0xac00 && code <= 0xd7a3;
  if (isSyllable || next & CharacterClass.hangulLeading) return (last & CharacterClass.hangulLeading) != 0;
  if (next & CharacterClass.hangulVowel) return !(last & CharacterClass.hangulTrailing);
  return !(last & CharacterClass.hangulLeading);
}
