// The ids in shards that were made with a model's tokenizer, against what transformers gives for the same samples.
import { join } from "node:path";
import { expect, test } from "vitest";
import { runJob } from "../datagen/jobs.js";
import { datagen } from "../run.js";
import { scratch } from "../scratch.js";
import { storedExamples } from "../seams/in-process.js";
import { FAMILIES, marked } from "../tokenizers/chat/templates.js";
import { hubFolder } from "./hub.js";
import { python } from "./python.js";

const GPT2 = "openai-community/gpt2";
const T5 = "google-t5/t5-small";
const BERT = "google-bert/bert-base-uncased";

const TEXTS = [
  "The ferry is late.",
  "Die Fähre kostet 12,50 € – „zu viel“!",
  "def f(x):\n\treturn  x ** 2",
  "渡し船は遅れている 😀",
  "a",
  "It's well-nigh unbelievable; ".repeat(12).trim(),
];

const jsonLines = (records: object[]): string => records.map((record) => `${JSON.stringify(record)}\n`).join("");

/** The stored examples, in the order of the records. */
async function generateFrom(records: object[], ...flags: string[]) {
  const cwd = scratch({ "records.jsonl": jsonLines(records) });
  const usual = ["--from=records.jsonl", "--data_dir=data", "--tmp_dir=tmp", "--shuffle=false", "--eval_fraction=0"];
  const { status, stderr } = await datagen([...usual, ...flags], { cwd });
  expect(status, stderr).toBe(0);
  return storedExamples(join(cwd, "data")).ids;
}

test("--messages_column gives the ids and the mask of apply_chat_template", async () => {
  const folder = await hubFolder("HuggingFaceTB/SmolLM2-135M-Instruct");
  const conversations = TEXTS.map((text, index) => [
    ...(index % 2 ? [{ role: "system", content: "Be brief." }] : []),
    { role: "user", content: ` ${text}` },
    { role: "assistant", content: `${text}\n` },
    { role: "user", content: "Again?" },
    { role: "assistant", content: "No." },
  ]);
  // The model's template has no marks for the mask. This twin has, and the script checks that their ids are the same.
  const system = "You are a helpful AI assistant named SmolLM, trained by Hugging Face";
  const opening = `{% if messages[0].role != 'system' %}<|im_start|>system\n${system}<|im_end|>\n{% endif %}`;
  const cases = [{ marked: opening + marked(FAMILIES.chatml) }];
  const request = { addedTokens: [], cases, conversations, loader: "AutoTokenizer" };
  const [expected] = JSON.parse(await python("chat.py", [folder], request));

  const records = conversations.map((messages) => ({ messages }));
  const examples = await generateFrom(records, "--messages_column=messages", `--tokenizer=${folder}`);
  expect(examples.map((each) => ({ ids: each.targets, lossMask: each.targets_loss_mask }))).toEqual(expected);
});

test("--tokenizer stores what the tokenizer gives, and then the end id; BERT's pairs are framed and cut alike", async () => {
  const folders = await Promise.all([GPT2, T5, BERT].map(hubFolder));
  const pairs = TEXTS.flatMap((first) => TEXTS.map((second) => [first, second]));
  const limits = [512, 16, 9];
  const expected = JSON.parse(await python("stored_ids.py", folders, { texts: TEXTS, pairs, limits }));

  for (const [index, folder] of folders.entries()) {
    const records = TEXTS.map((text) => ({ text }));
    const examples = await generateFrom(records, `--tokenizer=${folder}`);
    expect(
      examples.map(({ targets }) => targets),
      folder,
    ).toEqual(expected.texts[index]);
  }
  const samples = pairs.map((inputs) => ({ inputs, label: 0 }));
  for (const [index, maxLength] of limits.entries()) {
    const settings = { tokenizer: folders.at(-1), numClasses: 1, maxLength, truncate: true };
    const { train } = await runJob("TextConcat2ClassProblem", samples, settings);
    expect(
      train.map(({ inputs }) => inputs),
      `at most ${maxLength}`,
    ).toEqual(expected.pairs[index]);
  }
});
