import { VocabularyError } from "../core/errors.js";
import { specialTokensOf, splitAroundSpecialTokens, withoutSpecialTokens } from "../core/special-tokens.js";
import { RESERVED_TOKENS, type TextEncoder } from "../core/text-encoder.js";
import type { TokenList } from "../core/token-table.js";
import {
  pathOf,
  type ExportedTokenizer,
  type IdLists,
  type TokenizerFile,
  type TokenizerKind,
  type TokenizerOptions,
} from "../core/tokenizer.js";
import { textFile, vocabularyLines, vocabularyText } from "../core/vocabulary-file.js";
import { ALPHANUMERIC } from "../core/word-edges.js";
import { exportSubwords } from "../export/subwords.js";
import { Tensor2TensorTokenizer } from "./framing.js";
import { SpecialTokenEncoder, specialTokenIds } from "./special-token-encoder.js";
import { subwordBuilderMemory } from "./subword/builder-memory.js";
import { canMatchWithinEscape, escapeToken, unescapeToken } from "./subword/escaping.js";
import { reservedTokensInText } from "./subword/reserved-in-text.js";
import { SubwordTextEncoder } from "./subword/subword-text-encoder.js";
import { buildSubwordVocabulary } from "./subword/vocabulary-builder.js";

class SubwordTokenizer extends Tensor2TensorTokenizer<TextEncoder> {
  constructor(
    private readonly plain: SubwordTextEncoder,
    private readonly specialIds: ReadonlyMap<string, number>,
    file: TokenizerFile,
  ) {
    super(specialIds.size === 0 ? plain : new SpecialTokenEncoder(plain, specialIds, ""), [file]);
  }

  override encodePieces(pieces: TokenList): IdLists {
    return this.specialIds.size === 0 ? this.plain.segmenter().encodeTokens(pieces) : super.encodePieces(pieces);
  }

  override spans(ids: readonly number[]): string[] {
    const plainSpans = (plainIds: readonly number[]): string[] => spansOf(this.decodeList(plainIds));
    return this.wrapped instanceof SpecialTokenEncoder ? this.wrapped.decodeApart(ids, plainSpans) : plainSpans(ids);
  }

  exportFiles(): ExportedTokenizer {
    return exportSubwords(this, this.plain.subtokens, this.specialIds);
  }
}

/** An escape may span several subtokens. Its character goes to the last of them, and the others are empty. */
function spansOf(subtokens: readonly string[]): string[] {
  let unfinishedEscape = "";
  let isInToken = false;
  let isAfterWord = false;
  return subtokens.map((subtoken) => {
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

function checkedSpecialTokens(options: TokenizerOptions): string[] {
  const tokens = specialTokensOf(options);
  const unfit = tokens.find(canMatchWithinEscape);
  if (unfit === undefined) return tokens;
  throw new VocabularyError(
    `${JSON.stringify(unfit)} cannot be a special token of subwords, because escaped text could spell it. ` +
      "Put it in brackets, as in <sep>.",
  );
}

function wrap(
  encoder: SubwordTextEncoder,
  options: TokenizerOptions = {},
  file = textFile("vocab.subwords", encoder.fileText()),
): SubwordTokenizer {
  const idOf = (token: string): number => encoder.subtokens.indexOf(escapeToken(token));
  return new SubwordTokenizer(encoder, specialTokenIds(checkedSpecialTokens(options), pathOf(file), idOf), file);
}

function neverEmittedNotice(tokens: readonly string[]): string {
  const examples = tokens.slice(0, 3).map((token) => JSON.stringify(token));
  return (
    `The text seems to have ${examples.join(", ")} of additionalReservedTokens. As in Tensor2Tensor, their ids are ` +
    "never emitted. To give each its id, list them in --special_tokens (the setting specialTokens)."
  );
}

/** Tensor2Tensor's subword vocabulary. */
export const subwordKind: TokenizerKind = {
  recognizes(file) {
    const lines = vocabularyLines(vocabularyText(file)).map((line) => line.trim());
    const quoted = lines.filter((line) => /^(['"]).*\1$/s.test(line));
    return quoted.length > lines.length / 2 || lines[0] === "<pad>_";
  },

  load: ([file], options) => wrap(SubwordTextEncoder.parse(vocabularyText(file), pathOf(file)), options, file),

  adopting: {
    className: SubwordTextEncoder.name,
    wrap: (encoder) => (encoder instanceof SubwordTextEncoder ? wrap(encoder) : undefined),
  },

  training: {
    fileSuffix: (size) => `${size}.subwords`,
    canBeExact: true,
    split(texts, table, options) {
      splitAroundSpecialTokens(texts, table, checkedSpecialTokens(options), ({ bytes, bounds }) => {
        table.addTexts(bytes, bounds, "splitAtWordEdges");
      });
    },
    memoryFor: (census, { approxVocabSize }) => subwordBuilderMemory(census, approxVocabSize),
    train(allCounts, settings, { notice, threads }) {
      const specialTokens = checkedSpecialTokens(settings);
      const counts = withoutSpecialTokens(allCounts, specialTokens);
      const reserved = [...RESERVED_TOKENS, ...settings.additionalReservedTokens];
      const options = {
        targetSize: settings.approxVocabSize,
        exactSize: settings.exactVocabSize,
        maxSubtokenLength: settings.maxSubtokenLength,
        additionalReservedTokens: [
          ...settings.additionalReservedTokens,
          ...specialTokens.filter((token) => !reserved.includes(token)),
        ],
      };
      const { subtokens, minCount, tries, warning } = buildSubwordVocabulary(counts, options, threads);
      if (warning) notice(warning);
      const onlyReserved = settings.additionalReservedTokens.filter((token) => !specialTokens.includes(token));
      const spelled = reservedTokensInText(counts, onlyReserved);
      if (spelled.length > 0) notice(neverEmittedNotice(spelled));
      return { tokenizer: wrap(SubwordTextEncoder.fromSubtokens(subtokens), settings), minCount, tries };
    },
  },

  exportFiles: (tokenizer) => (tokenizer as SubwordTokenizer).exportFiles(),
};
