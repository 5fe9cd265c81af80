// Checks on a precompiled character map. ./kernels/text/character-map.ts gives its layout, and applies it.

const SPACE = 0x20;

function wordAt(bytes: Uint8Array, index: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(4 * index, true);
}

/** Whether bytes have the outline of a character map. The kernel checks each offset in it as it follows one. */
export function isCharacterMap(bytes: Uint8Array): boolean {
  if (bytes.length < 8) return false;
  const trieBytes = wordAt(bytes, 0);
  return trieBytes >= 4 && trieBytes % 4 === 0 && 4 + trieBytes < bytes.length && bytes.at(-1) === 0;
}

/** Whether any key of a map starts with a space. A text cannot then be cut before its spaces. */
export function mapsSpace(map: Uint8Array): boolean {
  const root = wordAt(map, 1);
  const child = ((root >>> 10) << (root & 0x200 ? 8 : 0)) ^ SPACE;
  return child < wordAt(map, 0) / 4 && (wordAt(map, 1 + child) & 0x800000ff) === SPACE;
}
