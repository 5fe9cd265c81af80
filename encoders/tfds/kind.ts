import { EncoderTokenizer, spacedWords } from "../core/encoder-tokenizer.js";
import { PAD_ID, type TextEncoder } from "../core/text-encoder.js";
import { VocabularyError } from "../core/errors.js";
import { refuseSpecialTokens } from "../core/special-tokens.js";
import { pathOf, type Framing, type TokenizerFile, type TokenizerKind } from "../core/tokenizer.js";
import { readVocabularyFile } from "../core/vocabulary-file.js";
import { exportTfdsSubwords } from "../export/tfds-subwords.js";
import { isFile } from "../platform/index.js";
import { kindOfBytes } from "./encoder-file.js";
import { ByteTextEncoder, SubwordTextEncoder, TokenTextEncoder, Tokenizer } from "./text.js";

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

/** A list of tokens may have a side file, `NAME.tokenizer`, which says how to cut text. */
function loadTokenList(file: TokenizerFile, others: readonly TokenizerFile[]): TfdsTokenizer {
  const files = [file];
  const encoder = TokenTextEncoder.parse(file, (path) => {
    const given = others.find(({ bytes }) => kindOfBytes(bytes) === "Tokenizer");
    const isOnDisk = file.path !== undefined && isFile(path);
    if (!given && !isOnDisk) {
      throw new VocabularyError(`${pathOf(file)} was saved with a tokenizer, and needs its file too: ${path}.`);
    }
    const sideFile = given ?? readVocabularyFile(path);
    files.push(sideFile);
    return Tokenizer.parse(sideFile);
  });
  return new TfdsTokenizer(encoder, files);
}

/** Any of TensorFlow Datasets' three encoders. They keep 0 for padding, and have no end-of-sequence id. */
export const tfdsKind: TokenizerKind = {
  recognizes: (file) => kindOfBytes(file.bytes) !== undefined,

  load([file, ...others], options) {
    refuseSpecialTokens(options, `${pathOf(file)}, a vocabulary of TensorFlow Datasets,`);
    switch (kindOfBytes(file.bytes)) {
      case "TokenTextEncoder":
        return loadTokenList(file, others);
      case "ByteTextEncoder":
        return new TfdsTokenizer(ByteTextEncoder.parse(file), [file]);
      case "Tokenizer":
        throw new VocabularyError(
          `${pathOf(file)} holds a Tokenizer, which has no ids. Name the .tokens file that uses it.`,
        );
      default:
        return new TfdsTokenizer(SubwordTextEncoder.parse(file), [file]);
    }
  },

  exportFiles(tokenizer) {
    if (tokenizer.wrapped instanceof SubwordTextEncoder)
      return exportTfdsSubwords(tokenizer, tokenizer.wrapped.subwords);
    return { files: [], limits: ["Of TensorFlow Datasets' vocabularies, only a .subwords file can be exported."] };
  },
};
