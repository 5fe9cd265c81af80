// Chooses the subtokens for one min-count. The work is done in WebAssembly: see ../../kernels.
import { TOKENS_IN_A_CALL, outOfMemory } from "../../core/kernels.js";
import { listTokens } from "../../core/token-counts.js";
import type { TokenCounts } from "../../core/token-table.js";
import { coreCount, decodeUtf16 } from "../../platform/index.js";
import { MOST_THREADS, builderKernels, type BuilderKernels } from "./builder-kernels.js";
import { ESCAPE_CHARACTERS } from "./escaping.js";

/** A thread is worth starting for this many bytes of distinct tokens. */
const BYTES_FOR_A_THREAD = 2 ** 19;

export interface PickerOptions {
  /** Tokens that are in every vocabulary, however rare or long. */
  reserved: readonly string[];
  /** The most characters in a subtoken. */
  maxLength: number;
  /** Whether tokens are escaped and ended by `_`, as Tensor2Tensor's are, or taken as they stand. */
  escape: boolean;
  /** Whether the first pass keeps reserved tokens whole. It cuts all else into single characters. */
  reservedInFirstPass: boolean;
  /** The most threads to use. The outcome does not depend on it. Default: all cores. */
  threads?: number;
}

export interface CountedSubtoken {
  text: string;
  count: number;
}

/** The outcome for one min-count. */
export interface Pick {
  /** The number of subtokens of two or more characters. */
  size: number;
  /** Those subtokens, and every single character, each with its remaining count, in the order of a vocabulary file. */
  subtokens(): CountedSubtoken[];
}

/** Calls `use` with a picker, and ends its threads afterwards. */
export function withPicker<T>(tokens: TokenCounts, options: PickerOptions, use: (picker: SubtokenPicker) => T): T {
  const worthwhile = Math.ceil(tokens.bytes.length / BYTES_FOR_A_THREAD);
  const { kernels, close } = builderKernels(
    Math.min(options.threads ?? Infinity, coreCount(), worthwhile, MOST_THREADS),
  );
  try {
    return use(new SubtokenPicker(kernels, tokens, options));
  } finally {
    close();
  }
}

export class SubtokenPicker {
  /** The code points of all characters that occur. */
  readonly alphabet: readonly number[];

  constructor(
    private readonly kernels: BuilderKernels,
    tokens: TokenCounts,
    { reserved, maxLength, escape, reservedInFirstPass }: PickerOptions,
  ) {
    const { call } = kernels;
    const lists = [
      listTokens(
        reserved,
        reserved.map(() => 0),
      ),
      tokens,
    ].map((list) => ({ ...list, bytesAt: kernels.copyIn(list.bytes) }));
    const tokenCount = reserved.length + tokens.counts.length;
    const cells = lists.reduce((sum, { bytes, bytesAt }) => sum + call.cellsFor(bytesAt, bytes.length), 0);
    if (cells + 2 * tokenCount > 2 ** 29) outOfMemory();
    call.openText(cells, tokenCount);
    if (escape) for (const character of ESCAPE_CHARACTERS) call.symbolOf(character.charCodeAt(0));
    for (const { bytesAt, offsets, counts } of lists) {
      const offsetsAt = kernels.copyIn(offsets);
      const countsAt = kernels.copyIn(counts);
      for (let first = 0; first < counts.length; first += TOKENS_IN_A_CALL) {
        call.addTokens(bytesAt, offsetsAt, countsAt, first, Math.min(counts.length, first + TOKENS_IN_A_CALL), escape);
      }
    }
    const size = call.openPasses(Math.min(maxLength, 2 ** 30), reserved.length, reservedInFirstPass);
    this.alphabet = [...new Int32Array(call.memory.buffer, (call.alphabet.value >>> 0) + 4, size)];
  }

  /** Grows the trie for min-counts down to this one. One step is quicker than several, but any order gives the same. */
  prepare(minCount: number): void {
    this.kernels.call.prepare(minCount);
  }

  pick(minCount: number): Pick {
    const { call } = this.kernels;
    call.pick(minCount);
    const list = call.listTaken() >>> 0;
    const taken = new Int32Array(call.memory.buffer, list, 4)[3];
    return { size: taken - this.alphabet.length, subtokens: () => this.spell(list, taken) };
  }

  private spell(list: number, taken: number): CountedSubtoken[] {
    const { call } = this.kernels;
    const out = this.kernels.scratch(2 * taken * Float64Array.BYTES_PER_ELEMENT);
    call.startSort(list);
    for (let run = 1; run < taken; run *= 2) call.mergeRuns(list, run);
    const units = call.spellInOrder(list, out) >>> 0;
    const counts = new Float64Array(call.memory.buffer, out, taken);
    const ends = new Float64Array(call.memory.buffer, out + counts.byteLength, taken);
    const all = decodeUtf16(new Uint8Array(call.memory.buffer, units, 2 * (ends.at(-1) ?? 0)));
    return Array.from(counts, (count, at) => ({ text: all.slice(at === 0 ? 0 : ends[at - 1], ends[at]), count }));
  }
}
