// export-vocab, and the flags of vocab, encode and decode that it goes with. Its oracle is in test/interop.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { t2t } from "../../run.js";
import { scratch } from "../../scratch.js";
import { sentences } from "../../texts.js";

const CORPUS = sentences(200).join("<sep>\n");

test("a BPE vocabulary is built, carries texts with line breaks as JSON, and is exported", async () => {
  const cwd = scratch();
  await t2t(["vocab", "--vocab_type=bpe", "--vocab_size=300", "--special_tokens=<sep>", "--special_tokens=<cls>"], {
    cwd,
    input: CORPUS,
  });
  const flags = ["--vocab=vocab.300.tokenizer.json", "--json"];
  const input = '"<cls><sep>"\n"two\\nlines\\r\\n \\u009b\\\\n"\n""\n';
  const encoded = await t2t(["encode", ...flags], { cwd, input: `${input}bare\n` });
  expect(encoded.stdout).toMatch(/^\[2,1\]\n\[[\d,]+\]\n\[\]\n$/);
  expect(encoded.stderr).toMatch(/stdin, line 4: .*no JSON string/);
  const decoded = await t2t(["decode", ...flags], { cwd, input: `${encoded.stdout}[1.5]\n` });
  expect(decoded).toMatchObject({ stdout: input, stderr: expect.stringMatching(/line 4: .*no JSON array of ids/) });

  await t2t(["export-vocab", flags[0], "--out=folder"], { cwd });
  const read = (path: string) => readFileSync(join(cwd, path), "utf8");
  expect(read("folder/tokenizer.json")).toBe(read("vocab.300.tokenizer.json"));
  expect(JSON.parse(read("folder/tokenizer_config.json")).eos_token).toBe("<|endoftext|>");
});

test("export-vocab states the limits, and does not write among another tokenizer's files", async () => {
  const cwd = scratch({
    v: "'<pad>_'\n'<EOS>_'\n'<sep>_'\n'$'\n'_'\n",
    "taken/tokenizer.json": "mine",
    "mixed/added_tokens.json": "{}",
  });
  const run = (...flags: string[]) => t2t(["export-vocab", "--vocab=v", "--special_tokens=<sep>", ...flags], { cwd });
  expect(await run("--out=taken")).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect((await run("--out=mixed", "--force")).stderr).toContain("added_tokens.json is another tokenizer's");
  expect(readdirSync(join(cwd, "mixed"))).toEqual(["added_tokens.json"]);
  expect(await run("--out=taken", "--force")).toMatchObject({ status: 0, stderr: expect.stringContaining("U+FFFD") });
  expect(JSON.parse(readFileSync(join(cwd, "taken/tokenizer.json"), "utf8")).model.vocab["<sep>"]).toBe(2);
});

test("export-vocab says why it cannot export, and writes nothing", async () => {
  const cwd = scratch({ v: "### ByteTextEncoder\n### Metadata: {}\n" });
  expect((await t2t(["export-vocab", "--vocab=v", "--out=folder"], { cwd })).stderr).toContain("only a .subwords file");
  expect(readdirSync(cwd)).toEqual(["v"]);
});

test("decode keeps the first two words of a list that has no padding and end token", async () => {
  const cwd = scratch({ words: "the\nof\ncat\n" });
  expect((await t2t(["decode", "--vocab=words"], { cwd, input: "2 1 0\n1\n" })).stdout).toBe("cat of the\nof\n");
});
