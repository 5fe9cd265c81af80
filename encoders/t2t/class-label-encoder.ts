import { VocabularyError } from "../core/errors.js";
import type { TextEncoder } from "../core/text-encoder.js";
import { readVocabularyText, vocabularyLines } from "../core/vocabulary-file.js";
import { trimWhiteSpace } from "../core/white-space.js";

/** Class names to their positions in a list. No id is reserved. */
export class ClassLabelEncoder implements TextEncoder {
  /** The class names, in the order of their ids. */
  readonly labels: readonly string[];
  readonly #ids = new Map<string, number>();

  constructor(labels: readonly string[]) {
    if (labels.length === 0) throw new VocabularyError("The list of class labels is empty.");
    this.labels = [...labels];
    for (const label of labels) {
      if (this.#ids.has(label)) throw new VocabularyError(`The class label ${JSON.stringify(label)} is listed twice.`);
      this.#ids.set(label, this.#ids.size);
    }
  }

  /** Reads a file with one label on each line. */
  static load(path: string): ClassLabelEncoder {
    return new ClassLabelEncoder(vocabularyLines(readVocabularyText(path)).map(trimWhiteSpace));
  }

  get vocabSize(): number {
    return this.labels.length;
  }

  /** A list of one id. */
  encode(label: string): number[] {
    const id = this.#ids.get(label);
    if (id !== undefined) return [id];
    const known = this.labels.slice(0, 20).join(", ") + (this.labels.length > 20 ? ", ..." : "");
    throw new VocabularyError(`There is no class ${JSON.stringify(label)}. The classes are: ${known}.`);
  }

  /** The labels of `ids`, with spaces between. */
  decode(ids: ArrayLike<number>): string {
    return this.decodeList(ids).join(" ");
  }

  decodeList(ids: ArrayLike<number>): string[] {
    return Array.from(ids, (id) => this.labels[id] ?? `ID_${id}`);
  }
}
