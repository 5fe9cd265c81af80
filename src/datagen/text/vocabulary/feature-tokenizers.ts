// Stands for the tokenizers of a problem's features, where they are not all the same.
import { VocabularyError } from "../../../../encoders/core/errors.js";
import { IntList } from "../../../../encoders/core/growing.js";
import { EncodingFailure, type IdLists, type Tokenizer, type Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { decodeUtf8 } from "../../../../encoders/core/utf8.js";
import { isLabel, isNumeric, type Field } from "../../../problem/fields.js";
import { showValue } from "../../../support/format.js";

/** Each sample has one text for each of the text fields, in their order. */
export class FeatureTokenizers {
  /** Each of them has its own, so unknown words are not counted. */
  readonly unknownId = undefined;
  private readonly fields: Field[];

  constructor(
    fields: Field[],
    readonly byFeature: Record<string, Tokenizer>,
  ) {
    this.fields = fields.filter((field) => !isNumeric(field));
  }

  encodeTexts({ bytes, bounds }: Utf8Texts): IdLists {
    const width = this.fields.length;
    const rows = bounds.length / 2 / width;
    const columns = this.fields.map((field, column) => {
      const own = new Int32Array(2 * rows);
      for (let at = 0; at < own.length; at++) own[at] = bounds[2 * ((at >> 1) * width + column) + (at & 1)];
      try {
        return this.encodeColumn(field, { bytes, bounds: own });
      } catch (error) {
        throw error instanceof EncodingFailure ? new EncodingFailure(error.index * width + column, error) : error;
      }
    });
    const ids = new IntList();
    const starts = new Int32Array(rows * width + 1);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < width; column++) {
        const list = columns[column];
        ids.pushAll(list.ids.subarray(list.starts[row], list.starts[row + 1]));
        starts[row * width + column + 1] = ids.length;
      }
    }
    const spelledSpecialTokens = columns.reduce((sum, column) => sum + (column.spelledSpecialTokens ?? 0), 0);
    return { ids: ids.view(), starts, spelledSpecialTokens };
  }

  /** The result is a copy, since two features may share a tokenizer. */
  private encodeColumn(field: Field, texts: Utf8Texts): IdLists {
    const { ids, starts, spelledSpecialTokens } = this.byFeature[field.name].encodeTexts(texts);
    const odd = isLabel(field) ? starts.findIndex((start, row) => start !== row) - 1 : -1;
    if (odd < 0) return { ids: ids.slice(0, starts.at(-1)), starts: starts.slice(), spelledSpecialTokens };
    const label = showValue(decodeUtf8(texts.bytes, texts.bounds[2 * odd], texts.bounds[2 * odd + 1]));
    const count = starts[odd + 1] - starts[odd];
    throw new EncodingFailure(odd, new VocabularyError(`a label must be one id, and ${label} is ${count}.`));
  }
}

/** What encodes a job's texts. */
export type JobTokenizer = Tokenizer | FeatureTokenizers;

export function tokenizerOfFeature(tokenizer: JobTokenizer, name: string): Tokenizer {
  return tokenizer instanceof FeatureTokenizers ? tokenizer.byFeature[name] : tokenizer;
}
