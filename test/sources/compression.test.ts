import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { formatOf } from "../../src/sources/files/find-files.js";
import { readLines } from "../../src/sources/lines/lines.js";
import { readTable } from "../../src/sources/tables/table.js";
import { bzip2 } from "../archives.js";
import { collect } from "../scratch.js";
import { allCells, bytes, file } from "./helpers.js";

const TEXT = '{"a":"één één één één één"}\n{"a":"two"}\n';
const CELLS = ["één één één één één", "two"];
// The text as the commands `zstd` and `xz` pack it.
const ZSTD = Buffer.from("KLUv/QRY9QAAqHsiYSI6IsOpw6luICJ9CnR3byJ9CgIASQ0jdUkCXMeZSw==", "base64");
const XZ = Buffer.from(
  "/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc4AAxAB1dAD2IiCI3KE4RQ2TFULQJo6RPXmtnaPb5Vw9T2gAAAAAAAAi1BJb063L7AAE5MhFp1eYftvN9AQAAAAAEWVo=",
  "base64",
);
const PACKED = { gz: gzipSync(TEXT), bz2: bzip2(TEXT), xz: XZ, zst: ZSTD };
const columns = { a: "a" };

test.each(Object.entries(PACKED))(
  "a .%s file is read, also in several streams and with no name",
  async (extension, packed) => {
    expect(formatOf(`a.csv.${extension}`)).toBe("csv");
    const path = file("data", bytes(packed, packed));
    expect(formatOf(path)).toBe("jsonl");
    expect(await allCells(readTable(path, { columns }))).toEqual([...CELLS, ...CELLS]);
  },
);

test.each(Object.entries(PACKED))(
  "a .%s file that is cut short or changed never gives other text",
  async (_, packed) => {
    for (let at = 10; at < packed.length; at += 3) {
      await expect(collect(readLines(file("a", packed.subarray(0, at))))).rejects.toThrow(/damaged or cut short/);
      const changed = Buffer.from(packed);
      changed[at] ^= 4;
      const result = await collect(readLines(file("a", changed))).then(String, (error: Error) => error.name);
      expect(["InputError", String(TEXT.trim().split("\n"))]).toContain(result);
    }
  },
);

test("Zstandard is read over many blocks, and past frames that are to be skipped", async () => {
  const skipped = bytes(0x50, 0x2a, 0x4d, 0x18, 0, 0, 0x20, 0, Buffer.alloc(2 ** 21));
  expect(await allCells(readTable(file("a.jsonl.zst", bytes(skipped, ZSTD, skipped, ZSTD)), { columns }))).toEqual([
    ...CELLS,
    ...CELLS,
  ]);
});

test("Zstandard with a huge window is refused with the way out", async () => {
  const path = file("a.zst", bytes(ZSTD.subarray(0, 4), 0, 21 << 3, 1, 0, 0));
  await expect(collect(readLines(path))).rejects.toThrow(/zstd -dc --long=31/);
});
