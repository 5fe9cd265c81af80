// Repeated longest match against a vocabulary. ../../kernels/longest-match.ts has the trie.
import type { IntList } from "../../core/growing.js";
import { encodingKernels } from "../../core/kernels.js";
import { writeUtf16 } from "../../platform/index.js";

export class LongestMatcher {
  readonly kernels = encodingKernels();
  private readonly symbolTable: number;

  /** An entry's id is its index. An empty entry matches nothing; of two equal ones, the later wins. */
  constructor(entries: readonly string[]) {
    const { kernels } = this;
    const ends = new Int32Array(entries.length);
    let end = -1;
    for (let id = 0; id < entries.length; id++) {
      end += entries[id].length + 1;
      ends[id] = end;
    }
    const joined = `${entries.join("\0")}\0`;
    const units = kernels.allocate(2 * joined.length);
    writeUtf16(joined, kernels.bytes, units);
    kernels.call.openMatcher(units, kernels.copyIn(ends), entries.length);
    this.symbolTable = kernels.call.symbolOfCode.value >>> 2;
  }

  /** The value that stands for a code point in {@link match}. */
  symbolOf(code: number): number {
    return this.kernels.words[this.symbolTable + code];
  }

  /** Copies `length` symbols into the kernels' memory, and returns their address for {@link match}. */
  stage(symbols: Int32Array, length: number): number {
    const address = this.kernels.scratch((length + 1) * 4);
    const { words } = this.kernels;
    for (let i = 0; i < length; i++) words[(address >>> 2) + i] = symbols[i];
    return address;
  }

  /** Appends the ids from `start` on to `out`. Returns how far it got: less than `length` if no entry matches there. */
  match(staged: number, start: number, length: number, out: IntList): number {
    const ids = this.kernels.call.matchSymbols(staged, start, length) >>> 2;
    const { words } = this.kernels;
    for (let i = 1; i <= words[ids]; i++) out.push(words[ids + i]);
    return words[(staged >>> 2) + length];
  }
}
