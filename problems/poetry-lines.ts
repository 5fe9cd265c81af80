import { createHash } from "node:crypto";
import {
  DatasetSplit,
  ProblemError,
  Text2TextProblem,
  registerProblem,
  type ProblemContext,
  type SampleContext,
  type SplitShards,
  type Text2TextSample,
} from "../src/api.js";
import { GutenbergError, loadEtext, stripHeaders } from "../src/gutenberg/index.js";

/** Two anthologies. `frontMatter` lines come before the first poem in the known edition, whose pairs have `digest`. */
const BOOKS = [
  { id: 19221, frontMatter: 223, firstVerse: "spring the sweet spring", digest: "dcfe10cdd4bd" },
  { id: 15553, frontMatter: 522, firstVerse: "fair flower that dost so comely grow", digest: "96432e5a8cb5" },
];

/** The first poem's title and the blank lines around it. */
const LINES_BEFORE_FIRST_VERSE = 3;

const SAMPLE = "built-in sample verse";

/** `poetry_lines`: a line of poetry to the next. */
@registerProblem
export class PoetryLines extends Text2TextProblem {
  override readonly description: string = "A line of poetry to the next line, from two Project Gutenberg anthologies.";
  override readonly homepage: string = "https://www.gutenberg.org/ebooks/19221";
  override readonly license: string = "Public domain in the USA.";
  override readonly approxVocabSize: number = 2 ** 13;
  override readonly isGeneratePerSplit: boolean = false;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 9 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ];

  /** Asked on every run, so data from the sample is replaced as soon as the books can be had, and never the reverse. */
  override async sourceVersion({ notice }: ProblemContext, previous: string | undefined): Promise<string> {
    const books = await loadBooks();
    if (books) {
      otherEditions(books).forEach(notice);
      return `Gutenberg books ${digestOf(books.flat().join("\n"))}`;
    }
    if (previous !== undefined && previous !== SAMPLE) return previous;
    notice(
      "Project Gutenberg cannot be reached, so this is a small built-in sample of verse, not the real books. " +
        "Run again with the network on, or with --gutenberg_mirror, to rebuild from them.",
    );
    return SAMPLE;
  }

  override async *generateSamples({ sourceVersion }: SampleContext): AsyncIterable<Text2TextSample> {
    const books =
      sourceVersion === SAMPLE ? [(await import("./sample-verse.js")).SAMPLE_VERSE.split("\n")] : await loadBooks();
    if (books) return yield* books.flatMap(linePairs);
    throw new ProblemError(
      `${this.name} was made from Project Gutenberg's books, which cannot be reached now, and it is left as it is. ` +
        "Name a --gutenberg_mirror, or pass --force to replace it with the built-in sample.",
    );
  }
}

/** Each book's lines of verse, or undefined if the public mirrors are out of reach. */
async function loadBooks(): Promise<string[][] | undefined> {
  try {
    const books: string[][] = [];
    for (const { id, frontMatter, firstVerse } of BOOKS) {
      const text = stripHeaders(await loadEtext(id));
      const lines = text.trim().split("\n");
      const found = lines.findIndex((line) => verseOf(line).trim().startsWith(firstVerse));
      books.push(lines.slice(found === -1 ? frontMatter : Math.max(0, found - LINES_BEFORE_FIRST_VERSE)));
    }
    return books;
  } catch (error) {
    if (error instanceof GutenbergError && error.kind === "unavailable" && !error.mirrorNamed) return undefined;
    throw error;
  }
}

/** A notice for each book that gives other pairs than the known edition. */
function otherEditions(books: string[][]): string[] {
  return BOOKS.filter(({ digest }, at) => digestOf(JSON.stringify(linePairs(books[at]))) !== digest).map(
    ({ id }) =>
      `This edition of book ${id} gives other pairs of lines than the one that poetry_lines was made for. ` +
      `To compare results with others, name a --gutenberg_mirror that has the older ${id}-8.txt.`,
  );
}

function digestOf(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** Empty for blank lines and titles in capitals, which stand between poems. */
function verseOf(line: string): string {
  if (line === line.toUpperCase()) return "";
  const lowerCase = line.trim().toLowerCase();
  return lowerCase.replace(/[^a-z]+/g, " ");
}

function linePairs(lines: string[]): Text2TextSample[] {
  const pairs: Text2TextSample[] = [];
  let previous = "";
  for (const line of lines) {
    const verse = verseOf(line);
    if (previous && verse) pairs.push({ inputs: previous, targets: verse });
    previous = verse;
  }
  return pairs;
}
