import { readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadTokenizer } from "t2t-ts";
import { expect, test } from "vitest";
import { datagen, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { runJob } from "./jobs.js";
import { END, TOKENIZER_JSON, TURN, bytesOf, tinyTokenizer } from "./tiny-tokenizer.js";

const SAMPLES = [{ targets: "\0a" }, { targets: "b<|end|>" }];
const targetsOf = ({ train }) => train.map(({ targets }) => targets);

test("a text gets the tokenizer's ids and its end id, and a special token that it spells is counted", async () => {
  const job = await runJob("Text2SelfProblem", SAMPLES, { tokenizer: tinyTokenizer() });
  expect(targetsOf(job)).toEqual([
    [0, 97, END],
    [98, END, END],
  ]);
  expect(job.manifest.notices).toEqual([expect.stringMatching(/spells a special token once.*--split_special_tokens/)]);
  expect(job.manifest).toMatchObject({ formatVersion: 2, vocabulary: { type: "huggingface", size: 258 } });
});

test.each([
  [{ addEos: false }, [98, END]],
  [{ eosToken: "<|turn|>" }, [98, END, TURN]],
  [{ splitSpecialTokens: true }, [...bytesOf("b<|end|>"), END]],
  [{ targetsPrefix: "x " }, [...bytesOf("x b"), END, END]],
])("with %j", async (settings, ids) => {
  const job = await runJob("Text2SelfProblem", SAMPLES, { tokenizer: tinyTokenizer(), ...settings });
  expect(targetsOf(job)[1]).toEqual(ids);
});

test("a tokenizer that does not say how a text ends is refused before any text is read", async () => {
  const samples = () => expect.unreachable();
  await expect(runJob("Text2SelfProblem", samples, { tokenizer: tinyTokenizer({}) })).rejects.toThrow(/--eos_token/);
});

test("the summary's figures: the unknown tokens, and the text that fed the vocabulary", async () => {
  const samples = ["a b", "a b", "a c", "d e"].map((targets) => ({ targets }));
  const settings = { vocabType: "tokens", oovToken: "<UNK>", maxSamplesForVocab: 2 };
  const { statistics } = await runJob("Text2SelfProblem", samples, settings);
  expect(statistics).toMatchObject({ unknownShare: 3 / 8, vocabularyTextShare: 0.5 });
});

test("from the command line, the files are copied beside the data, pinned, and enough to read it", async () => {
  const model = tinyTokenizer();
  const cwd = scratch({ "a.txt": "one\ntwo\n" });
  const run = (...flags: string[]) =>
    datagen(["--from=a.txt", "--eval_fraction=0", "--tmp_dir=tmp", ...flags], { cwd });
  expect((await run(`--tokenizer=${model}`, "--add_eos=True")).stdout).toContain(
    "258 tokens in a.tokenizer/tokenizer.json",
  );
  const copies = join(cwd, "t2t_data", "a.tokenizer");
  expect(readFileSync(join(copies, "tokenizer.json"), "utf8")).toBe(TOKENIZER_JSON);

  writeFileSync(join(model, "tokenizer_config.json"), '{"eos_token": "<|turn|>"}');
  expect((await run(`--tokenizer=${model}`, "--add_eos=true")).stderr).toMatch(
    /Rebuilding.*tokenizer_config.json changed/,
  );
  rmSync(model, { recursive: true });
  const { stdout } = await t2t(["inspect", "--json"], { cwd });
  expect(stdout.trim().split("\n").sort()).toEqual(['{"targets":"one"}', '{"targets":"two"}']);

  writeFileSync(join(copies, "tokenizer_config.json"), "{}");
  expect((await t2t(["verify"], { cwd })).stdout).toMatch(/tokenizer_config.json is not the vocabulary/);
  expect((await run(`--tokenizer=${tinyTokenizer()}`, "--vocab_size=99")).stderr).toMatch(/with a tokenizer none is/);
  expect((await run("--add_eos=false")).stderr).toMatch(/addEos, which needs a tokenizer/);
  expect((await run("--dedupe=perhaps")).stderr).toMatch(/--dedupe takes true or false/);
  expect(readdirSync(copies)).toHaveLength(2);
});

test("loadTokenizer takes a folder or a file, and says what is wrong with anything else", async () => {
  const model = tinyTokenizer();
  for (const source of [model, join(model, "tokenizer.json")]) {
    const tokenizer = await loadTokenizer(source);
    expect([tokenizer.encode("hi"), tokenizer.eosId, tokenizer.decode([104, 105])]).toEqual([bytesOf("hi"), END, "hi"]);
  }
  await expect(loadTokenizer(scratch())).rejects.toThrow(/has no tokenizer.json/);
  await expect(loadTokenizer("gpt2")).rejects.toThrow(/named with its owner/);
  await expect(loadTokenizer(model, { oovToken: "x" })).rejects.toThrow(/oovToken does not apply/);
  await expect(loadTokenizer(model, { add_eos: false })).rejects.toThrow(/add_eos/);
});
