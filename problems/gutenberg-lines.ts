import {
  ProblemError,
  Text2SelfProblem,
  registerProblem,
  type SampleContext,
  type Text2SelfSample,
} from "../src/api.js";
import { GutenbergError, getEtexts, loadEtext, stripHeaders, type Query } from "../src/gutenberg/index.js";

/** `gutenberg_lines`: a language model of the books that `query` finds. It needs the Gutenberg index. */
@registerProblem
export class GutenbergLines extends Text2SelfProblem {
  override readonly description: string =
    "The lines of the Project Gutenberg books that a query finds: English poetry.";
  override readonly homepage: string = "https://www.gutenberg.org/";
  override readonly license: string = "Each book's own; most are in the public domain in the USA.";
  /** Which books to take, as for `getEtexts`. */
  readonly query: Query = { language: "en", type: "Text", subject: { contains: "poetry" } };

  /** A query that is computed, say from the environment, can change while the code does not. */
  override sourceVersion(): string {
    return JSON.stringify(this.query);
  }

  override async parts(): Promise<number[]> {
    const books = [...(await getEtexts(this.query))];
    if (books.length > 0) return books;
    throw new ProblemError(
      `No book in the index meets the query of ${this.name}, ${JSON.stringify(this.query)}. ` +
        "Try its conditions with: t2t gutenberg search",
    );
  }

  override async *generateSamples({ part, dropped }: SampleContext<number>): AsyncIterable<Text2SelfSample> {
    let book: string;
    try {
      book = await loadEtext(part);
    } catch (error) {
      if (!(error instanceof GutenbergError && error.kind === "missing-book")) throw error;
      return dropped("book that the mirror lacks");
    }
    for (const line of stripHeaders(book, { removeNotes: true }).split("\n")) {
      const targets = line.trim();
      if (targets) yield { targets };
    }
  }
}
