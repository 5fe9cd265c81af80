import type { TokenList } from "../core/token-table.js";
import { pathOf, type IdLists, type Tokenizer, type TokenizerKind } from "../core/tokenizer.js";
import { textFile, vocabularyLines, vocabularyText } from "../core/vocabulary-file.js";
import { ALPHANUMERIC } from "../core/word-edges.js";
import { Tensor2TensorTokenizer } from "./framing.js";
import { unescapeToken } from "./subword/escaping.js";
import { SubwordTextEncoder } from "./subword/subword-text-encoder.js";
import { buildSubwordVocabulary } from "./subword/vocabulary-builder.js";

class SubwordTokenizer extends Tensor2TensorTokenizer<SubwordTextEncoder> {
  override encodePieces(pieces: TokenList): IdLists {
    return this.wrapped.segmenter().encodeTokens(pieces);
  }

  /** An escape may span several subtokens. Its character goes to the last of them, and the others are empty. */
  override spans(ids: readonly number[]): string[] {
    let unfinishedEscape = "";
    let isInToken = false;
    let isAfterWord = false;
    return this.decodeList(ids).map((subtoken) => {
      const endsToken = subtoken.endsWith("_");
      const escaped = unfinishedEscape + (endsToken ? subtoken.slice(0, -1) : subtoken);
      unfinishedEscape = endsToken ? "" : (/\\\d*$/.exec(escaped.replaceAll("\\\\", "  "))?.[0] ?? "");
      let text = unescapeToken(escaped.slice(0, escaped.length - unfinishedEscape.length));
      if (text !== "" && !isInToken) {
        const isWord = ALPHANUMERIC[text.codePointAt(0)!] === 1;
        if (isWord && isAfterWord) text = ` ${text}`;
        isInToken = true;
        isAfterWord = isWord;
      }
      if (endsToken) isInToken = false;
      return text;
    });
  }
}

function wrap(encoder: SubwordTextEncoder): Tokenizer {
  return new SubwordTokenizer(encoder, [textFile("vocab.subwords", encoder.fileText())]);
}

/** Tensor2Tensor's subword vocabulary. */
export const subwordKind: TokenizerKind = {
  recognizes(file) {
    const lines = vocabularyLines(vocabularyText(file)).map((line) => line.trim());
    const quoted = lines.filter((line) => /^(['"]).*\1$/s.test(line));
    return quoted.length > lines.length / 2 || lines[0] === "<pad>_";
  },

  load: ([file]) => new SubwordTokenizer(SubwordTextEncoder.parse(vocabularyText(file), pathOf(file)), [file]),

  adopting: {
    className: SubwordTextEncoder.name,
    wrap: (encoder) => (encoder instanceof SubwordTextEncoder ? wrap(encoder) : undefined),
  },

  training: {
    fileSuffix: (size) => `${size}.subwords`,
    canBeExact: true,
    split: ({ bytes, bounds }, table) => table.addTexts(bytes, bounds, "splitAtWordEdges"),
    train(counts, settings, { notice, threads }) {
      const {
        approxVocabSize: targetSize,
        exactVocabSize: exactSize,
        additionalReservedTokens,
        maxSubtokenLength,
      } = settings;
      const options = { targetSize, exactSize, additionalReservedTokens, maxSubtokenLength };
      const { subtokens, minCount, tries, warning } = buildSubwordVocabulary(counts, options, threads);
      if (warning) notice(warning);
      return { tokenizer: wrap(SubwordTextEncoder.fromSubtokens(subtokens)), minCount, tries };
    },
  },
};
