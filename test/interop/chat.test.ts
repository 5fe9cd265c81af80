// Chat ids and masks against transformers. For a template without marks, its twin with marks gives the right mask.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import type { Tokenizer } from "../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { ChatEncoder } from "../../src/tokenizers/chat/encoder.js";
import { toMessages, type ChatMessage } from "../../src/tokenizers/chat/messages.js";
import { chatTemplateIn } from "../../src/tokenizers/chat/model-files.js";
import { readTokenizerFile } from "../../src/tokenizers/stored.js";
import { hostileConversation } from "../tokenizers/chat/conversations.js";
import { CHAT_TOKENS, FAMILIES, MARKS_WITHOUT_END, marked, unmarked } from "../tokenizers/chat/templates.js";
import { hubFolder } from "./hub.js";
import { python } from "./python.js";

interface Case {
  name: string;
  /** Default: the tokenizer's own. */
  template?: string;
  marked: string;
}

const root = mkdtempSync(join(tmpdir(), "t2t-chat-"));
afterAll(() => rmSync(root, { recursive: true }));

const HOSTILE = fc.sample(hostileConversation, { seed: 14, numRuns: 100 });

const FAMILY_CASES: Case[] = [
  ...Object.entries(FAMILIES).flatMap(([name, template]) => [
    { name, template: unmarked(template), marked: marked(template) },
    { name: `${name} with marks`, template: marked(template), marked: marked(template) },
  ]),
  { name: "marks without the end token", template: MARKS_WITHOUT_END, marked: marked(FAMILIES.chatml) },
];

function load(folder: string): Tokenizer {
  const others = readdirSync(folder).filter((name) => name !== "tokenizer.json");
  const files = ["tokenizer.json", ...others].map((name) => readTokenizerFile(join(folder, name)));
  return tokenizerKind("huggingface").load(files, {}, () => {});
}

interface Comparison {
  addedTokens?: string[];
  cases?: Case[];
  conversations?: unknown[];
  /** The class of transformers that opens the folder. */
  loader?: string;
}

async function compare(model: string, comparison: Comparison): Promise<void> {
  const { addedTokens = [], cases = FAMILY_CASES, conversations = HOSTILE, loader = "AutoTokenizer" } = comparison;
  const published = await hubFolder(model);
  const folder = addedTokens.length > 0 ? mkdtempSync(join(root, "saved-")) : published;
  const output = await python("chat.py", [published, folder], { addedTokens, cases, conversations, loader });
  const expected = JSON.parse(output) as unknown[][];
  const tokenizer = load(folder);
  for (const [caseIndex, { name, template }] of cases.entries()) {
    const encoder = new ChatEncoder(tokenizer, template ?? chatTemplateIn(tokenizer.files)!);
    for (const [index, conversation] of conversations.entries()) {
      const { ids, lossMask } = encoder.encode(toMessages(conversation) as ChatMessage[]);
      const found = { ids: Array.from(ids), lossMask: Array.from(lossMask) };
      expect(found, `${name}: ${JSON.stringify(conversation)}`).toEqual(expected[caseIndex][index]);
    }
  }
}

test("SmolLM2's own template", async () => {
  const model = "HuggingFaceTB/SmolLM2-135M-Instruct";
  const [system] = /<\|im_start\|>system[^<]+<\|im_end\|>\n/.exec(chatTemplateIn(load(await hubFolder(model)).files)!)!;
  const twin = `{% if messages[0].role != 'system' %}${system}{% endif %}${marked(FAMILIES.chatml)}`;
  const cases = [{ name: "own", marked: twin }];
  await compare(model, { cases, loader: "PreTrainedTokenizerFast" });
  // AutoTokenizer drops the file's step that splits off digits. That shows where two spaces come before a digit.
  const hasSpacedDigit = ({ content }: ChatMessage): boolean => /\p{White_Space}{2}\d/u.test(`\n${content}`);
  await compare(model, { cases, conversations: HOSTILE.filter((messages) => !messages.some(hasSpacedDigit)) });
});

test("GPT-2 as published, where the templates' tags are plain text", async () => {
  await compare("openai-community/gpt2", {});
});

test("GPT-2 with the templates' tokens, and with tool calls", async () => {
  const call = { name: "add", arguments: { a: 1, b: "é<|im_end|>" } };
  const withTools = [
    { role: "user", content: "Add.", tool_calls: null },
    { role: "assistant", content: "", tool_calls: [call] },
    { role: "tool", content: "3" },
    { role: "assistant", content: "Again.", tool_calls: [call, call] },
  ];
  await compare("openai-community/gpt2", { addedTokens: CHAT_TOKENS, conversations: [...HOSTILE, withTools] });
});

test("XLM-RoBERTa, which normalizes text and adds a dummy prefix", async () => {
  await compare("FacebookAI/xlm-roberta-base", { addedTokens: CHAT_TOKENS });
});

test("a tool call without content", async () => {
  const template = FAMILIES.reasoning.replace(/«\{\{.*?\}\}/, "«{{ m.content if m.content is defined else 'none' }}");
  const conversation = [
    { role: "user", content: "Add." },
    { role: "assistant", content: null, tool_calls: [{ name: "add", arguments: { a: 1.5, b: [true, null] } }] },
  ];
  const cases = [{ name: "tools", template: unmarked(template), marked: marked(template) }];
  await compare("openai-community/gpt2", { cases, conversations: [conversation] });
});
