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

/** Two anthologies, each with the number of lines before its first poem. */
const BOOKS = [
  { id: 19221, frontMatter: 223 },
  { id: 15553, frontMatter: 522 },
];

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
    if (books)
      return `Gutenberg books ${createHash("sha256").update(books.flat().join("\n")).digest("hex").slice(0, 12)}`;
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
    for (const { id, frontMatter } of BOOKS)
      books.push(
        stripHeaders(await loadEtext(id))
          .trim()
          .split("\n")
          .slice(frontMatter),
      );
    return books;
  } catch (error) {
    if (error instanceof GutenbergError && error.kind === "unavailable" && !error.mirrorNamed) return undefined;
    throw error;
  }
}

function linePairs(lines: string[]): Text2TextSample[] {
  const pairs: Text2TextSample[] = [];
  let previous = "";
  for (const line of lines) {
    // Blank lines and titles in capitals stand between poems.
    const verse =
      line === line.toUpperCase()
        ? ""
        : line
            .trim()
            .toLowerCase()
            .replace(/[^a-z]+/g, " ");
    if (previous && verse) pairs.push({ inputs: previous, targets: verse });
    previous = verse;
  }
  return pairs;
}
