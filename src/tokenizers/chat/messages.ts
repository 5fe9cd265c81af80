// Checks the messages of a conversation, and gives them one form.
import { isObject, type JsonObject } from "../../../encoders/published/model-settings.js";

/** Further keys, such as `tool_calls` or `name`, are passed on to the chat template. */
export interface ChatMessage {
  role: string;
  content: string;
}

/** The key that tells an empty content from none at all, which a message with tool calls may have. */
export const LACKS_CONTENT = "$lacksContent";

const SHAREGPT_ROLES = new Map([
  ["human", "user"],
  ["user", "user"],
  ["gpt", "assistant"],
  ["chatgpt", "assistant"],
  ["assistant", "assistant"],
  ["bard", "assistant"],
  ["bing", "assistant"],
  ["model", "assistant"],
  ["system", "system"],
]);

/** The names that a message's reasoning goes by. The first that it has counts. */
export const REASONING_KEYS = ["reasoning_content", "thinking", "reasoning"];

/** Half of a surrogate pair is no character, and has no UTF-8. */
export function hasLoneSurrogate(value: unknown): boolean {
  if (typeof value === "string") return /\p{Surrogate}/u.test(value);
  return typeof value === "object" && value !== null && Object.entries(value).flat().some(hasLoneSurrogate);
}

/** Tables fill absent keys with null, and `transformers` drops such keys. */
function withoutNulls(message: object): JsonObject {
  return Object.fromEntries(Object.entries(message).filter(([, value]) => value !== null && value !== undefined));
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 40));
}

/** A string is the fault, as the rest of a sentence about the message. */
function fromShareGpt({ from, value, ...others }: JsonObject): ChatMessage | string {
  if (typeof from !== "string") return 'needs a text as its "from".';
  const role = SHAREGPT_ROLES.get(from.toLowerCase());
  if (!role) return `is from ${quoted(from)}, an unknown speaker. Use "human", "gpt" or "system".`;
  if (typeof value !== "string") return 'needs a text as its "value".';
  if ("content" in others) return 'has both "value" and "content". Keep one.';
  return { ...others, role, content: value };
}

/** A string is the fault, as the rest of a sentence about the message. */
function toMessage(given: unknown): ChatMessage | string {
  if (!isObject(given)) return 'is not an object with "role" and "content".';
  if (hasLoneSurrogate(given)) return "has half of a surrogate pair, which is not a character. Remove it.";
  const message = withoutNulls(given);
  const { role, content } = message;
  if (role === undefined && "from" in message) return fromShareGpt(message);
  if (typeof role !== "string" || role === "") return 'needs a text as its "role", or ShareGPT\'s "from" and "value".';
  // A template would print such a role as it is, and the answer would not be learned.
  const usualRole = SHAREGPT_ROLES.get(role.toLowerCase()) ?? role;
  if (usualRole !== role) return `has the role ${quoted(role)}. Write "${usualRole}".`;
  if (typeof content === "string") return { ...message, role, content };
  if (Array.isArray(content)) return 'has a list of parts as its "content". Join them into one text.';
  const callsTools = Array.isArray(message.tool_calls) && message.tool_calls.length > 0;
  if (content !== undefined || !callsTools) return 'needs a text as its "content".';
  const filled = { ...message, role, content: "", [LACKS_CONTENT]: true };
  return filled;
}

/** The messages of a parsed list with `role` and `content`, or with ShareGPT's `from` and `value`. A string is the fault. */
export function toMessages(value: unknown): ChatMessage[] | string {
  if (!Array.isArray(value)) return 'A conversation must be a list of messages, each with "role" and "content".';
  if (value.length === 0) return "The conversation has no messages.";
  const messages: ChatMessage[] = [];
  for (const [index, given] of value.entries()) {
    const message = toMessage(given);
    if (typeof message === "string") return `Message ${index + 1} ${message}`;
    messages.push(message);
  }
  return messages;
}

/** The message as `transformers` hands it to a template. */
export function forTemplate(message: ChatMessage): JsonObject {
  const fields = withoutNulls(message);
  if (fields[LACKS_CONTENT]) {
    delete fields[LACKS_CONTENT];
    delete fields.content;
  }
  const reasoningKey = REASONING_KEYS.find((key) => key in fields);
  if (reasoningKey) {
    fields.reasoning_content = fields[reasoningKey];
    fields.thinking ??= fields[reasoningKey];
  }
  return fields;
}
