// The sizes of a list of counted tokens that decide how much memory a vocabulary takes to build. They are sums of whole
// numbers, so they do not depend on the tokens' order.

/** A token that occurs this often is taken to be common. */
const COMMON_COUNT = 64;
const CODE_POINTS = 0x110000;
const NEWLINE = 0x0a;
const BACKSLASH = 0x5c;
const UNDERSCORE = 0x5f;

export interface Census {
  tokens: number;
  bytes: number;
  characters: number;
  /** The characters that Tensor2Tensor's escaping adds. */
  escapes: number;
  /** The characters of common tokens. A rarer token has a share here that grows with its count. */
  commonCharacters: number;
  alphabetSize: number;
  /** How often the commonest character occurs in the list, and at most how often the commonest two in a row do. */
  commonestCharacter: number;
  commonestPair: number;
}

/** What building a vocabulary takes, in bytes. It errs on the high side. */
export interface TrainingMemory {
  /** The memory that one thread writes to. */
  resident: number;
  /** The WebAssembly memory that one thread asks for, which cannot pass 4 GiB. */
  addressed: number;
  /** What each further thread adds to both. */
  perThread?: number;
}

function greatest(values: Float64Array): number {
  let most = 0;
  for (let at = 0; at < values.length; at++) most = Math.max(most, values[at]);
  return most;
}

export class CensusTaker {
  private tokens = 0;
  private bytes = 0;
  private characters = 0;
  private weightedCharacters = 0;
  private readonly byCode = new Float64Array(CODE_POINTS);
  /** By the low bytes of both code points. */
  private readonly byPair = new Float64Array(2 ** 16);

  /** Adds the token of valid UTF-8 that is `bytes[start]` up to `bytes[end]`. */
  add(bytes: Uint8Array, start: number, end: number, count: number): void {
    const { byCode, byPair } = this;
    let characters = 0;
    let pair = 0;
    for (let at = start; at < end; characters++) {
      let code = bytes[at++];
      if (code >= 0x80) {
        const following = Math.clz32(~code << 24) - 1;
        code &= 0x3f >> following;
        for (let i = 0; i < following; i++) code = (code << 6) | (bytes[at++] & 0x3f);
      }
      byCode[code]++;
      pair = ((pair << 8) | (code & 0xff)) & 0xffff;
      if (characters > 0) byPair[pair]++;
    }
    this.tokens++;
    this.bytes += end - start;
    this.characters += characters;
    this.weightedCharacters += characters * Math.min(count, COMMON_COUNT);
  }

  result(): Census {
    const { tokens, bytes, characters, byCode } = this;
    return {
      tokens,
      bytes,
      characters,
      escapes: 3 * byCode[NEWLINE] + byCode[BACKSLASH] + byCode[UNDERSCORE],
      commonCharacters: this.weightedCharacters / COMMON_COUNT,
      alphabetSize: byCode.reduce((size, occurrences) => size + Math.sign(occurrences), 0),
      commonestCharacter: greatest(byCode),
      commonestPair: greatest(this.byPair),
    };
  }
}
