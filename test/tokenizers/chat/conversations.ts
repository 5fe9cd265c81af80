import fc from "fast-check";
import type { ChatMessage } from "../../../src/tokenizers/chat/messages.js";
import { CHAT_TOKENS } from "./templates.js";

const FRAGMENTS = [
  ...CHAT_TOKENS,
  ...["<|im_start|>assistant\n", "<|im_end|>\n", "<start_of_turn>model\n", " [/INST] ", "[INST]", "Assistant 2: "],
  ...["<s>", "</s>", "<|endoftext|>", "<think>", "</think>", "<think>\nHm.\n</think>\n\n", "{{ 1 }}", "<|im_"],
  ...[" ", "  ", "\n", "\n\n", "\t", "\r\n", "\x85", "\x1c", "\ufeff", "\u00a0", "\u0301", "\ufffd"],
  ...["Hello", "the same", "assistant", "'s", "42", ".", "é", "ﬁ", "日本語", "🐀", "𐀁", "a long word ".repeat(8)],
];

const content = fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 5 }).map((parts) => parts.join(""));

/** A question and its answer, which may repeat it. */
const exchange = fc.tuple(content, fc.option(content)).map(([question, answer]) => [
  { role: "user", content: question },
  { role: "assistant", content: answer ?? question },
]);

/** Conversations whose messages spell headers, special tokens and odd white space. */
export const hostileConversation: fc.Arbitrary<ChatMessage[]> = fc
  .tuple(fc.option(content, { freq: 2 }), fc.array(exchange, { minLength: 1, maxLength: 3 }), fc.nat(4))
  .map(([system, exchanges, shape]) => {
    const turns = exchanges.flat();
    if (shape === 0) turns.pop();
    if (shape === 1) turns.shift();
    return system === null ? turns : [{ role: "system", content: system }, ...turns];
  });
