// The table of formats that pass for plain text, and how each is known by its first lines. The first match counts.
import { conllFields, isConllRemark, isConllU } from "../../sources/corpora/conll.js";
import { hasFastTextLabel } from "../../sources/corpora/fasttext.js";
import { splitAtTripleBars } from "../../sources/corpora/triple-bars.js";
import { opensWikiDocument } from "../../sources/corpora/wiki-documents.js";
import { COMPRESSED_EXTENSION } from "../../sources/files/compression.js";
import { showValue } from "../../support/format.js";
import { delimiterOf } from "./delimited.js";
import type { CorpusShape } from "./file-set.js";
import { sampleText, shareOf, type TextSample } from "./text-sample.js";

export interface TextFormat {
  shape: CorpusShape | "table";
  delimiter?: string;
  /** For the note: "Reading a.txt as DESCRIPTION". */
  description: string;
}

type TextRecogniser = (sample: TextSample) => TextFormat | undefined;

/** With many files, only this many are looked into. */
const SAMPLED_FILES = 5;

const TEXT_RECOGNISERS: readonly TextRecogniser[] = [
  when(isTmx, "tmx", "a translation memory in TMX"),
  when(isSgml, "sgml", "SGML, with an example in each <seg>"),
  when(
    ({ filled }) => opensWikiDocument(filled[0]),
    "wiki documents",
    "WikiExtractor's output, with an example in each <doc>",
  ),
  when(({ filled }) => shareOf(filled, hasFastTextLabel) >= 0.9, "fasttext", "fastText's __label__ lines"),
  when(({ filled }) => shareOf(filled, isJsonObject) >= 0.9, "table", "JSON Lines"),
  when(hasTripleBars, "triple bars", 'a table with " ||| " between its cells'),
  when(isConll, "conll", "CoNLL, with a sentence's words as one text and its tags as another"),
  delimitedTable,
];

/** The format that the files agree on, or undefined if any of them is plain text. */
export async function textFormatOf(paths: readonly string[]): Promise<TextFormat | undefined> {
  let agreed: TextFormat | undefined;
  for (const path of spreadOver(paths, SAMPLED_FILES)) {
    const sample = await sampleText(path);
    if (sample.filled.length === 0) continue;
    const format = recognise(sample);
    if (!format || (agreed && agreed.description !== format.description)) return undefined;
    agreed = format;
  }
  return agreed;
}

/** Whether a file's name says that it is markup or tags, which must never be read as if it were prose. */
export function hasMarkupExtension(path: string): boolean {
  return hasExtension(path, "tmx|sgml?|conllu?");
}

function recognise(sample: TextSample): TextFormat | undefined {
  for (const recogniser of TEXT_RECOGNISERS) {
    const format = recogniser(sample);
    if (format) return format;
  }
  return undefined;
}

/** Up to `count` of the items, from the first to the last. */
function spreadOver<Item>(items: readonly Item[], count: number): readonly Item[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, index) => items[Math.floor((index * (items.length - 1)) / (count - 1))]);
}

function when(
  matches: (sample: TextSample) => boolean,
  shape: TextFormat["shape"],
  description: string,
): TextRecogniser {
  return (sample) => (matches(sample) ? { shape, description } : undefined);
}

function hasExtension(path: string, extensions: string): boolean {
  return new RegExp(`\\.(${extensions})$`, "i").test(path.replace(COMPRESSED_EXTENSION, ""));
}

/** The name of the first element, if the text starts with markup. */
function rootElement({ filled }: TextSample): string | undefined {
  const start = filled.slice(0, 20).join(" ").slice(0, 2000);
  return /^\s*(?:<[?!][^<>]*>\s*)*<([a-z]+)[\s>]/i.exec(start)?.[1].toLowerCase();
}

function isTmx(sample: TextSample): boolean {
  return hasExtension(sample.path, "tmx") || rootElement(sample) === "tmx";
}

function isSgml(sample: TextSample): boolean {
  if (["srcset", "refset", "tstset", "mteval"].includes(rootElement(sample) ?? "")) return true;
  return hasExtension(sample.path, "sgml?") && sample.filled.some((line) => line.trimStart().startsWith("<"));
}

function isJsonObject(line: string): boolean {
  return /^\{\s*"[^"]*"\s*:/.test(line) && line.trimEnd().endsWith("}");
}

/** Prose has no such bars, so most lines are proof enough. The reader then names the lines that lack them. */
function hasTripleBars({ filled }: TextSample): boolean {
  const isPair = (line: string): boolean => splitAtTripleBars(line).filter(Boolean).length > 1;
  return shareOf(filled, isPair) > 0.5;
}

function isConll({ path, lines, filled }: TextSample): boolean {
  if (hasExtension(path, "conllu?") || filled[0].startsWith("-DOCSTART-")) return true;
  const words = filled.filter((line) => !isConllRemark(line)).map(conllFields);
  if (shareOf(words, isConllU) >= 0.9 && filled.length < lines.length) return true;

  const width = words[0]?.length ?? 0;
  const sentenceCount = lines.filter((line, index) => line.trim() !== "" && !lines[index - 1]?.trim()).length;
  if (width < 2 || sentenceCount < 2 || words.length < 2 * sentenceCount) return false;
  if (shareOf(words, (fields) => fields.length === width && !fields[0].includes(" ")) < 0.98) return false;
  const tags = words.map((fields) => fields.at(-1)!);
  const marksEntities = shareOf(tags, (tag) => /^(O|[BIESLU]-\S+)$/.test(tag)) >= 0.98;
  // Parts of speech are in capitals, or are the punctuation that they tag.
  const isPartOfSpeech = (tag: string): boolean => /^[\p{Lu}\p{P}\p{S}]{1,8}$/u.test(tag);
  return (
    marksEntities || (shareOf(tags, isPartOfSpeech) >= 0.98 && new Set(tags).size <= Math.min(100, tags.length / 2))
  );
}

function delimitedTable(sample: TextSample): TextFormat | undefined {
  const delimiter = delimiterOf(sample);
  if (delimiter === undefined) return undefined;
  const between = delimiter === "\t" ? "a tab" : showValue(delimiter);
  return { shape: "table", delimiter, description: `a table with ${between} between its cells` };
}
