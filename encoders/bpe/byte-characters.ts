// A byte-level tokenizer.json spells each byte as one printable character: a space is `Ġ`, and `a` is `a`.
import { encodeUtf8 } from "../platform/index.js";

function byteCharacters(): string[] {
  const isPrintable = (byte: number): boolean => (byte > 0x20 && byte < 0x7f) || (byte > 0xa0 && byte !== 0xad);
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  // The other bytes get the characters from U+0100 on, in their own order.
  const others = bytes.filter((byte) => !isPrintable(byte));
  return bytes.map((byte) => String.fromCharCode(isPrintable(byte) ? byte : 0x100 + others.indexOf(byte)));
}

/** The character of each byte. */
export const BYTE_CHARACTERS: readonly string[] = byteCharacters();

export function inByteCharacters(text: string): string {
  return Array.from(encodeUtf8(text), (byte) => BYTE_CHARACTERS[byte]).join("");
}
