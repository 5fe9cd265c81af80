// What kind of character a code point is. Each is looked up once, when it is first met.

export const SPACE = 1;
export const LETTER = 2;
export const UPPER_CASE = 4;
export const DIGIT = 8;
export const MARK = 16;
export const PUNCTUATION = 32;
/** A currency sign, an emoji or the like. */
export const PICTURE = 64;
export const ENDS_SENTENCE = 128;
/** A letter of a script that puts no spaces between words. */
export const UNSPACED = 256;
const KNOWN = 512;

/** They are compiled on first use, so that a job with no step does not pay for them. */
const PATTERNS: [kind: number, pattern: string][] = [
  [SPACE, String.raw`\p{White_Space}`],
  [LETTER, String.raw`\p{L}`],
  [UPPER_CASE, String.raw`\p{Lu}`],
  [DIGIT, String.raw`\p{N}`],
  [MARK, String.raw`\p{M}`],
  [PUNCTUATION, String.raw`[\p{P}\p{Cc}$+<=>^~|´\x60]`],
  [PICTURE, String.raw`[\p{So}\p{Sc}]`],
  [ENDS_SENTENCE, String.raw`\p{Sentence_Terminal}`],
  [
    UNSPACED,
    String.raw`(?=\p{L})[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}ー\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}]`,
  ],
];

const kinds = new Uint16Array(0x110000);
let compiled: [kind: number, pattern: RegExp][] | undefined;

function lookUp(code: number): number {
  compiled ??= PATTERNS.map(([kind, pattern]) => [kind, new RegExp(pattern, "u")]);
  const character = String.fromCodePoint(code);
  kinds[code] = compiled.reduce((all, [kind, pattern]) => (pattern.test(character) ? all | kind : all), KNOWN);
  return kinds[code];
}

/** The constants above that hold for a code point, as bits. */
export function kindOf(code: number): number {
  return kinds[code] || lookUp(code);
}

export const isLowSurrogate = (unit: number): boolean => (unit & 0xfc00) === 0xdc00;

/** The kind of the character that has this UTF-16 unit, as its first or its second. */
export function kindAt(text: string, index: number): number {
  const unit = text.charCodeAt(index);
  if (unit < 0xd800) return kindOf(unit);
  return kindOf(text.codePointAt(isLowSurrogate(unit) && index > 0 ? index - 1 : index)!);
}

export function characterCount(text: string): number {
  let count = text.length;
  for (let at = 0; at < text.length; at++) if (isLowSurrogate(text.charCodeAt(at))) count--;
  return count;
}
