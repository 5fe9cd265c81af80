import { IntList } from "../core/growing.js";
import { refuseSpecialTokens } from "../core/special-tokens.js";
import type { IdLists, TokenizerKind, Utf8Texts } from "../core/tokenizer.js";
import { exportCharacters } from "../export/characters.js";
import { ByteTextEncoder, FIRST_BYTE_ID } from "./byte-text-encoder.js";
import { Tensor2TensorTokenizer } from "./framing.js";

class CharacterTokenizer extends Tensor2TensorTokenizer<ByteTextEncoder> {
  private readonly ids = new IntList();

  override encodeTexts({ bytes, bounds }: Utf8Texts): IdLists {
    const starts = new Int32Array(bounds.length / 2 + 1);
    for (let text = 0; 2 * text < bounds.length; text++)
      starts[text + 1] = starts[text] + bounds[2 * text + 1] - bounds[2 * text];
    const ids = this.ids.reserve(starts.at(-1)!);
    for (let text = 0; 2 * text < bounds.length; text++) {
      const shift = bounds[2 * text] - starts[text];
      for (let at = starts[text]; at < starts[text + 1]; at++) ids[at] = bytes[at + shift] + FIRST_BYTE_ID;
    }
    return { ids: ids.subarray(0, starts.at(-1)), starts };
  }
}

/** Tensor2Tensor's character vocabulary, which has an id for each byte. */
export const characterKind: TokenizerKind = {
  load(_files, options) {
    refuseSpecialTokens(options, "The character vocabulary");
    return new CharacterTokenizer(new ByteTextEncoder(), []);
  },

  exportFiles: exportCharacters,
};
