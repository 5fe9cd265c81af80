// The runs of words that must not be in training data, and the search for them.
import { HashTable } from "../words/hash-table.js";
import { PlainWords } from "../words/plain-words.js";

/** A shorter item, such as "none of the above", is found in too much innocent text. It must be all of a text. */
const FEWEST_WORDS_WITHIN = 5;
/** A shorter item, such as "yes", says nothing about where a text comes from. */
export const FEWEST_WORDS = 3;

/** One table holds three kinds of key, which these keep apart. */
const RUN = 0;
const WHOLE_TEXT = 1;
/** The first words of a short item. Its value is the length of the longest item that starts so. */
const OPENING = 2;

export class BenchmarkIndex {
  private readonly words = new PlainWords();
  private readonly openingWords: number;

  /** A run's value in the table is its file's number, from 1. */
  constructor(
    private readonly ngram: number,
    readonly table = new HashTable(),
  ) {
    this.openingWords = Math.min(ngram, FEWEST_WORDS_WITHIN);
  }

  /** Returns false if the item is too short to be looked for. Files must be added in the order of their numbers. */
  add(item: string, file: number): boolean {
    const { ngram, openingWords } = this;
    const { count, unspaced } = this.words.read(item);
    // A word of Chinese or Japanese has about two characters.
    const size = count - unspaced / 2;
    if (count >= ngram) {
      for (let first = 0; first + ngram <= count; first++) this.keepFirst(RUN, first, ngram, file);
    } else if (size >= FEWEST_WORDS_WITHIN) {
      this.keepFirst(RUN, 0, count, file);
      this.set(OPENING, 0, openingWords, Math.max(count, this.get(OPENING, 0, openingWords)));
    } else if (size >= FEWEST_WORDS) {
      this.keepFirst(WHOLE_TEXT, 0, count, file);
    } else {
      return false;
    }
    return true;
  }

  /** The lowest number of a file that shares words with this text, or Infinity. */
  find(text: string): number {
    const { ngram, openingWords } = this;
    const { count } = this.words.read(text);
    let file = (count < ngram && this.get(WHOLE_TEXT, 0, count)) || Infinity;
    for (let first = 0; first + openingWords <= count && file > 1; first++) {
      if (first + ngram <= count) file = Math.min(file, this.get(RUN, first, ngram) || Infinity);
      const longest = Math.min(this.get(OPENING, first, openingWords), count - first);
      for (let length = openingWords; length <= longest; length++)
        file = Math.min(file, this.get(RUN, first, length) || Infinity);
    }
    return file;
  }

  private get(kind: number, first: number, length: number): number {
    return this.table.get(this.words.low(first, length) ^ kind, this.words.high(first, length));
  }

  private set(kind: number, first: number, length: number, value: number): void {
    this.table.set(this.words.low(first, length) ^ kind, this.words.high(first, length), value);
  }

  private keepFirst(kind: number, first: number, length: number, file: number): void {
    if (this.get(kind, first, length) === 0) this.set(kind, first, length, file);
  }
}
