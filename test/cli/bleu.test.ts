import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { formatScore } from "../../src/cli/bleu/run.js";
import { readSentences } from "../../src/models/bleu/sentences.js";
import { bin, start } from "../run.js";
import { scratch } from "../scratch.js";

const FILES = { ours: "the dog's 3 Bälle fell in 2014.\n", theirs: "The dog's 3 Bälle fell in 2014.\n" };

function run(files: Parameters<typeof scratch>[0], ...flags: string[]) {
  const args = [bin("t2t-bleu"), "--translation=ours", "--reference=theirs", ...flags];
  return start(process.execPath, args, { cwd: scratch({ ...FILES, ...files }) }).done;
}

const sentencesOf = (content: string | Uint8Array) => readSentences(join(scratch({ text: content }), "text"));

test("it prints both scores, or the one asked for", async () => {
  // Nine words with the first one wrong: (5/9)^(1/4). By the 13a rules there are eight: (4/8)^(1/4).
  expect(await run({})).toMatchObject({
    status: 0,
    stderr: "",
    stdout: "BLEU_uncased = 100.00\nBLEU_cased =  86.33\n",
  });
  expect((await run({}, "--bleu_variant=cased", "--tokenizer=13a")).stdout).toBe("BLEU_cased =  84.09\n");
});

test("--encoding names the encoding of files with no mark", async () => {
  const files = { ours: Buffer.from(FILES.ours, "latin1"), theirs: `\ufeff${FILES.theirs}` };
  expect((await run(files, "--encoding=latin1", "--bleu-variant=uncased")).stdout).toBe("BLEU_uncased = 100.00\n");
});

test("blank lines at the end count only if they have a partner", async () => {
  const files = { ours: "a b c d\n\n \n\n", theirs: "a b c d\ne f g h\n" };
  // Half the words, all of them right: a brevity penalty of 1/e.
  expect((await run(files, "--bleu_variant=cased")).stdout).toBe("BLEU_cased =  36.79\n");
});

test("accents that are decomposed in only one file bring a warning", async () => {
  const { status, stderr } = await run({ theirs: FILES.theirs.normalize("NFD") });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/theirs, line 1: .*NFC/)]);
});

test.each([
  [{ theirs: "a\n\nb\n" }, [], 1, /ours: it has 1 line, but .*theirs has 3 lines/],
  [{ ours: "" }, [], 1, /ours: the file is empty/],
  [{}, ["--reference=lost"], 1, /lost: there is no such file/],
  [{}, ["--reference="], 2, /reference/],
  [{}, ["--bleu_variant=all"], 2, /"cased", "uncased", "both"/],
])("%j with %j is refused", async (files, flags, status, message) => {
  expect(await run(files, ...flags)).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(message) });
});

const TEXT = " .5 Bälle\n\nin 2014. \na\u2028b\n";

test.each([
  ["plain", TEXT],
  ["with no last line end", TEXT.slice(0, -1)],
  ["gzipped", gzipSync(TEXT)],
  ["with a mark and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
  ["with CR", TEXT.replaceAll("\n", "\r")],
  ["in UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
])("lines keep their spaces, %s", async (_, content) => {
  expect(await sentencesOf(content)).toEqual([" .5 Bälle", "", "in 2014. ", "a\u2028b"]);
});

test("a broken byte is reported with its line", async () => {
  const content = Buffer.concat([Buffer.from("\ufeffä\nb"), Buffer.of(0xff)]);
  await expect(sentencesOf(content)).rejects.toThrow("line 2: the byte 0xFF");
});

test("a score is padded, and a tie goes to the even digit", () => {
  expect([0, 3.125, 3.375, 12.625, 12.25, 2.675].map(formatScore).join("")).toBe(
    "  0.00  3.12  3.38 12.62 12.25  2.67",
  );
});
