// The normalizers of a tokenizer.json, as steps of the engine.
import { encodeUtf8 } from "../platform/index.js";
import { isCharacterMap } from "../published/character-map.js";
import { CharacterClass, Normalizer } from "../published/codes.js";
import type { KernelClass, NormalizerStep } from "../published/engine.js";
import type { NormalForm } from "../published/unicode/normal-forms.js";
import { Damaged, type Readers, type Section } from "./section.js";

const GRAPHEME_CLASSES: KernelClass[] = [
  "graphemeControl",
  "graphemeTail",
  "graphemePrepend",
  "pictograph",
  "pictographTail",
  "consonant",
  "linker",
  "conjunctTail",
  "hangulLeading",
  "hangulVowel",
  "hangulTrailing",
];

function byClass(kind: Normalizer, name: KernelClass): NormalizerStep {
  return { kind, setting: CharacterClass[name], classes: [name] };
}

function normalForm(form: NormalForm): NormalizerStep[] {
  return [byClass(Normalizer.normalForm, `unstable${form}`)];
}

function bert(section: Section): NormalizerStep[] {
  const steps: NormalizerStep[] = [];
  const lowercases = section.boolean("lowercase");
  if (section.boolean("clean_text")) {
    steps.push(byClass(Normalizer.remove, "control"), byClass(Normalizer.plainSpaces, "space"));
  }
  if (section.boolean("handle_chinese_chars")) steps.push(byClass(Normalizer.padChinese, "chinese"));
  if (section.boolean("strip_accents", lowercases)) {
    steps.push(...normalForm("NFD"), byClass(Normalizer.remove, "accent"));
  }
  if (lowercases) steps.push({ kind: Normalizer.lowercase });
  return steps;
}

function replace(section: Section): NormalizerStep[] {
  const pattern = section.section("pattern");
  const second = encodeUtf8(section.string("content"));
  if (pattern.string("Regex", "") === " {2,}") return [{ kind: Normalizer.replaceSpaceRuns, second }];
  const literal = pattern.string("String", "");
  if (literal === "") throw section.notCovered("pattern");
  return [{ kind: Normalizer.replace, first: encodeUtf8(literal), second }];
}

function strip(section: Section): NormalizerStep[] {
  const steps: NormalizerStep[] = [];
  if (section.boolean("strip_left")) steps.push(byClass(Normalizer.stripStart, "space"));
  if (section.boolean("strip_right")) steps.push(byClass(Normalizer.stripEnd, "space"));
  return steps;
}

/** Empty if the text is not Base64. */
function fromBase64(text: string): Uint8Array {
  let binary: string;
  try {
    binary = atob(text);
  } catch {
    binary = "";
  }
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

function precompiled(section: Section): NormalizerStep[] {
  const map = fromBase64(section.string("precompiled_charsmap"));
  if (!isCharacterMap(map)) throw new Damaged("its normalizer's character map cannot be read");
  return [{ kind: Normalizer.characterMap, first: map, classes: GRAPHEME_CLASSES }];
}

const NORMALIZERS: Readers<NormalizerStep[]> = {
  BertNormalizer: bert,
  Lowercase: () => [{ kind: Normalizer.lowercase }],
  NFC: () => normalForm("NFC"),
  NFD: () => normalForm("NFD"),
  NFKC: () => normalForm("NFKC"),
  NFKD: () => normalForm("NFKD"),
  Precompiled: precompiled,
  Prepend: (section) => [{ kind: Normalizer.prepend, second: encodeUtf8(section.string("prepend")) }],
  Replace: replace,
  Sequence: (section) => section.sections("normalizers").flatMap(readNormalizer),
  Strip: strip,
  StripAccents: () => [byClass(Normalizer.remove, "mark")],
};

export function readNormalizer(section: Section | undefined): NormalizerStep[] {
  return section?.readBy(NORMALIZERS) ?? [];
}
