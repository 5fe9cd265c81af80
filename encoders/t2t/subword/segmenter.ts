// Text to Tensor2Tensor's subtoken ids. ../../kernels/segmenter.ts does the work.
import { VocabularyError } from "../../core/errors.js";
import type { TokenList } from "../../core/token-table.js";
import { ALPHANUMERIC } from "../../core/word-edges.js";
import { TOKENS_IN_A_CALL, type EncodingKernels } from "../../core/kernels.js";
import { writeUtf16 } from "../../platform/index.js";
import { LongestMatcher } from "./longest-match.js";
import { EncodingFailure, type IdLists } from "../../core/tokenizer.js";
import { decodeUtf8 } from "../../core/utf8.js";

export class Segmenter {
  private readonly kernels: EncodingKernels;
  private alphanumeric: number | undefined;

  constructor(subtokens: readonly string[]) {
    // A `_` only ever ends a token, so an entry with one before its end must never match.
    const entries = subtokens.map((entry) => (/_./s.test(entry) ? "" : entry));
    this.kernels = new LongestMatcher(entries).kernels;
    this.kernels.call.openSegmenter();
  }

  encodeText(text: string): number[] {
    const { kernels } = this;
    this.alphanumeric ??= kernels.copyIn(ALPHANUMERIC);
    const units = kernels.scratch(text.length * 2 + 2);
    writeUtf16(text, kernels.bytes, units);
    const found = kernels.call.encodeText(units, text.length, this.alphanumeric) >>> 2;
    if (found === 0) throw cannotSpell(text);
    const { words } = kernels;
    const ids = new Array<number>(words[found]);
    for (let i = 0; i < ids.length; i++) ids[i] = words[found + 1 + i];
    return ids;
  }

  /** The ids of each token, which are valid until the next call. */
  encodeTokens({ bytes, offsets }: TokenList): IdLists {
    const { kernels } = this;
    const count = offsets.length - 1;
    const startsAt = kernels.scratch(2 * offsets.byteLength + bytes.length);
    const offsetsAt = kernels.copyIn(offsets, startsAt + offsets.byteLength);
    const bytesAt = kernels.copyIn(bytes, offsetsAt + offsets.byteLength);
    kernels.words[startsAt >>> 2] = 0;
    for (let first = 0; first < count; first += TOKENS_IN_A_CALL) {
      const end = Math.min(count, first + TOKENS_IN_A_CALL);
      const reached = kernels.call.encodeTokens(bytesAt, offsetsAt, first, end, startsAt);
      if (reached < end)
        throw new EncodingFailure(reached, cannotSpell(decodeUtf8(bytes, offsets[reached], offsets[reached + 1])));
    }
    const { buffer } = kernels.call.memory;
    const starts = new Int32Array(buffer, startsAt, offsets.length);
    return { ids: new Int32Array(buffer, kernels.call.matchedIds() >>> 0, starts[count]), starts };
  }
}

function cannotSpell(text: string): VocabularyError {
  return new VocabularyError(
    `The vocabulary cannot spell ${JSON.stringify(text.slice(0, 80))}. A subword vocabulary needs a line for each ` +
      "character that it uses, and for each of \\_u;0123456789. Is the file cut short, or a list of whole words?",
  );
}
