import { spacedWords } from "../core/encoder-tokenizer.js";
import { VocabularyError } from "../core/errors.js";
import { specialTokensOf, splitAroundSpecialTokens } from "../core/special-tokens.js";
import { RESERVED_TOKENS, type TextEncoder } from "../core/text-encoder.js";
import {
  pathOf,
  type ExportedTokenizer,
  type TokenizerFile,
  type TokenizerKind,
  type TokenizerOptions,
} from "../core/tokenizer.js";
import { textFile, vocabularyLines, vocabularyText } from "../core/vocabulary-file.js";
import { exportWords } from "../export/words.js";
import { Tensor2TensorTokenizer } from "./framing.js";
import { explainLookAlike } from "./look-alikes.js";
import { SpecialTokenEncoder, specialTokenIds } from "./special-token-encoder.js";
import { TokenTextEncoder, commonestWords } from "./token-text-encoder.js";

/** The usual spellings of the token for unknown words. The first is ours. */
export const UNKNOWN_WORDS = ["<UNK>", "<unk>", "[UNK]", "UNK"];

// A word is a string in several lists and maps, and a line of the file.
const BYTES_FOR_A_WORD = 400;
const COPIES_OF_A_WORD = 12;

class WordTokenizer extends Tensor2TensorTokenizer<TextEncoder> {
  override readonly unknownId: number | undefined;
  readonly reservesNoIds: boolean;

  constructor(
    private readonly plain: TokenTextEncoder,
    private readonly specialIds: ReadonlyMap<string, number>,
    file: TokenizerFile,
  ) {
    super(specialIds.size === 0 ? plain : new SpecialTokenEncoder(plain, specialIds, " "), [file]);
    this.unknownId = plain.oovId;
    this.reservesNoIds = plain.reservesNoIds;
  }

  override spans(ids: readonly number[]): string[] {
    return spacedWords(this.decodeList(ids));
  }

  exportFiles(): ExportedTokenizer {
    if (this.plain.isReversed) return { files: [], limits: ["A tokenizer.json cannot reverse the order of the ids."] };
    return exportWords(this, this.plain.tokens, this.specialIds);
  }
}

function wrap(
  encoder: TokenTextEncoder,
  options: TokenizerOptions = {},
  file = textFile("vocab.tokens", encoder.fileText()),
): WordTokenizer {
  const specialIds = specialTokenIds(specialTokensOf(options), pathOf(file), (token) =>
    encoder.tokens.lastIndexOf(token),
  );
  return new WordTokenizer(encoder, specialIds, file);
}

function trimmedLines(file: TokenizerFile): string[] {
  return vocabularyLines(vocabularyText(file)).map((line) => line.trim());
}

/** Tensor2Tensor's vocabulary of whole words, for text that is already cut at white space. */
export const wordKind: TokenizerKind = {
  /** Any text can be a list of words, so this is the last kind that is asked. It refuses other tools' vocabularies. */
  recognizes(file) {
    const explanation = explainLookAlike(trimmedLines(file));
    if (explanation !== undefined) throw new VocabularyError(`${pathOf(file)} ${explanation}`);
    return true;
  },

  defaultOptions(file) {
    const lines = trimmedLines(file);
    return { oovToken: UNKNOWN_WORDS.find((word) => lines.includes(word)) };
  },

  load([file], options, onWarning) {
    // Such a file gets here only if a user or a manifest names this kind, and its data must stay readable.
    const explanation = explainLookAlike(trimmedLines(file));
    if (explanation !== undefined) onWarning(`${pathOf(file)} is read as a list of words, but it ${explanation}`);
    const encoder = TokenTextEncoder.parse(vocabularyText(file), pathOf(file), {
      oovToken: options.oovToken,
      onWarning,
    });
    return wrap(encoder, options, file);
  },

  adopting: {
    className: TokenTextEncoder.name,
    wrap: (encoder) => (encoder instanceof TokenTextEncoder ? wrap(encoder) : undefined),
  },

  training: {
    fileSuffix: () => "tokens",
    canBeExact: false,
    expectsFile: true,
    split(texts, table, options) {
      splitAroundSpecialTokens(texts, table, specialTokensOf(options), ({ bytes, bounds }) => {
        table.addTexts(bytes, bounds, "splitAtWhiteSpace");
      });
    },
    tokensUsed: ({ approxVocabSize }) => approxVocabSize + 1,
    memoryFor: ({ tokens, bytes }) => ({
      resident: BYTES_FOR_A_WORD * tokens + COPIES_OF_A_WORD * bytes,
      addressed: 0,
    }),
    train(counts, settings) {
      const { approxVocabSize, additionalReservedTokens, oovToken } = settings;
      const reserved = [...RESERVED_TOKENS, ...additionalReservedTokens, ...(oovToken === undefined ? [] : [oovToken])];
      const unreserved = specialTokensOf(settings).filter((token) => !reserved.includes(token));
      const words = commonestWords(counts, approxVocabSize, [...reserved, ...unreserved]);
      return { tokenizer: wrap(new TokenTextEncoder(words, { oovToken }), settings) };
    },
  },

  exportFiles: (tokenizer) => (tokenizer as WordTokenizer).exportFiles(),
};
