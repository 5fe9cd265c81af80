// CRC-32C (Castagnoli), eight bytes a step. Node's zlib has only the other polynomial.

const POLYNOMIAL = 0x82f63b78;

/** Row `k`, entry `b`: the checksum of byte `b` followed by `k` zero bytes. */
const TABLE = new Int32Array(8 * 256);
export { TABLE as CRC_TABLE };
for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  TABLE[byte] = crc;
}
for (let i = 256; i < TABLE.length; i++) TABLE[i] = (TABLE[i - 256] >>> 8) ^ TABLE[TABLE[i - 256] & 0xff];

/** As a signed 32-bit integer. */
export function crc32c(view: DataView, start: number, end: number): number {
  let crc = -1;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      TABLE[0x700 | (low & 0xff)] ^
      TABLE[0x600 | ((low >>> 8) & 0xff)] ^
      TABLE[0x500 | ((low >>> 16) & 0xff)] ^
      TABLE[0x400 | (low >>> 24)] ^
      TABLE[0x300 | (high & 0xff)] ^
      TABLE[0x200 | ((high >>> 8) & 0xff)] ^
      TABLE[0x100 | ((high >>> 16) & 0xff)] ^
      TABLE[high >>> 24];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ view.getUint8(at)) & 0xff];
  return ~crc;
}

/** The form that TFRecord stores, as a signed 32-bit integer. */
export function maskedCrc32c(view: DataView, start: number, end: number): number {
  const crc = crc32c(view, start, end);
  return (((crc >>> 15) | (crc << 17)) + (0xa282ead8 | 0)) | 0;
}
