// vocab, encode and decode.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { gzipSync } from "node:zlib";
import { SubwordTextEncoder } from "t2t-ts";
import { expect, test } from "vitest";
import { openVocabulary } from "../../../src/tokenizers/open-vocabulary.js";
import { PAIRS, pairs, written } from "../../dataset/datasets.js";
import { bin, start, t2t } from "../../run.js";
import { scratch } from "../../scratch.js";

const textOf = (key: "inputs" | "targets") => PAIRS.map((pair) => `${pair[key]}\n`).join("");
const encoder = await SubwordTextEncoder.buildFromText(["the number für die Zahl"], { minCount: 1 });
const idsOf = (...lines: string[]) => lines.map((line) => `${encoder.encode(line).join(" ")}\n`).join("");

function vocabFlag() {
  const path = join(scratch(), "any-name");
  encoder.save(path);
  return `--vocab=${path}`;
}

test("vocab writes the file that the pipeline writes, from a glob, a table or stdin", async () => {
  const wanted = readFileSync(join(await written(pairs()), "vocab.pairs.80.subwords"), "utf8");
  const cwd = scratch({
    "text/en.txt": textOf("inputs"),
    "text/de.txt.gz": gzipSync(Buffer.from(`\ufeff${textOf("targets")}`, "utf16le")),
    "pairs.csv": `inputs,targets\n${PAIRS.map(({ inputs, targets }) => `${inputs},${targets}\n`).join("")}`,
  });
  const input = textOf("inputs") + textOf("targets");
  for (const [index, files] of [["text/*"], ["pairs.csv"], []].entries()) {
    expect(await t2t(["vocab", ...files, "--vocab_size=80", `--out=new/${index}`], { cwd, input })).toMatchObject({
      status: 0,
    });
    expect(readFileSync(join(cwd, "new", `${index}`), "utf8")).toBe(wanted);
  }
});

test("vocab replaces a file only with --force", async () => {
  const cwd = scratch({ "vocab.tokens": "mine" });
  const run = (...flags) => t2t(["vocab", "--vocab_type=token", ...flags], { cwd, input: "b a b\n" });
  expect(await run()).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect(readFileSync(join(cwd, "vocab.tokens"), "utf8")).toBe("mine");
  await run("--force");
  expect(readFileSync(join(cwd, "vocab.tokens"), "utf8")).toBe("<pad>\n<EOS>\n<UNK>\nb\na\n");
  expect((await t2t(["encode", "--vocab=vocab.tokens"], { cwd, input: "a c b\n" })).stdout).toBe("4 2 3\n");
});

test("vocab gives an exact size, and refuses empty input", async () => {
  const cwd = scratch();
  await t2t(["vocab", "--exact_vocab_size=41"], { cwd, input: textOf("targets") });
  expect(openVocabulary(join(cwd, "vocab.41.subwords"))).toMatchObject({ type: "subwords", size: 41 });
  expect((await t2t(["vocab"], { cwd, input: "\n" })).stderr).toContain("stdin: there is no text");
});

test.each([
  ["'<pad>_'\r\n'<EOS>_'\r\n'a'\r\n", "subwords"],
  ["<pad>_\n<EOS>_\na\n", "subwords"],
  ["__pad__\n__eos__\n'tis\nword\n", "tokens"],
])("the content %j is a vocabulary of %s", (content, type) => {
  expect(openVocabulary(join(scratch({ file: content }), "file")).type).toBe(type);
});

test("encode and decode give back every line, spaces and control characters included", async () => {
  const flag = vocabFlag();
  const text = ["  the number ", "", " ", "für\t😀_\\\u2028\x1b", "x".repeat(100_000)].join("\n");
  const { stdout } = await t2t(["encode", flag], { input: text });
  expect(stdout).toBe(idsOf(...text.split("\n")));
  expect((await t2t(["decode", flag], { input: stdout })).stdout).toBe(`${text}\n`);
});

test.each([
  ["a mark and CRLF", Buffer.from("\ufefffür\r\ndie\r\n"), []],
  ["CR", Buffer.from("für\rdie\r"), []],
  ["UTF-16", Buffer.from("\ufefffür\r\ndie", "utf16le"), []],
  ["a named encoding", Buffer.from("für\ndie\n", "latin1"), ["--encoding=windows-1252"]],
])("encode reads text with %s", async (_, input, flags) => {
  expect((await t2t(["encode", vocabFlag(), ...flags], { input })).stdout).toBe(idsOf("für", "die"));
});

test("decode keeps to one line, drops the end of sequence, and names a bad line after answering the rest", async () => {
  const input = `${idsOf("a\nb").trim()} 1 0\n99999\n`;
  expect(await t2t(["decode", vocabFlag()], { input })).toMatchObject({
    status: 1,
    stdout: "a\\nb\n",
    stderr: expect.stringContaining("stdin, line 2: there is no id 99999"),
  });
});

test("encode names a line that is not UTF-8", async () => {
  const { stderr } = await t2t(["encode", vocabFlag()], { input: Buffer.from("die\nfür\n", "latin1") });
  expect(stderr).toMatch(/stdin, line 2: .*--encoding/);
});

test("encode answers each line before it gets the next", async () => {
  const child = spawn(process.execPath, [bin("t2t"), "encode", vocabFlag()]);
  const answers = createInterface(child.stdout);
  for (const line of ["a", "die Zahl"]) {
    child.stdin.write(`${line}\n`);
    expect(`${(await once(answers, "line"))[0]}\n`).toBe(idsOf(line));
  }
  child.stdin.end();
  expect((await once(child, "close"))[0]).toBe(0);
});

test("encode stops quietly when its reader has seen enough", async () => {
  const { child, done } = start(process.execPath, [bin("t2t"), "encode", vocabFlag()], {
    input: "the number\n".repeat(500_000),
  });
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await done).toMatchObject({ status: 0, stderr: "" });
});

test("vocab reads stdin beside a file", async () => {
  const cwd = scratch({ "a.txt": "horse" });
  await t2t(["vocab", "a.txt", "-", "--vocab_type=token"], { cwd, input: "zebra" });
  expect(readFileSync(join(cwd, "vocab.tokens"), "utf8")).toMatch(/horse\nzebra|zebra\nhorse/);
});
