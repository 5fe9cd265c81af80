// The numbers that TypeScript and the kernels both use. This file is compiled as both languages.

/** The classes of characters, one bit for each. ./unicode/tables.ts lists their members. */
export enum CharacterClass {
  letter = 1 << 0,
  number = 1 << 1,
  space = 1 << 2,
  /** What o200k's pattern takes for the upper case and the lower case. Marks and caseless letters are in both. */
  upper = 1 << 3,
  lower = 1 << 4,
  numeric = 1 << 5,
  punctuation = 1 << 6,
  word = 1 << 7,
  /** What BERT removes, what it puts spaces around, and what it strips as an accent. */
  control = 1 << 8,
  chinese = 1 << 9,
  accent = 1 << 10,
  mark = 1 << 11,
  /** A text with no character of such a class is already in that normal form. */
  unstableNFC = 1 << 12,
  unstableNFD = 1 << 13,
  unstableNFKC = 1 << 14,
  unstableNFKD = 1 << 15,
  graphemeControl = 1 << 16,
  graphemeTail = 1 << 17,
  graphemePrepend = 1 << 18,
  pictograph = 1 << 19,
  pictographTail = 1 << 20,
  consonant = 1 << 21,
  linker = 1 << 22,
  conjunctTail = 1 << 23,
  hangulLeading = 1 << 24,
  hangulVowel = 1 << 25,
  hangulTrailing = 1 << 26,
  /** Some token of the vocabulary has this character before a "▁". It comes from the vocabulary, not from Unicode. */
  joinsMarker = 1 << 27,
}

/** The steps that change a text before it is cut into words. Each takes a setting and up to two strings. */
export enum Normalizer {
  /** For these four, the setting is the class of the characters that the step may change. */
  normalForm,
  remove,
  /** Turns all white space into spaces. */
  plainSpaces,
  padChinese,
  lowercase,
  /** Replaces the first string with the second. */
  replace,
  /** Replaces two or more spaces with the second string. */
  replaceSpaceRuns,
  /** Puts the second string in front. */
  prepend,
  stripStart,
  stripEnd,
  /** The first string is a character map, applied as Hugging Face applies it. */
  characterMap,
  /** The first string is a character map or empty. The setting is made of `SpaceRule`s. */
  sentencePiece,
}

export enum SpaceRule {
  addDummy = 1,
  removeExtra = 2,
  escape = 4,
  asSuffix = 8,
}

/** The steps that cut a text into words. Each takes a setting. */
export enum PreTokenizer {
  /** For these three, the setting is a class: to cut at and drop, to cut around each of, or to cut around runs of. */
  dropClass,
  isolateClass,
  isolateRuns,
  /** The setting is a `Pattern`. */
  pattern,
  prefixSpace,
  /** Writes spaces as "▁". The setting is a `Prefix`. */
  markSpaces,
  splitAtMarkers,
  /** Cuts before each "▁" that no token can reach across, which changes no id. */
  splitAtFreeMarkers,
  /** Cuts nothing, and only notes whether a token could reach past the end. */
  checkEnd,
}

export enum Pattern {
  gpt2,
  llama3,
  qwen,
  o200k,
}

/** When a text that does not start with "▁" is given one. */
export enum Prefix {
  never,
  first,
  always,
}

/** Where raw text may be cut into pieces that encode alone. ./kernels/cutter.ts has the rules. */
export enum Cut {
  nowhere,
  beforeSpaces,
  aroundPunctuation,
  gpt2,
  tiktoken,
}

export enum AddedFlag {
  special = 1,
  singleWord = 2,
  stripsBefore = 4,
  stripsAfter = 8,
  /** Its spelling is plain text, though it still hides the shorter tokens that it overlaps. */
  ignored = 16,
}

export enum ModelFlag {
  byteLevel = 1,
  byteFallback = 2,
  fuseUnknown = 4,
  ignoreMerges = 8,
  /** SentencePiece's arithmetic and rules, in place of Hugging Face's. */
  sentencePiece = 16,
}

/** The types of a SentencePiece model's pieces, as its files number them. */
export enum PieceType {
  normal = 1,
  unknown = 2,
  control = 3,
  userDefined = 4,
  unused = 5,
  byte = 6,
}

/** What came of reading a part of a tokenizer.json. */
export enum Reading {
  done,
  damaged,
  /** It is valid, perhaps, but of a shape that the kernels do not take. */
  unusual,
}
