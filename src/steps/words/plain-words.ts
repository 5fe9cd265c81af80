// The words of a text whatever their case, punctuation and Unicode form: "Don't stop—EVER!" is dont, stop, ever.
// In a script without spaces, each character counts as a word.
import { DIGIT, LETTER, MARK, UNSPACED, kindOf } from "./characters.js";
import { WordHashes, mixHigh, mixLow } from "./word-hashes.js";

/** Apostrophes, soft hyphens, joiners and variation selectors are neither part of a word nor its end. */
const IGNORED = /['’‘ʼ\u00ad\u2060]|\u200c|\u200d|[\ufe00-\ufe0f]/g;

const APOSTROPHE = 0x27;

/** Text that is not all ASCII is brought to one form first. Upper case joins "ß" with "ss". */
function folded(text: string): string {
  return /[^\0-\x7f]/.test(text) ? text.replace(IGNORED, "").normalize("NFKD").toUpperCase() : text;
}

export class PlainWords extends WordHashes {
  /** How many of the words are single characters of a script without spaces. */
  unspaced = 0;

  /** Takes this text in place of the last one. */
  read(given: string): this {
    const text = folded(given);
    this.count = 0;
    this.unspaced = 0;
    let low = 0;
    let high = 0;
    /** The kind of the first character of the word in progress, or 0 between words. */
    let wordKind = 0;
    for (let at = 0; at < text.length; at++) {
      let code = text.charCodeAt(at);
      if (code >= 0x61 && code <= 0x7a) code -= 0x20;
      else if (code === APOSTROPHE) continue;
      else if (code >= 0xd800) code = text.codePointAt(at)!;
      if (code > 0xffff) at++;

      const kind = kindOf(code);
      const isBase = (kind & (LETTER | DIGIT)) !== 0;
      const continues = isBase ? ((kind | wordKind) & UNSPACED) === 0 : (kind & MARK) !== 0;
      if (wordKind !== 0 && !continues) {
        this.add(low, high);
        wordKind = 0;
      }
      if (wordKind === 0) {
        if (!isBase) continue;
        if (kind & UNSPACED) this.unspaced++;
        wordKind = kind;
        low = 0x3c6ef372;
        high = 0x510e527f;
      }
      low = mixLow(low, code);
      high = mixHigh(high, code);
    }
    if (wordKind !== 0) this.add(low, high);
    return this;
  }
}
