// The pre-tokenizers of a tokenizer.json, as steps of the engine.
import { CharacterClass, Pattern, PreTokenizer, Prefix } from "../published/codes.js";
import { MARKER, type KernelClass, type PreTokenizerStep } from "../published/engine.js";
import { Damaged, NotCovered, type Readers, type Section } from "./section.js";

const CONTRACTION = "(?i:'s|'t|'re|'ve|'m|'ll|'d)";
const LEAD = String.raw`[^\r\n\p{L}\p{N}]?`;
const UPPER = String.raw`[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]`;
const LOWER = String.raw`[\p{Ll}\p{Lm}\p{Lo}\p{M}]`;
const SYMBOLS = String.raw` ?[^\s\p{L}\p{N}]+`;
const SPACES = String.raw`\s+(?!\S)|\s+`;
const LINES = String.raw`\s*[\r\n]+`;
const CASED_WORD = `${LEAD}${UPPER}*${LOWER}+${CONTRACTION}?|${LEAD}${UPPER}+${LOWER}*${CONTRACTION}?`;

/** The regular expressions that the engine has as code, exactly as the published files spell them. */
const PATTERNS = new Map([
  [String.raw`'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+|${SYMBOLS}|${SPACES}`, Pattern.gpt2],
  [String.raw`${CONTRACTION}|${LEAD}\p{L}+|\p{N}{1,3}|${SYMBOLS}[\r\n]*|${LINES}|${SPACES}`, Pattern.llama3],
  [String.raw`${CONTRACTION}|${LEAD}\p{L}+|\p{N}|${SYMBOLS}[\r\n]*|${LINES}|${SPACES}`, Pattern.qwen],
  [String.raw`${CASED_WORD}|\p{N}{1,3}|${SYMBOLS}[\r\n/]*|${LINES}|${SPACES}`, Pattern.o200k],
]);

/** A step, or one of two things that the engine has no step for: spelling words in bytes, and cutting after spaces. */
type Part = PreTokenizerStep | "bytes" | "afterSpaces";

export function patternStep(pattern: Pattern): PreTokenizerStep {
  const cases: KernelClass[] = pattern === Pattern.o200k ? ["upper", "lower"] : [];
  return { kind: PreTokenizer.pattern, setting: pattern, classes: ["letter", "number", "space", ...cases] };
}

function byClass(kind: PreTokenizer, name: KernelClass): PreTokenizerStep {
  return { kind, setting: CharacterClass[name], classes: [name] };
}

const AT_WHITE_SPACE = byClass(PreTokenizer.dropClass, "space");
const AROUND_PUNCTUATION = byClass(PreTokenizer.isolateClass, "punctuation");

function byteLevel(section: Section): Part[] {
  section.ignore("trim_offsets");
  const parts: Part[] = [];
  if (section.boolean("add_prefix_space")) parts.push({ kind: PreTokenizer.prefixSpace });
  if (section.boolean("use_regex", true)) parts.push(patternStep(Pattern.gpt2));
  return [...parts, "bytes"];
}

function split(section: Section): Part[] {
  const pattern = section.section("pattern");
  const behavior = section.string("behavior");
  const isInverted = section.boolean("invert");
  if (pattern.string("String", "") === " " && behavior === "MergedWithPrevious" && !isInverted) return ["afterSpaces"];
  const known = PATTERNS.get(pattern.string("Regex", ""));
  if (known === undefined) throw section.notCovered("pattern");
  // These patterns leave no gaps, so keeping only the matches is the same as keeping everything.
  if (behavior !== "Isolated" && !(behavior === "Removed" && isInverted)) throw section.notCovered("behavior");
  return [patternStep(known)];
}

/** The options of a Metaspace section, which is both a pre-tokenizer and a decoder. */
export function readMetaspace(section: Section): { prefix: Prefix; splits: boolean } {
  section.ignore("str_rep");
  if (section.string("replacement") !== MARKER) throw section.notCovered("replacement");
  const scheme = section.string("prepend_scheme", "always");
  if (scheme !== "always" && scheme !== "first" && scheme !== "never") throw section.notCovered("prepend_scheme");
  if (!section.boolean("add_prefix_space", true) && scheme !== "never") {
    throw new Damaged(`"add_prefix_space" and "prepend_scheme" disagree in its ${section.path}`);
  }
  return { prefix: Prefix[scheme], splits: section.boolean("split", true) };
}

function metaspace(section: Section): Part[] {
  const { prefix, splits } = readMetaspace(section);
  const marking = { kind: PreTokenizer.markSpaces, setting: prefix };
  return splits ? [marking, { kind: PreTokenizer.splitAtMarkers }] : [marking];
}

function digits(section: Section): Part[] {
  return [
    byClass(section.boolean("individual_digits") ? PreTokenizer.isolateClass : PreTokenizer.isolateRuns, "numeric"),
  ];
}

function punctuation(section: Section): Part[] {
  if (section.string("behavior", "Isolated") !== "Isolated") throw section.notCovered("behavior");
  return [AROUND_PUNCTUATION];
}

const PRE_TOKENIZERS: Readers<Part[]> = {
  BertPreTokenizer: () => [AT_WHITE_SPACE, AROUND_PUNCTUATION],
  ByteLevel: byteLevel,
  Digits: digits,
  Metaspace: metaspace,
  Punctuation: punctuation,
  Sequence: (section) => section.sections("pretokenizers").flatMap((inner) => inner.readBy(PRE_TOKENIZERS)),
  Split: split,
  Whitespace: () => [AT_WHITE_SPACE, byClass(PreTokenizer.isolateRuns, "word")],
  WhitespaceSplit: () => [AT_WHITE_SPACE],
};

export interface PreTokenizing {
  steps: PreTokenizerStep[];
  /** Whether the model is given each word's bytes in place of its characters. */
  isByteLevel: boolean;
}

export function readPreTokenizer(
  section: Section | undefined,
  text: { isNormalized: boolean; hasSpaces: boolean },
): PreTokenizing {
  const parts = section?.readBy(PRE_TOKENIZERS) ?? [];
  // Gemma cuts after spaces, though its normalizer has left none.
  if (parts[0] === "afterSpaces" && !text.hasSpaces) parts.shift();
  const isByteLevel = parts.at(-1) === "bytes";
  if (isByteLevel) parts.pop();
  const steps = parts.map((part, index) => {
    if (typeof part === "string") throw new NotCovered("this sequence of pre-tokenizers");
    // "first" goes by offsets in the raw text, which the engine does not track through earlier steps.
    const isFirstOnly = part.kind === PreTokenizer.markSpaces && part.setting === Prefix.first;
    if (isFirstOnly && (index > 0 || text.isNormalized)) throw section!.notCovered("prepend_scheme");
    return part;
  });
  return { steps, isByteLevel };
}
