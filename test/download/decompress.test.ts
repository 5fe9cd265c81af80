import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { explain } from "../../src/download/archives/members.js";
import { decompress } from "../../src/download/compression/decompress.js";
import { ArchiveError, Damage } from "../../src/download/errors.js";
import type { Compression } from "../../src/download/formats.js";
import { bzip2, gzip } from "../archives.js";
import { collect } from "../scratch.js";
import { failure, fixture } from "./support.js";

const SQUARES = Array.from({ length: 25_000 }, (_, i) => `${(i * i) % 977} ${"z".repeat(i % 13)}\n`).join("");
const PACKED = {
  gzip: gzip(SQUARES),
  bzip2: readFileSync(fixture("squares.bz2")),
  xz: readFileSync(fixture("squares.xz")),
};

const CUT_ERRORS = {
  gzip: { code: "Z_BUF_ERROR" },
  bzip2: { constructor: Damage, message: "it ends too early" },
  xz: { constructor: Damage, message: "it ends too early" },
};
const DAMAGE_MESSAGES = {
  bzip2: /^(its bzip2 data is broken|it ends too early|it has randomised blocks, of bzip2 before 0\.9\.5)$/,
  xz: /^(its xz data is broken|it ends too early|it uses xz options that only the xz command reads)$/,
};

async function* pieces(bytes: Buffer, size = 1000) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
const unpack = async (format: Compression, bytes: Buffer, size?: number) =>
  Buffer.concat(await collect(decompress(format, pieces(bytes, size))));

for (const format of ["gzip", "bzip2", "xz"] as const) {
  const packed = PACKED[format];

  test(`${format}: reads every stream of a file, in chunks of any size`, async () => {
    for (const size of [61, 2 ** 20]) {
      const text = await unpack(format, Buffer.concat([packed, packed, Buffer.alloc(8)]), size);
      expect(text.toString() === SQUARES + SQUARES).toBe(true);
    }
  });

  test(`${format}: notices a cut anywhere`, async () => {
    const cuts = [5, 20, packed.length >> 1, packed.length - 11, packed.length - 1];
    const files = cuts.map((length) => packed.subarray(0, length));
    files.push(Buffer.concat([packed, packed.subarray(0, 30)]));
    for (const bytes of files) {
      const error = await failure(unpack(format, bytes));
      expect(error).toMatchObject(CUT_ERRORS[format]);
      expect(explain("a.file", error)).toBeInstanceOf(ArchiveError);
      expect(String(explain("a.file", error))).toContain("a.file: cannot unpack it: it ends too early.");
    }
  });

  test(`${format}: two files can be read in step`, async () => {
    const both = [decompress(format, pieces(packed)), decompress(format, pieces(packed))];
    for (const chunks of both) expect((await chunks.next()).value.toString("utf8", 0, 20)).toBe(SQUARES.slice(0, 20));
    for (const chunks of both) await chunks.return(undefined);
  });
}

test("bzip2: gives back any bytes, periodic ones and long runs too", async () => {
  const repeated = fc
    .tuple(fc.uint8Array({ maxLength: 6 }), fc.nat(700))
    .map(([unit, times]) => Buffer.concat(Array(times).fill(unit)));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.uint8Array({ maxLength: 1500, size: "max" }), repeated), { maxLength: 3 }),
      async (parts) => {
        const bytes = Buffer.concat(parts);
        expect((await unpack("bzip2", bzip2(bytes))).equals(bytes)).toBe(true);
      },
    ),
  );
  expect((await unpack("bzip2", readFileSync(fixture("zeros.bz2")))).equals(Buffer.alloc(3_000_000))).toBe(true);
});

test.each(["bzip2", "xz"] as const)("%s: a flipped bit is reported, or changes nothing", async (format) => {
  await fc.assert(
    fc.asyncProperty(fc.oneof(fc.nat(200), fc.nat(PACKED[format].length - 1)), fc.nat(7), async (at, bit) => {
      const bytes = Buffer.from(PACKED[format]);
      bytes[at] ^= 1 << bit;
      const outcome = await unpack(format, bytes).then(String, (error) => error);
      if (outcome === SQUARES) return;
      expect(outcome).toBeInstanceOf(Damage);
      expect(outcome.message).toMatch(DAMAGE_MESSAGES[format]);
    }),
    { numRuns: 40 },
  );
});
