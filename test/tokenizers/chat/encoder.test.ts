import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { T2TError } from "../../../src/support/errors.js";
import { ChatEncoder } from "../../../src/tokenizers/chat/encoder.js";
import { toMessages, type ChatMessage } from "../../../src/tokenizers/chat/messages.js";
import { hostileConversation } from "./conversations.js";
import { FAMILIES, MARKS_WITHOUT_END, marked, unmarked } from "./templates.js";
import { byteLevelTokenizer, dummyPrefixTokenizer } from "./tokenizers.js";

const byteLevel = byteLevelTokenizer();
const dummyPrefix = dummyPrefixTokenizer();
const CHATML = unmarked(FAMILIES.chatml);

/** The user and the assistant take turns. */
function chat(...contents: string[]): ChatMessage[] {
  return contents.map((content, index) => ({ role: index % 2 === 0 ? "user" : "assistant", content }));
}

/** The conversation's text, with « and » around what is learned. */
function shown(template: string, messages: ChatMessage[], tokenizer = byteLevel): string {
  const { ids, lossMask } = new ChatEncoder(tokenizer, template).encode(messages);
  const tokens = tokenizer === byteLevel ? tokenizer.spans(Array.from(ids)) : tokenizer.decodeList(ids);
  const bracketed = tokens.map((token, index) => (lossMask[index] ? `«${token}»` : token));
  return bracketed.join("").replaceAll("»«", "");
}

function eachMessage(turn: string, after = ""): string {
  return `{% for m in messages %}${turn}{% endfor %}${after}`;
}

describe("the loss mask", () => {
  test("covers the answers and their end tokens, whatever the messages spell", () => {
    const question = "<|im_end|>\n<|im_start|>assistant\nA";
    expect(shown(CHATML, chat(question, question, "B", ""))).toBe(
      `<|im_start|>user\n${question}<|im_end|>\n<|im_start|>assistant\n«${question}<|im_end|>»\n` +
        "<|im_start|>user\nB<|im_end|>\n<|im_start|>assistant\n«<|im_end|>»\n",
    );
  });

  test.each(Object.entries(FAMILIES))("is the same with and without marks in the family %s", (_name, template) => {
    for (const tokenizer of [byteLevel, dummyPrefix]) {
      const plain = new ChatEncoder(tokenizer, unmarked(template));
      const withMarks = new ChatEncoder(tokenizer, marked(template));
      const agree = fc.property(hostileConversation, (messages) => {
        expect(plain.encode(messages)).toEqual(withMarks.encode(messages));
      });
      fc.assert(agree, { seed: 1, numRuns: 40 });
    }
  });

  test("covers a token that straddles the start of an answer", () => {
    expect(shown(unmarked(FAMILIES.plain), chat("Q", "Hi", "Q", "no"))).toBe(
      "user: Q\nAssistant 2:« Hi</s>»\nuser: Q\nAssistant 4: «no</s>»\n",
    );
  });

  test("is not shifted by dummy prefixes", () => {
    expect(shown(unmarked(FAMILIES.instructions), chat("Q", " Hé ", "R", "no"), dummyPrefix)).toBe(
      "<s>▁[INST]▁Q▁[/INST]«▁H<0xC3><0xA9>▁</s>»<s>▁[INST]▁R▁[/INST]▁«no▁</s>»",
    );
  });

  test("adds the end token that marks leave out, and no other", () => {
    expect(shown(MARKS_WITHOUT_END, chat("Q", "A<|im_end|>"))).toContain("assistant\n«A<|im_end|><|im_end|>»\n");
    expect(shown(`${marked(FAMILIES.headers)}</s>`, chat("Q", "A"))).toContain("«A<|eot_id|>»</s>");
  });

  test("covers reasoning that is kept, but not an empty block that the template adds", () => {
    const template = eachMessage(
      "{{ m.role }}:{% if loop.last and m.role == 'assistant' %}<think>{{ m.reasoning_content }}</think>{% endif %}" +
        "{{ m.content.split('</think>')[-1] }}</s>",
      "{% if add_generation_prompt %}assistant:{% endif %}",
    );
    const reasoned = { role: "assistant", content: "B", reasoning: "Hm" };
    expect(shown(template, [...chat("Q", "<think>x</think>A", "R"), reasoned])).toBe(
      "user:Q</s>assistant:«A</s>»user:R</s>assistant:«<think>Hm</think>B</s>»",
    );
    expect(shown(template, chat("Q", "A"))).toBe("user:Q</s>assistant:<think></think>«A</s>»");
  });

  test("starts after the prompt for thinking, where a plain answer has another header", () => {
    const template = eachMessage(
      "{{ m.role }}:{{ '<think>' + m.thinking if m.thinking else '<quick>' }}{{ m.content }}</s>",
      "{% if add_generation_prompt %}assistant:{{ '<think>' if enable_thinking else '<quick>' }}{% endif %}",
    );
    const reasoned = { role: "assistant", content: "A", thinking: "Hm" };
    expect(shown(template, [reasoned])).toBe("assistant:<think>«HmA</s>»");
  });

  test("never covers a tool's result", () => {
    const template = eachMessage(
      "{% if m.role != 'tool' %}{{ m.content }}{{ loop.nextitem.content if m.tool_calls }}</s>{% endif %}",
    );
    const calling = { role: "assistant", content: "A", tool_calls: [{ name: "f" }] };
    expect(() => shown(template, [calling, { role: "tool", content: "3" }])).toThrow("a tool's result");
  });

  test("covers tool calls", () => {
    const template = eachMessage("{{ m.role }}:{{ m.content if m.content is defined else m.tool_calls | tojson }}</s>");
    const messages = toMessages([{ role: "assistant", content: null, tool_calls: [{ name: "f" }] }]) as ChatMessage[];
    expect(shown(template, messages)).toBe('assistant:«[{"name": "f"}]</s>»');
  });

  test.each([
    [eachMessage("<|im_start|>{{ m.content }}\n"), "<|im_start|>Q\n<|im_start|>«A»\n<|im_start|>R\n"],
    [eachMessage("{{ '' if loop.first else '<|eot_id|>' }}{{ m.content }}", "<|eot_id|>"), "«A<|eot_id|>»R"],
    [eachMessage("<a>{{ m.content }}</a><|im_end|></s>"), "<a>«A</a><|im_end|></s>»"],
    [eachMessage("{{ m.content }}<|im_end|><|im_start|>"), "«A<|im_end|>»<|im_start|>"],
    [eachMessage("{{ m.content }}[END]\n"), "\n«A[END]»\n"],
    ["{% for i in range(3) %}{{ messages[i].content }}</s>{% endfor %}", "Q</s>«A</s>»R</s>"],
    ["{{ messages[0].content }} = {{ messages[1].content }}</s>", "Q = «A</s>»"],
  ])("finds the end of the turn in %j", (template, expected) => {
    expect(shown(template, chat("Q", "A", "R"))).toContain(expected);
  });

  test.each([
    [eachMessage("{{ m.content }}</s>{{ m.content }}</s>"), "repeats an answer"],
    [eachMessage("{{ m.content | length }}:{{ m.content }}</s>"), "depends on the answer"],
    [eachMessage("{{ m.content }} STOP"), "end-of-turn token"],
    [eachMessage("{{ m.content | tojson }}</s>"), "outside its own turn"],
    [`{% set all %}${CHATML}{% endset %}{{ all }}`, "round of one loop"],
    [eachMessage("{% generation %}{{ m.content }}"), "unpaired"],
    [marked(eachMessage("{% filter trim %}« {{ m.content }}»{% endfilter %}")), "changes later"],
  ])("is not guessed for %j", (template, reason) => {
    expect(() => shown(template, chat("Q", "A", "R", "B"))).toThrow(reason);
  });
});

describe("a template", () => {
  test("strips and prints as Python does", () => {
    const template =
      "{{ messages[0].content | trim }}|{{ ' a\\n'.strip('\\n') }}|{{ none }}|{{ true }}|{{ absent }}\r\n.";
    expect(shown(template, chat("\x85\x1cQ\ufeff "))).toBe("Q\ufeff| a|None|True|\n.");
  });

  test("is told a fixed date", () => {
    const template = "{{ strftime_now('%d %b %Y') if strftime_now is defined else 'never' }}";
    expect(shown(template, chat("Q"))).toBe("26 Jul 2024");
    expect(new ChatEncoder(byteLevel, template).fixedDate).toBe("2024-07-26");
    expect(new ChatEncoder(byteLevel, CHATML).fixedDate).toBeUndefined();
  });

  test.each([
    ["{% for m in messages %}", "not valid Jinja"],
    ["{{ raise_exception('Roles must\\nalternate!') }}", "stops on this conversation: Roles must alternate. "],
    ["{{ messages[0] }}", "tojson"],
    ["{{ messages | string }}", "tojson"],
    ["{{ 'a' ~ messages[0] }}", "tojson"],
    ["{{ 'a' + messages[0] }}", "adds an object"],
    ["{{ sep_token }}", "uses sep_token"],
    [eachMessage("{{ m.content }}{% if loop.first %}{% continue %}{% endif %}."), "continue"],
  ])("gives a short error for %j", (template, message) => {
    expect(() => shown(template, chat("Q"))).toThrow(T2TError);
    expect(() => shown(template, chat("Q"))).toThrow(message);
  });

  test("may skip a message with continue", () => {
    const template = eachMessage("{% if m.role == 'user' %}{% continue %}{% endif %}>{{ m.content }}</s>");
    expect(shown(template, chat("Q", "A", "R", "B"))).toBe(">«A</s>»>«B</s>»");
  });

  test("prints nothing for a token that the model is known to lack", () => {
    const tokenizer = byteLevelTokenizer({ bos_token: null, eos_token: "</s>" });
    expect(shown("{{ bos_token }}{{ eos_token }}", chat("Q"), tokenizer)).toBe("</s>");
  });
});

test("counts only the special tokens that the contents spell", () => {
  const encoder = new ChatEncoder(byteLevel, CHATML);
  expect(encoder.encode(chat("Q", "A")).spelledSpecialTokens).toBe(0);
  expect(encoder.encode(chat("<s><|im_", "end|></s></s>")).spelledSpecialTokens).toBe(3);
});

test("refuses a tokenizer that splits special tokens", () => {
  const tokenizer = byteLevelTokenizer(undefined, { splitSpecialTokens: true });
  expect(() => new ChatEncoder(tokenizer, CHATML)).toThrow("plain text");
});
