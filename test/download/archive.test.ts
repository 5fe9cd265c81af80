import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { expect, test } from "vitest";
import { type IterArchiveOptions, iterArchive } from "../../src/download/archives/archive.js";
import { ArchiveError } from "../../src/download/errors.js";
import { type Items, bzip2, gzip, tar, tarBz2, tarGz, tarItem, zip } from "../archives.js";
import { collect, scratch } from "../scratch.js";
import { failure, fixture, observed, saved } from "./support.js";

async function texts(path: string, options?: IterArchiveOptions) {
  const seen: [string, string][] = [];
  for await (const [name, entry] of iterArchive(path, options)) seen.push([name, await entry.text()]);
  return seen;
}

const MAKERS: Record<string, (items: Items) => Buffer> = {
  tar,
  tarGz,
  tarBz2,
  zip,
  zip64: (items) => zip(items, { zip64: true }),
  "zip with a stray newline": (items) => Buffer.concat([zip(items), Buffer.from("\n")]),
  "stored zip": (items) => zip(items, { method: 0 }),
  "zip with bzip2": (items) => zip(items, { method: 12 }),
  "tar.zip": (items) => zip({ "all.tar": tar(items) }),
  "tar.gz.zip": (items) => zip({ "all.tgz": tarGz(items) }),
  "tar.gz.gz": (items) => gzip(tarGz(items)),
};

test.each(Object.keys(MAKERS))("%s: gives the files in order, whatever the archive is called", async (kind) => {
  const bytes = MAKERS[kind]({ "./z.txt": "\uFEFFlast", "d/": "", "d/größe.txt": "ü\r\n", empty: "" });
  expect(await texts(saved("data.bin", bytes))).toEqual([
    ["z.txt", "last"],
    ["d/größe.txt", "ü\r\n"],
    ["empty", ""],
  ]);
});

test("any names and contents come back", async () => {
  const name = fc.stringMatching(/^[a-zé中 ]{1,70}(\/[a-z]{1,70})?$/);
  const items = fc.array(fc.tuple(name, fc.string({ maxLength: 1100, size: "max" })), { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(items, fc.constantFrom(tar, tarGz, zip), async (files, make) => {
      expect(await texts(saved("a", make(files)))).toEqual(files);
    }),
    { numRuns: 50 },
  );
});

test.each(["pax", "gnu", "ustar"])("reads long names in the %s dialect", async (dialect) => {
  expect(await texts(fixture(`${dialect}.tar.gz`))).toEqual([
    [`${"d".repeat(90)}/${"e".repeat(90)}.txt`, "ok"],
    ["größe.txt", "ok"],
  ]);
});

test.each(["tar", "tarGz", "zip", "tar.zip"])(
  "%s: large files can be streamed, skipped or left half read",
  async (kind) => {
    const big = Buffer.concat(Array(300).fill(randomBytes(4099)));
    const path = saved("a", MAKERS[kind]({ stream: big, skip: big, half: big, bytes: big, end: "end" }));
    const names = [];
    for await (const [name, entry] of iterArchive(path)) {
      names.push(name);
      if (name === "stream") expect((await buffer(entry.stream())).equals(big)).toBe(true);
      if (name === "bytes") expect((await entry.bytes()).equals(big)).toBe(true);
      if (name === "end") expect(await entry.text()).toBe("end");
      if (name === "half") for await (const chunk of entry.stream()) if (chunk) break;
    }
    expect(names).toEqual(["stream", "skip", "half", "bytes", "end"]);
    const late = await collect(iterArchive(path));
    await expect(late[1][1].bytes()).rejects.toThrow(/"skip" .* can no longer be read/);
  },
);

test("a lone compressed file is one entry, and an empty archive has none", async () => {
  expect(await texts(saved("a.txt.gz", gzip("one")))).toEqual([["a.txt", "one"]]);
  expect(await texts(saved("a.txt.bz2", bzip2("")))).toEqual([["a.txt", ""]]);
  expect(await texts(saved("a.zip", zip({ "only.txt": "x" })))).toEqual([["only.txt", "x"]]);
  expect(await texts(saved("a.tar.gz", tarGz({})))).toEqual([]);
  expect(await texts(saved("a.zip", zip({})))).toEqual([]);
});

test("text that is not UTF-8 is decoded as named or marked, and never guessed", async () => {
  const path = saved("a.tar", tar({ old: Buffer.of(0x93, 0xe9), wide: Buffer.from("\uFEFFé", "utf16le") }));
  const [[, old], [, wide]] = await collect(iterArchive(path));
  await expect(old.text()).rejects.toThrow(/"old": it is not UTF-8/);
  expect(await old.text("windows-1252")).toBe("“é");
  await expect(old.text("klingon")).rejects.toThrow(/no encoding "klingon"/);
  expect(await wide.text()).toBe("é");
});

test("links are left out with a notice, and the run depends on the archive", async () => {
  const path = saved("a.tar", tar({ a: "1", b: { symlink: "a" }, c: { hardlink: "a" } }));
  expect(await observed(() => texts(path))).toEqual({
    result: [["a", "1"]],
    paths: [path],
    notices: [expect.stringContaining("2 links")],
  });
});

test.each(["tar", "tarGz", "tarBz2", "zip"])("%s: a cut archive is never taken for a whole one", async (kind) => {
  const bytes = MAKERS[kind]({ a: "a".repeat(512), b: "b".repeat(600) });
  for (const length of kind === "tar" ? [700, 1024, 1100, 2000] : [12, bytes.length >> 1, bytes.length - 3]) {
    const path = saved("cut", bytes.subarray(0, length));
    const error = await failure(texts(path));
    expect(error).toBeInstanceOf(ArchiveError);
    expect(error.message).toContain(path);
  }
});

test("a compressed tar file may lack its closing zeros", async () => {
  expect(await texts(saved("a.tgz", gzip(tar({ a: "1" }).subarray(0, 1024))))).toEqual([["a", "1"]]);
});

test("changed bytes fail the checksum", async () => {
  const stored = zip({ a: "", b: "content" }, { method: 0 });
  stored.write("C", stored.indexOf("content"));
  await expect(texts(saved("a.zip", stored))).rejects.toThrow(/"b" does not have its stated size and checksum/);
  const packed = tarGz({ a: "content" });
  packed[packed.length - 6] ^= 1;
  await expect(texts(saved("a.tgz", packed))).rejects.toMatchObject({
    constructor: ArchiveError,
    message: expect.stringContaining("a.tgz: cannot unpack it: incorrect data check"),
  });
});

test("says what a file is, when it is no archive that can be read", async () => {
  await expect(texts(saved("a.zip", "<!DOCTYPE html><p>Log in"))).rejects.toThrow(/an HTML page/);
  await expect(texts(saved("a.zip", ""))).rejects.toThrow(/is empty/);
  await expect(texts(saved("a.7z", Buffer.from("377abcaf271c00", "hex")))).rejects.toThrow(/a 7z file/);
  await expect(texts(saved("a.zip", zip({ a: "x" }, { method: 9 })))).rejects.toThrow(/Deflate64/);
  await expect(texts(scratch())).rejects.toThrow(/is a folder/);
  await expect(texts(join(scratch(), "gone.zip"))).rejects.toThrow(/no such file/);
});

test("the size limit refuses from the stated sizes, before any content is read", async () => {
  const claim = Buffer.concat(tarItem("huge", "0", Buffer.alloc(0), "", 8e9));
  for (const bytes of [gzip(claim), zip({ a: "x".repeat(600), b: "x".repeat(600) }), gzip("x".repeat(1001))]) {
    await expect(texts(saved("a", bytes), { maxExtractedBytes: 1000 })).rejects.toThrow(
      /more than the limit of 1.0 kB/,
    );
  }
  expect(await texts(saved("a", tar({ a: "xx" })), { maxExtractedBytes: 2 })).toEqual([["a", "xx"]]);
});
