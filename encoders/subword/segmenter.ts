// Text to Tensor2Tensor's subtoken ids. ../kernels/segmenter.ts does the work.
import { VocabularyError } from "../errors.js";
import type { TokenList } from "../token-table.js";
import { ALPHANUMERIC } from "../tokenizer.js";
import { TOKENS_IN_A_CALL, type EncodingKernels } from "../kernels.js";
import { LongestMatcher } from "./longest-match.js";

export class Segmenter {
  private readonly kernels: EncodingKernels;
  private alphanumeric: number | undefined;

  constructor(subtokens: readonly string[]) {
    // An entry with a `_` before its end can match within no token.
    const entries = subtokens.map((entry) => (/_./s.test(entry) ? "" : entry));
    this.kernels = new LongestMatcher(entries).kernels;
    this.kernels.call.openSegmenter();
  }

  encodeText(text: string): number[] {
    const { kernels } = this;
    this.alphanumeric ??= kernels.copyIn(ALPHANUMERIC);
    const units = kernels.scratch(text.length * 2 + 2);
    kernels.bytes.write(text, units, text.length * 2, "utf16le");
    const found = kernels.call.encodeText(units, text.length, this.alphanumeric) >>> 2;
    if (found === 0) throw cannotSpell(text);
    const { words } = kernels;
    const ids = new Array<number>(words[found]);
    for (let i = 0; i < ids.length; i++) ids[i] = words[found + 1 + i];
    return ids;
  }

  /** Each token's ids as varints, which are none if it cannot be spelled. The result is good until the next call. */
  encodeTokens({ bytes, offsets }: TokenList): TokenList {
    const { kernels } = this;
    const count = offsets.length - 1;
    const codeStarts = kernels.scratch(2 * offsets.byteLength + bytes.length);
    const offsetsAt = kernels.copyIn(offsets, codeStarts + offsets.byteLength);
    const bytesAt = kernels.copyIn(bytes, offsetsAt + offsets.byteLength);
    kernels.words[codeStarts >>> 2] = 0;
    let codes = 0;
    for (let first = 0; first < count; first += TOKENS_IN_A_CALL) {
      codes =
        kernels.call.encodeTokens(bytesAt, offsetsAt, first, Math.min(count, first + TOKENS_IN_A_CALL), codeStarts) >>>
        0;
    }
    const starts = kernels.words.subarray(codeStarts >>> 2, (codeStarts >>> 2) + offsets.length);
    return { bytes: kernels.bytes.subarray(codes, codes + starts[count]), offsets: starts };
  }
}

export function cannotSpell(text: string): VocabularyError {
  return new VocabularyError(
    `The vocabulary cannot spell ${JSON.stringify(text.slice(0, 80))}. A subword vocabulary needs a line for each ` +
      "character that it uses, and for each of \\_u;0123456789. Is the file cut short, or a list of whole words?",
  );
}
