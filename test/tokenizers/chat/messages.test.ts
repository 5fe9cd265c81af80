import { expect, test } from "vitest";
import { toMessages } from "../../../src/tokenizers/chat/messages.js";
import { chatTemplateIn } from "../../../src/tokenizers/chat/model-files.js";
import { jsonFile } from "./tokenizers.js";

test("keeps further keys, and drops those that are null", () => {
  const messages = toMessages([{ role: "tool", content: "", name: "add", tool_calls: null }]);
  expect(messages).toEqual([{ role: "tool", content: "", name: "add" }]);
});

test("takes ShareGPT's speakers", () => {
  const messages = toMessages(["system", "Human", "gpt"].map((from) => ({ from, value: "Hi" })));
  expect(messages).toEqual(["system", "user", "assistant"].map((role) => ({ role, content: "Hi" })));
});

test.each([
  ["Hi", "must be a list"],
  [[], "no messages"],
  [[{ role: "user", content: "" }, "Hi"], "Message 2 is not an object"],
  [[{ content: "Hi" }], '"role"'],
  [[{ role: "gpt", content: "Hi" }], 'Write "assistant"'],
  [[{ role: "Assistant", content: "Hi" }], 'Write "assistant"'],
  [[{ role: "user", content: 1 }], '"content"'],
  [[{ role: "assistant", content: null, tool_calls: [] }], '"content"'],
  [[{ role: "user", content: [{ type: "text", text: "Hi" }] }], "list of parts"],
  [[{ role: "user", content: "\ud83d" }], "surrogate"],
  [[{ from: "observation", value: "Hi" }], '"observation", an unknown speaker'],
  [[{ from: "human" }], '"value"'],
])("refuses %j", (value, fault) => {
  expect(toMessages(value)).toContain(fault);
});

test("finds the chat template among a tokenizer's files", () => {
  const vocabulary = jsonFile("tokenizer.json", {});
  const config = (template: unknown) => jsonFile("tokenizer_config.json", { chat_template: template });
  const named = (...names: string[]) => config(names.map((name) => ({ name, template: `for ${name}` })));
  const ownFile = { name: "chat_template.jinja", bytes: Buffer.from("own") };
  expect(chatTemplateIn([vocabulary, config("one")])).toBe("one");
  expect(chatTemplateIn([vocabulary, config("one"), ownFile])).toBe("own");
  expect(chatTemplateIn([vocabulary, named("rag", "default")])).toBe("for default");
  expect(chatTemplateIn([vocabulary, named("rag")])).toBeUndefined();
  expect(chatTemplateIn([vocabulary])).toBeUndefined();
});
