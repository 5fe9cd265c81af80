import { spacedWords } from "../core/encoder-tokenizer.js";
import { RESERVED_TOKENS } from "../core/text-encoder.js";
import { pathOf, type Tokenizer, type TokenizerKind } from "../core/tokenizer.js";
import { textFile, vocabularyLines, vocabularyText } from "../core/vocabulary-file.js";
import { Tensor2TensorTokenizer } from "./framing.js";
import { TokenTextEncoder, commonestWords } from "./token-text-encoder.js";

/** The usual spellings of the token for unknown words. The first is ours. */
export const UNKNOWN_WORDS = ["<UNK>", "<unk>", "[UNK]", "UNK"];

class WordTokenizer extends Tensor2TensorTokenizer<TokenTextEncoder> {
  override readonly unknownId = this.wrapped.oovId;

  override spans(ids: readonly number[]): string[] {
    return spacedWords(this.decodeList(ids));
  }
}

function wrap(encoder: TokenTextEncoder): Tokenizer {
  return new WordTokenizer(encoder, [textFile("vocab.tokens", encoder.fileText())]);
}

/** Tensor2Tensor's vocabulary of whole words, for text that is already cut at white space. */
export const wordKind: TokenizerKind = {
  recognizes: () => true,

  defaultOptions(file) {
    const lines = vocabularyLines(vocabularyText(file)).map((line) => line.trim());
    return { oovToken: UNKNOWN_WORDS.find((word) => lines.includes(word)) };
  },

  load([file], { oovToken }, onWarning) {
    const encoder = TokenTextEncoder.parse(vocabularyText(file), pathOf(file), { oovToken, onWarning });
    return new WordTokenizer(encoder, [file]);
  },

  adopting: {
    className: TokenTextEncoder.name,
    wrap: (encoder) => (encoder instanceof TokenTextEncoder ? wrap(encoder) : undefined),
  },

  training: {
    fileSuffix: () => "tokens",
    canBeExact: false,
    expectsFile: true,
    split: ({ bytes, bounds }, table) => table.addTexts(bytes, bounds, "splitAtWhiteSpace"),
    train(counts, { approxVocabSize, additionalReservedTokens, oovToken }) {
      const reserved = [...RESERVED_TOKENS, ...additionalReservedTokens, ...(oovToken === undefined ? [] : [oovToken])];
      return { tokenizer: wrap(new TokenTextEncoder(commonestWords(counts, approxVocabSize, reserved))) };
    },
  },
};
