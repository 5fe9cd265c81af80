import { EncoderTokenizer, spacedWords } from "../core/encoder-tokenizer.js";
import { PAD_ID, type TextEncoder } from "../core/text-encoder.js";
import { pathOf, type Framing, type TokenizerKind } from "../core/tokenizer.js";
import { kindOfFile } from "./encoder-file.js";
import { loadTextEncoder } from "./index.js";

class TfdsTokenizer extends EncoderTokenizer<TextEncoder> {
  readonly padId = PAD_ID;
  readonly eosId = undefined;

  framing(): Framing {
    return { start: [], between: [], end: [] };
  }

  override spans(ids: readonly number[]): string[] {
    return spacedWords(this.decodeList(ids));
  }
}

/** Any of TensorFlow Datasets' three encoders. They keep 0 for padding, and have no end-of-sequence id. */
export const tfdsKind: TokenizerKind = {
  recognizes: (file) => kindOfFile(pathOf(file)) !== undefined,
  load: (files) => new TfdsTokenizer(loadTextEncoder(pathOf(files[0])), files),
};
