// The steps that cut a normalized text into words. Each hands its results to the next, and the last to the model.
import { allocate } from "../../../kernels/memory";
import { CharacterClass, PreTokenizer, Prefix } from "../../codes";
import { Ints, Text } from "../lists";
import { encodeWord } from "../models/model";
import { Place, findings } from "../state";
import { MARKER, SPACE, after, before, byteAt, isMarkerAt, isOf, skipClass, skipToClass } from "./characters";
import { endOfMatch } from "./patterns";

@unmanaged
class Step {
  kind: i32;
  setting: i32;
  output: Text;
}

const steps = Ints.empty();

export function addPreTokenizer(kind: i32, setting: i32): void {
  const step = changetype<Step>(allocate(offsetof<Step>()));
  step.kind = kind;
  step.setting = setting;
  step.output = Text.empty();
  steps.push(changetype<i32>(step));
}

/** Runs the steps from `index` on, and encodes the words. Only the first step is told the text's true place. */
export function preTokenize(index: i32, start: usize, end: usize, place: i32 = Place.segmentStart): void {
  if (start == end) return;
  if (index == steps.length) {
    encodeWord(start, end);
    return;
  }
  const step = changetype<Step>(steps.items[index]);
  if (step.kind == PreTokenizer.prefixSpace || step.kind == PreTokenizer.markSpaces) {
    step.output.clear();
    if (step.kind == PreTokenizer.prefixSpace) prefixSpace(start, end, place, step.output);
    else markSpaces(step.setting, start, end, place, step.output);
    preTokenize(index + 1, step.output.start, step.output.end);
    return;
  }
  let at = start;
  while (at < end) {
    if (step.kind == PreTokenizer.dropClass) at = skipClass(at, end, step.setting);
    if (at == end) break;
    const wordEnd = endOfWord(step, at, end);
    preTokenize(index + 1, at, wordEnd);
    at = wordEnd;
  }
  const checksEnd = step.kind == PreTokenizer.splitAtFreeMarkers || step.kind == PreTokenizer.checkEnd;
  if (checksEnd && isOf(before(end), CharacterClass.joinsMarker)) findings.needsNext = true;
}

function endOfWord(step: Step, start: usize, end: usize): usize {
  switch (step.kind) {
    case PreTokenizer.pattern:
      return endOfMatch(step.setting, start, end);
    case PreTokenizer.dropClass:
      return skipToClass(start, end, step.setting);
    case PreTokenizer.isolateClass:
      return isOf(start, step.setting) ? after(start) : skipToClass(start, end, step.setting);
    case PreTokenizer.isolateRuns:
      return isOf(start, step.setting) ? skipClass(start, end, step.setting) : skipToClass(start, end, step.setting);
    case PreTokenizer.splitAtMarkers:
      return nextMarker(start, end, 0);
    case PreTokenizer.splitAtFreeMarkers:
      return nextMarker(start, end, CharacterClass.joinsMarker);
    default:
      return end;
  }
}

/** The next "▁" after the first character that does not follow a character of the class. */
function nextMarker(start: usize, end: usize, unlessAfter: i32): usize {
  for (let at = start + 1; at < end; at++) {
    if (isMarkerAt(at) && !isOf(before(at), unlessAfter)) return at;
  }
  return end;
}

function prefixSpace(start: usize, end: usize, place: i32, out: Text): void {
  if (place != Place.insideSegment && byteAt(start) != SPACE) out.pushByte(SPACE);
  out.append(start, end);
}

function markSpaces(prefix: i32, start: usize, end: usize, place: i32, out: Text): void {
  const wantsPrefix = prefix == Prefix.always || (prefix == Prefix.first && place == Place.textStart);
  if (wantsPrefix && byteAt(start) != SPACE && !isMarkerAt(start)) out.pushCode(MARKER);
  let at = start;
  while (at < end) {
    const spaces = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>SPACE)));
    const stop = min(end, at + ctz(spaces | (1 << 16)));
    if (stop == at) out.pushCode(MARKER);
    else out.append(at, stop);
    at = max(stop, at + 1);
  }
}
