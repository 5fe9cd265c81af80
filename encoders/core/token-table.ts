// Numbers and counts distinct byte strings, without making JavaScript strings of them. ../kernels does the work.
import { IntList } from "./growing.js";
import { TOKENS_IN_A_CALL, encodingKernels } from "./kernels.js";
import { ALPHANUMERIC } from "./word-edges.js";
import { isWhiteSpace } from "./white-space.js";

/** Token `i` is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`, in UTF-8. */
export interface TokenList {
  bytes: Uint8Array;
  offsets: Int32Array;
}

/** Distinct tokens, and how often each occurs: all that a vocabulary is built from. */
export interface TokenCounts extends TokenList {
  counts: Float64Array;
}

/** The kernel that cuts as `tokenize` does, or the one that takes the words between white space. */
export type Splitter = "splitAtWordEdges" | "splitAtWhiteSpace";

/** The kernels read whole blocks, so this many bytes after the text must be readable. */
const READ_AHEAD = 80;
const TEXTS_IN_A_CALL = 256;
/** A low guess at a token's length, so that the list of numbers seldom has to grow. */
const BYTES_FOR_A_TOKEN = 4;
const LAST_WHITE_SPACE = 0x3000;

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Tokens are numbered from 0 as they first occur. The arrays that it returns are valid until it next changes. */
export class TokenTable {
  /** Where each text that was added starts in `numbers`, and where the last ends. */
  readonly textStarts = new IntList();
  private readonly kernels = encodingKernels();
  private readonly kinds: Partial<Record<Splitter, number>> = {};

  constructor(expectedSize = 0) {
    this.kernels.call.reserveTokens(expectedSize);
    this.forgetNumbers();
  }

  /** Cuts up and counts texts of valid UTF-8. Text `i` is from `bounds[2 * i]` up to `bounds[2 * i + 1]`. */
  addTexts(bytes: Uint8Array, bounds: Int32Array, splitter: Splitter): void {
    const { call } = this.kernels;
    const texts = bounds.length / 2;
    this.kinds[splitter] ??= this.kindsFor(splitter);
    const kinds = this.kinds[splitter];
    call.reserveNumbers(bytes.length / BYTES_FOR_A_TOKEN);
    const [boundsAt, ends, bytesAt] = this.stage(bytes, bounds, 4 * texts);
    for (let first = 0; first < texts; first += TEXTS_IN_A_CALL)
      call[splitter](bytesAt, boundsAt + 8 * first, Math.min(TEXTS_IN_A_CALL, texts - first), ends + 4 * first, kinds);
    this.textStarts.pushAll(new Int32Array(call.memory.buffer, ends, texts));
  }

  /** Counts whole tokens, once each or by `counts`. Token `i` starts at `bounds[i * stride]`, and ends at the next bound. */
  addTokens(bytes: Uint8Array, bounds: Int32Array, stride: number, counts?: Float64Array): void {
    const { kernels } = this;
    const tokens = Math.floor((bounds.length - 2) / stride) + 1;
    const [boundsAt, countsAt, bytesAt] = this.stage(bytes, bounds, counts?.byteLength ?? 0);
    if (counts) kernels.copyIn(counts, countsAt);
    for (let first = 0; first < tokens; first += TOKENS_IN_A_CALL) {
      const count = Math.min(TOKENS_IN_A_CALL, tokens - first);
      kernels.call.takeWhole(bytesAt, boundsAt + 4 * stride * first, count, stride, counts ? countsAt + 8 * first : 0);
    }
  }

  /** Adds other counts to these, leaving out tokens that never occur. */
  merge({ bytes, offsets, counts }: TokenCounts): void {
    this.addTokens(bytes, offsets, 1, counts);
    this.forgetNumbers();
  }

  /** The number of each token that was added since they were last forgotten. */
  numbers(): Int32Array {
    const [, count, , , , numbers] = this.description();
    return new Int32Array(this.kernels.call.memory.buffer, numbers, count);
  }

  forgetNumbers(): void {
    this.kernels.call.forgetNumbers();
    this.textStarts.length = 0;
    this.textStarts.push(0);
  }

  result(): TokenCounts {
    const [size, , bytes, offsetsAt, counts] = this.description();
    const { buffer } = this.kernels.call.memory;
    const offsets = new Int32Array(buffer, offsetsAt, size + 1);
    return {
      bytes: new Uint8Array(buffer, bytes, offsets[size]),
      offsets,
      counts: new Float64Array(buffer, counts, size),
    };
  }

  /** Forgets the tokens and keeps the memory. */
  clear(): void {
    this.kernels.call.emptyTable();
    this.forgetNumbers();
  }

  private description(): Uint32Array {
    const address = this.kernels.call.describeTable() >>> 0;
    return new Uint32Array(this.kernels.call.memory.buffer, address, 6);
  }

  /** The addresses of the copied bounds, of `room` further bytes, and of the copied bytes. */
  private stage(bytes: Uint8Array, bounds: Int32Array, room: number): [number, number, number] {
    const { kernels } = this;
    const boundsAt = kernels.scratch(aligned(bounds.byteLength) + aligned(room) + bytes.length + READ_AHEAD);
    const roomAt = boundsAt + aligned(bounds.byteLength);
    return [kernels.copyIn(bounds, boundsAt), roomAt, kernels.copyIn(bytes, roomAt + aligned(room))];
  }

  /** For each code point, whether it is of the kind that the splitter looks for. */
  private kindsFor(splitter: Splitter): number {
    const address = this.kernels.allocate(ALPHANUMERIC.length);
    if (splitter === "splitAtWordEdges") return this.kernels.copyIn(ALPHANUMERIC, address);
    return this.kernels.copyIn(
      new Uint8Array(LAST_WHITE_SPACE + 1).map((_, code) => Number(isWhiteSpace(code))),
      address,
    );
  }
}
