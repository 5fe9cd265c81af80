// The jobs that a new user starts with, by the commands that `t2t-datagen --help` and the README show.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CHAT_TEMPLATE, TOKENIZER_JSON, tinyTokenizer } from "../datagen/tiny-tokenizer.js";
import { ROOT, bin, datagen, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

const env = { T2T_OFFLINE: "1" };
const lines = (items: unknown[]) => items.map((item) => `${item}\n`).join("");
const text = (seed: number) => lines(sentences(200, seed, [" "]));
const chat = (...contents: string[]) =>
  JSON.stringify({ messages: contents.map((content, at) => ({ role: at % 2 ? "assistant" : "user", content })) });

/** Enough different words for a vocabulary of 16,000. */
const BOOK = lines(
  Array.from({ length: 20_000 }, (_, at) => (at * 7919).toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[+digit])),
);
const PAGES = Array.from({ length: 20 }, (_, page) =>
  JSON.stringify({
    text: Array.from({ length: 10 }, (_, at) => `The ship${page} came to port${at} with the cargo${page}.`).join(" "),
  }),
);
const MY_PROBLEM = `import { Text2SelfProblem, readLines, registerProblem } from "t2t-ts";
registerProblem(class MyProblem extends Text2SelfProblem { generateSamples() { return readLines("a.en").as("targets"); } });`;

async function succeeds(running: ReturnType<typeof datagen>) {
  const result = await running;
  expect(result.status, result.stderr).toBe(0);
  return result;
}

test("each example of --help works as it is typed, and the README has those of the six jobs", async () => {
  const { stdout } = await datagen(["--help"]);
  const examples = [...stdout.replaceAll("\\\n", "").matchAll(/^t2t-datagen (.*)/gm)].map(([, flags]) => flags);
  expect(examples).toHaveLength(8);
  const readme = readFileSync(join(ROOT, "README.md"), "utf8");
  for (const flags of examples.slice(0, 6)) expect(readme).toContain(`\`${flags}\``);

  // A path that exists comes before a name on the Hub.
  const standIns = examples
    .flatMap((flags) => /--tokenizer=(\S+)/.exec(flags)?.[1] ?? [])
    .flatMap((model) => [
      [`${model}/tokenizer.json`, TOKENIZER_JSON],
      [`${model}/tokenizer_config.json`, JSON.stringify({ eos_token: "<|end|>", chat_template: CHAT_TEMPLATE })],
    ]);
  const cwd = scratch({
    ...Object.fromEntries(standIns),
    "web/part-0.jsonl": lines(PAGES),
    "chats.jsonl": lines(sentences(20, 1, [" "]).map((question) => chat(question, "Yes."))),
    "a.en": text(1),
    "a.de": text(2),
    "books/first.txt": BOOK,
    "my_problems/index.js": MY_PROBLEM,
  });
  const run = (flags: string) =>
    succeeds(
      start("sh", ["-c", `"$0" "$1" ${flags} --tmp_dir=tmp`, process.execPath, bin("t2t-datagen")], { cwd, env }).done,
    );
  for (const flags of examples) {
    const missingParts = flags.startsWith("--mix") ? ["news", "code"] : [];
    for (const part of missingParts) await run(`--from=a.en --problem=${part} --tokenizer=t2t_data/books`);
    await run(flags);
  }
  const verified = await succeeds(t2t(["verify"], { cwd }));
  expect(verified.stdout.match(/: ok\./g)).toHaveLength(9);
  await succeeds(t2t(["export-vocab", "--vocab=t2t_data/books", "--out=exported"], { cwd, env }));
  expect(existsSync(join(cwd, "exported/tokenizer_config.json"))).toBe(true);
}, 180_000);

test("a TFRecord dataset's name stands for its vocabulary, unless that could give other ids", async () => {
  const cwd = scratch({ "a.txt": text(1) });
  const make = (...flags: string[]) => datagen(["--from=a.txt", "--tmp_dir=tmp", ...flags], { cwd, env });
  const encode = (vocab: string) => t2t(["encode", `--vocab=${vocab}`], { cwd, env, input: "Any text\n" });

  await succeeds(make("--vocab_size=100"));
  const byFile = await succeeds(encode("t2t_data/vocab.a.100.subwords"));
  expect((await encode("t2t_data/a")).stdout).toBe(byFile.stdout);
  expect((await make("--tokenizer=t2t_data/a")).stderr).toContain("is the dataset that this run replaces");

  await succeeds(make("--problem=b", "--tokenizer=t2t_data/a"));
  await succeeds(make("--vocab_size=120", "--special_tokens=<sep>"));
  const { stderr } = await make("--problem=b", "--tokenizer=t2t_data/a");
  expect(stderr).toMatch(/encoded with specialTokens=\["<sep>"\].*Name the file .*vocab\.a\.120\.subwords/);

  await succeeds(make("--vocab_type=character"));
  expect((await encode("t2t_data/a")).stderr).toContain("has no one file");
}, 120_000);

test("inspect shows the text that a loss mask covers", async () => {
  const cwd = scratch({ "chats.jsonl": lines([chat("Cat?", "Eine süße 猫.", "Dog?", "Hund")]) });
  await succeeds(
    datagen(["--from=chats.jsonl", `--tokenizer=${tinyTokenizer()}`, "--eval_fraction=0", "--tmp_dir=tmp"], {
      cwd,
      env,
    }),
  );
  const { stdout } = await t2t(["inspect"], { cwd });
  expect(stdout).toMatch(/\n {2}learned +Eine süße 猫\.<\|end\|>\n +Hund<\|end\|>\n$/);
}, 60_000);
