// The steps that change a text before it is cut into words.
import { Column, allocate } from "../../../kernels/memory";
import { isBetween } from "../../../kernels/vectors";
import { CharacterClass, Normalizer, SpaceRule } from "../../codes";
import { Ints, Text, areEqual } from "../lists";
import { tokenTrie } from "../models/vocabulary";
import { Place, findings } from "../state";
import { mapGraphemes, mapLongestKeys, plainBytesOf, protectTokens } from "./character-map";
import { SPACE, after, byteAt, codeAt, isOf, skipClass, skipClassBackwards, skipToClass } from "./characters";

/** JavaScript puts the text into the normal form that has this `unstable` class, and writes it with `extendText`. */
declare function writeNormalForm(form: i32, start: usize, end: usize, out: Text): void;

/** Adds `length` bytes to a text, and returns their address. */
export function extendText(text: Text, length: usize): usize {
  text.reserve(length);
  text.end += length;
  return text.end - length;
}

@unmanaged
class Step {
  kind: i32;
  setting: i32;
  first: Text;
  second: Text;
  output: Text;
  /** For a character map, what `plainBytesOf` gives. */
  isPlain: Column<bool>;
}

const steps = Ints.empty();

/** The step's two strings lie end to end, from `start` to `middle` and from there to `end`. */
export function addNormalizer(kind: i32, setting: i32, start: usize, middle: usize, end: usize): void {
  const step = changetype<Step>(allocate(offsetof<Step>()));
  step.kind = kind;
  step.setting = setting;
  step.first = Text.empty();
  step.first.append(start, middle);
  step.second = Text.empty();
  step.second.append(middle, end);
  step.output = Text.empty();
  steps.push(changetype<i32>(step));
  if (kind == Normalizer.sentencePiece) protectTokens(tokenTrie(true));
  if (kind == Normalizer.sentencePiece || kind == Normalizer.characterMap) step.isPlain = plainBytesOf(step.first);
}

export function hasNormalizers(): bool {
  return steps.length > 0;
}

/** Where the text that `normalize` last gave ends. */
export let normalizedEnd: usize = 0;

/** Runs all steps, and returns where the result starts. It is good until the next call. */
export function normalize(start: usize, end: usize, place: i32): usize {
  let current = start;
  normalizedEnd = end;
  for (let index = 0; index < steps.length && current < normalizedEnd; index++) {
    const step = changetype<Step>(steps.items[index]);
    if (!mayChange(step, current, normalizedEnd)) continue;
    step.output.clear();
    apply(step, current, normalizedEnd, place, step.output);
    current = step.output.start;
    normalizedEnd = step.output.end;
    // If the first piece vanishes, the next one is the start of the text.
    const isStartLost = current == normalizedEnd && place != Place.insideSegment;
    if (isStartLost && !treatsPiecesAlike(step)) findings.needsNext = true;
  }
  return current;
}

function treatsPiecesAlike(step: Step): bool {
  return step.kind == Normalizer.sentencePiece && (step.setting & SpaceRule.removeExtra) != 0;
}

function mayChange(step: Step, start: usize, end: usize): bool {
  // The first steps of `Normalizer` change only characters of their class, and never printable ASCII.
  if (step.kind > Normalizer.padChinese) return true;
  return skipToClass(skipPrintableAscii(start, end), end, step.setting) < end;
}

function skipPrintableAscii(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const others = i8x16.bitmask(isBetween(v128.load(at), 0x20, 0x7f - 0x20)) ^ 0xffff;
    if (others != 0) return min(end, at + ctz(others));
  }
  return end;
}

function apply(step: Step, start: usize, end: usize, place: i32, out: Text): void {
  switch (step.kind) {
    case Normalizer.normalForm:
      return writeNormalForm(step.setting, start, end, out);
    case Normalizer.lowercase:
      return lowercase(start, end, out);
    case Normalizer.remove:
      return remove(step.setting, start, end, out);
    case Normalizer.plainSpaces:
      return plainSpaces(start, end, out);
    case Normalizer.padChinese:
      return padChinese(start, end, out);
    case Normalizer.replace:
      return replace(step.first, step.second, start, end, out);
    case Normalizer.replaceSpaceRuns:
      return replaceSpaceRuns(step.second, start, end, out);
    case Normalizer.prepend:
      if (place != Place.insideSegment) out.append(step.second.start, step.second.end);
      return out.append(start, end);
    case Normalizer.stripStart:
      return out.append(place == Place.insideSegment ? start : skipClass(start, end, CharacterClass.space), end);
    case Normalizer.stripEnd:
      out.append(start, skipClassBackwards(start, end, CharacterClass.space));
      if (out.length < <i32>(end - start)) findings.needsNext = true;
      return;
    case Normalizer.characterMap:
      return mapGraphemes(step.first, step.isPlain, start, end, out);
    case Normalizer.sentencePiece:
      return mapLongestKeys(step.first, step.isPlain, step.setting, start, end, place, out);
  }
}

/** No character from here up has a lower case. */
const CASED_LIMIT = 0x20000;
/** What lowercasing adds to each code point. */
const lowercaseShifts = Column.ofLength<i32>(CASED_LIMIT);

export function setLowercase(capital: i32, small: i32): void {
  lowercaseShifts[capital] = small - capital;
}

function lowercase(start: usize, end: usize, out: Text): void {
  for (let at = start; at < end; at = after(at)) {
    const code = codeAt(at);
    if (code == 0x130) {
      // "İ" is the one character that becomes two: "i" and a dot above.
      out.pushCode(0x69);
      out.pushCode(0x307);
    } else {
      out.pushCode(code < CASED_LIMIT ? code + lowercaseShifts[code] : code);
    }
  }
}

function remove(characterClass: i32, start: usize, end: usize, out: Text): void {
  for (let at = start; at < end; at = after(at)) {
    if (!isOf(at, characterClass)) out.append(at, after(at));
  }
}

function plainSpaces(start: usize, end: usize, out: Text): void {
  for (let at = start; at < end; at = after(at)) out.pushCode(isOf(at, CharacterClass.space) ? SPACE : codeAt(at));
}

function padChinese(start: usize, end: usize, out: Text): void {
  for (let at = start; at < end; at = after(at)) {
    const isChinese = isOf(at, CharacterClass.chinese);
    if (isChinese) out.pushByte(SPACE);
    out.append(at, after(at));
    if (isChinese) out.pushByte(SPACE);
  }
}

function replace(pattern: Text, content: Text, start: usize, end: usize, out: Text): void {
  const length = <usize>pattern.length;
  const firstByte = byteAt(pattern.start);
  let at = start;
  while (at < end) {
    if (byteAt(at) == firstByte && length <= end - at && areEqual(at, pattern.start, length)) {
      out.append(content.start, content.end);
      at += length;
    } else {
      out.pushByte(byteAt(at));
      at++;
    }
  }
}

function replaceSpaceRuns(content: Text, start: usize, end: usize, out: Text): void {
  let at = start;
  while (at < end) {
    let runEnd = at;
    while (runEnd < end && byteAt(runEnd) == SPACE) runEnd++;
    if (runEnd - at >= 2) out.append(content.start, content.end);
    else out.pushByte(byteAt(at));
    at = max(runEnd, at + 1);
  }
  if (byteAt(end - 1) == SPACE) findings.needsNext = true;
}
