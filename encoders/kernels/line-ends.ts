import { NEWLINE } from "./characters";
import { Column } from "./memory";

/** Lists where each `\n` is, with `offset` added, and returns their count. `bytes` is read in blocks of 16. */
export function findLineEnds(bytes: Column<u8>, length: i32, offset: i32, ends: Column<i32>): i32 {
  let count = 0;
  for (let block = 0; block < length; block += 16) {
    const sixteen = v128.load(changetype<usize>(bytes.from(block)));
    const within = (1 << min(length - block, 16)) - 1;
    const found = i8x16.bitmask(i8x16.eq(sixteen, i8x16.splat(<i8>NEWLINE))) & within;
    for (let left = found; left != 0; left &= left - 1) ends[count++] = offset + block + ctz(left);
  }
  return count;
}
