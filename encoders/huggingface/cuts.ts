// Decides where raw text may be cut into pieces that encode alone. Any answer but `nowhere` is a claim about all of the
// tokenizer's steps together, so only the combinations below get one. With `nowhere`, the ids are the same, and the
// engine still encodes each distinct word once, but it normalizes and splits all of the text.
import { decodeUtf8 } from "../platform/index.js";
import { mapsSpace } from "../published/character-map.js";
import { CharacterClass, Cut, Normalizer, Pattern, PreTokenizer } from "../published/codes.js";
import { MARKER, type NormalizerStep, type PreTokenizerStep } from "../published/engine.js";

function textOf(bytes: Uint8Array | undefined): string {
  return bytes ? decodeUtf8(bytes) : "";
}

/** Whether the step turns every space into "▁". */
export function marksSpaces({ kind, first, second }: NormalizerStep): boolean {
  return kind === Normalizer.replace && textOf(first) === " " && textOf(second) === MARKER;
}

function patternCut(normalizers: NormalizerStep[], steps: PreTokenizerStep[]): Cut {
  // NFC joins nothing to an ASCII character that follows it, and keeps each character's class.
  const isComposing = ({ kind, setting }: NormalizerStep): boolean => {
    return kind === Normalizer.normalForm && setting === CharacterClass.unstableNFC;
  };
  if (!normalizers.every(isComposing) || steps.length > 2) return Cut.nowhere;
  const [{ kind, setting }] = steps;
  const isGpt2 = steps.at(-1)!.setting === Pattern.gpt2;
  if (steps.length === 1) return isGpt2 ? Cut.gpt2 : Cut.tiktoken;
  const isHarmless = kind === PreTokenizer.prefixSpace || setting === CharacterClass.numeric;
  return isGpt2 && isHarmless ? Cut.gpt2 : Cut.nowhere;
}

/** Whether a space comes out of the step at the start of its piece, and nothing before the space affects what follows. */
function keepsSpaces(step: NormalizerStep): boolean {
  if (step.kind === Normalizer.replace) return !textOf(step.first).includes(" ");
  if (step.kind === Normalizer.replaceSpaceRuns) return textOf(step.second) === " ";
  if (step.kind === Normalizer.characterMap) return !mapsSpace(step.first!);
  return true;
}

/** What BERT's normalizer is made of. None of it joins an ASCII punctuation mark to a neighbour, or removes one. */
function keepsPunctuation({ kind, setting }: NormalizerStep): boolean {
  if (kind === Normalizer.normalForm) return setting === CharacterClass.unstableNFD;
  return [Normalizer.lowercase, Normalizer.remove, Normalizer.plainSpaces, Normalizer.padChinese].includes(kind);
}

export function chooseCut(normalizers: NormalizerStep[], steps: PreTokenizerStep[]): Cut {
  if (steps.at(-1)?.kind === PreTokenizer.pattern) return patternCut(normalizers, steps);

  const last = normalizers.at(-1);
  const marksRuns = last?.kind === Normalizer.replaceSpaceRuns && textOf(last.second) === MARKER;
  const endsByMarking = last !== undefined && (marksSpaces(last) || marksRuns);
  const others = endsByMarking ? normalizers.slice(0, -1) : normalizers;
  if (!others.every(keepsSpaces)) return Cut.nowhere;

  const [first, second] = steps;
  if (first?.kind === PreTokenizer.dropClass && !endsByMarking) {
    const isBert = second?.setting === CharacterClass.punctuation && normalizers.every(keepsPunctuation);
    return isBert ? Cut.aroundPunctuation : Cut.beforeSpaces;
  }
  const hasOnlyMarkers = first?.kind === PreTokenizer.markSpaces || (last !== undefined && marksSpaces(last));
  const splitting = first?.kind === PreTokenizer.markSpaces ? second : first;
  const splitsAtMarkers = [PreTokenizer.splitAtMarkers, PreTokenizer.splitAtFreeMarkers].includes(splitting?.kind);
  return hasOnlyMarkers && splitsAtMarkers ? Cut.beforeSpaces : Cut.nowhere;
}
