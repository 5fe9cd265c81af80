// A byte-level vocabulary spells each byte with a printable character: "Ġ" is a space, and "Ċ" is a line break.

function isPrintable(byte: number): boolean {
  return (byte > 0x20 && byte < 0x7f) || (byte > 0xa0 && byte !== 0xad);
}

const BYTES = Array.from({ length: 256 }, (_, byte) => byte);
const UNPRINTABLE = BYTES.filter((byte) => !isPrintable(byte));

/** The character of each byte. Those that do not print are numbered from U+0100. */
export const BYTE_CHARACTERS = BYTES.map((byte) => {
  return String.fromCharCode(isPrintable(byte) ? byte : 0x100 + UNPRINTABLE.indexOf(byte));
});

const BYTE_OF_CHARACTER = new Map(BYTE_CHARACTERS.map((character, byte) => [character, byte]));

/** The bytes that a token spells, or undefined if it has a character that stands for none. */
export function bytesSpelledBy(token: string): number[] | undefined {
  const bytes = Array.from(token, (character) => BYTE_OF_CHARACTER.get(character) ?? -1);
  return bytes.includes(-1) ? undefined : bytes;
}
