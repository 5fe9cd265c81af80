import { createHash } from "node:crypto";
import {
  DatasetSplit,
  ProblemError,
  Text2ClassProblem,
  registerProblem,
  type SampleContext,
  type SplitShards,
  type Text2ClassSample,
} from "../src/api.js";
import { loadEtext, stripHeaders } from "../src/gutenberg/index.js";

type Paragraph = string[];

/** `poem` picks the translation's own paragraphs from those under one book's heading. */
const TRANSLATIONS: { label: string; id: number; poem(paragraphs: Paragraph[]): Paragraph[] }[] = [
  // The verse is indented, and the editor's remarks are not.
  { label: "cowper", id: 16452, poem: (paragraphs) => paragraphs.filter(([first]) => /^\s/.test(first)) },
  { label: "derby", id: 6150, poem: (paragraphs) => paragraphs },
  // Each book opens with a summary.
  { label: "butler", id: 2199, poem: (paragraphs) => paragraphs.slice(1) },
];

const BOOKS_IN_THE_ILIAD = 24;

/** `iliad_translators`: a line of the Iliad to its translator. */
@registerProblem
export class IliadTranslators extends Text2ClassProblem {
  override readonly description: string = "Which of Cowper, Derby and Butler wrote a line of the Iliad in English.";
  override readonly homepage: string = "https://www.gutenberg.org/ebooks/16452";
  override readonly citation: string =
    "Homer. The Iliad, translated by William Cowper, by Edward, Earl of Derby, and by Samuel Butler. " +
    "Project Gutenberg, books 16452, 6150 and 2199.";
  override readonly license: string = "Public domain in the USA.";
  override readonly approxVocabSize: number = 2 ** 13;
  override readonly classLabels: readonly string[] = TRANSLATIONS.map(({ label }) => label);
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 10 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ];
  /** The size of the eval split. */
  readonly heldOutLines: number = 5000;

  override async *generateSamples({ split, notice }: SampleContext): AsyncIterable<Text2ClassSample> {
    const samples: Text2ClassSample[] = [];
    for (const { label, id, poem } of TRANSLATIONS) {
      const books = booksOf(stripHeaders(await loadEtext(id), { removeNotes: true }))
        .map((paragraphs) => poem(paragraphs).flat().map(withoutMarks).filter(Boolean))
        .filter((lines) => lines.length > 0);
      const found = `Project Gutenberg's book ${id} has text under ${books.length} headings like "BOOK I", not 24.`;
      if (books.length === 0) throw new ProblemError(`${found} Name a --gutenberg_mirror with another edition.`);
      if (books.length !== BOOKS_IN_THE_ILIAD) notice(`${found} It may be another edition, so check its lines.`);
      for (const inputs of books.flat()) samples.push({ inputs, label });
    }
    const heldOut = holdOut(samples, this.heldOutLines);
    yield* samples.filter((sample) => heldOut.has(sample) === (split !== DatasetSplit.TRAIN));
  }
}

/** The paragraphs from each heading such as "BOOK IV." to the next heading in capitals. */
function booksOf(text: string): Paragraph[][] {
  const books: Paragraph[][] = [];
  let book: Paragraph[] | undefined;
  for (const [paragraph] of text.matchAll(/(?:^.*\S.*\n?)+/gm)) {
    if (/^\s*BOOK [IVX]+\.?\s*$/.test(paragraph)) books.push((book = []));
    else if (/[A-Z]{3}/.test(paragraph) && !/[a-z]/.test(paragraph)) book = undefined;
    else book?.push(paragraph.split("\n"));
  }
  return books;
}

/** Takes off the marks of footnotes and italics, and the line number. */
function withoutMarks(line: string): string {
  return line
    .replace(/\[\d+\]|[*_]/g, "")
    .replace(/\s\d+\s*$/, "")
    .trim();
}

/** Homer repeats himself, so only lines whose words occur once are held out: those with the lowest hashes. */
function holdOut(samples: Text2ClassSample[], count: number): Set<Text2ClassSample> {
  const byHash = new Map<string, Text2ClassSample | undefined>();
  for (const sample of samples) {
    const words = sample.inputs.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
    const hash = createHash("sha256").update(words).digest("hex");
    byHash.set(hash, byHash.has(hash) ? undefined : sample);
  }
  const unique = [...byHash.keys()].sort().flatMap((hash) => byHash.get(hash) ?? []);
  if (unique.length < count) {
    throw new ProblemError(`The Iliads have only ${unique.length} lines that occur once. Set heldOutLines below that.`);
  }
  return new Set(unique.slice(0, count));
}
