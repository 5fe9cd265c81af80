import { expect, test } from "vitest";
import { added, byteLevel, load, sentencePiece } from "./tiny.js";

const START = 256;
const END = 257;
const SEPARATOR = 258;
const PAD = 259;
const added_tokens = ["<s>", "</s>", "<sep>", "<pad>"].map((token) => added(token));
const bare = byteLevel([], { added_tokens });
const bert = { ...bare, post_processor: { type: "BertProcessing", cls: ["<s>", START], sep: ["<sep>", SEPARATOR] } };

function templated(single: string, pair: string) {
  const items = (template: string) =>
    template.split(" ").map((id) => (id.length === 1 ? { Sequence: { id } } : { SpecialToken: { id } }));
  const special_tokens = { "<s>": { ids: [START] }, "</s>": { ids: [END] } };
  const post_processor = { type: "TemplateProcessing", single: items(single), pair: items(pair), special_tokens };
  return { ...bare, post_processor };
}

test("a bare file with no template loads, and asks for a flag only when a text is framed", () => {
  const { tokenizer } = load({ "tokenizer.json": bare });
  expect([tokenizer.eosId, tokenizer.padId, tokenizer.encode("a")]).toEqual([undefined, PAD, [97]]);
  expect(() => tokenizer.framing("one")).toThrow(/does not say which token ends a text.*--eos_token.*--add_eos=false/);
});

test.each([
  [{}, { addEos: false }, []],
  [{}, { eosToken: "<sep>" }, [SEPARATOR]],
  [{ "config.json": { eos_token_id: END } }, {}, [END]],
  [{ "config.json": `{ "eos_token_id": [${END}, ${PAD}], "limit": Infinity }` }, {}, [END]],
  [{ "config.json": { eos_token_id: END } }, { addEos: false }, []],
  [{ "tokenizer_config.json": { eos_token: "<sep>" }, "config.json": { eos_token_id: END } }, {}, [SEPARATOR]],
  [{ "special_tokens_map.json": { eos_token: { content: "</s>" } } }, {}, [END]],
  [{ "tokenizer_config.json": { eos_token: "<sep>" } }, { eosToken: "</s>" }, [END]],
  [{ "tokenizer_config.json": { eos_token: null } }, {}, []],
])("with %j and %j, a text ends in %j", (settings, options, end) => {
  const { tokenizer } = load({ "tokenizer.json": bare, ...settings }, options);
  expect(tokenizer.framing("one")).toEqual({ start: [], between: [], end });
});

test("a template that closes a text needs no flag, and gets no second end", () => {
  const { tokenizer } = load({ "tokenizer.json": bert, "config.json": { eos_token_id: 2 } });
  expect(tokenizer.framing("several")).toEqual({ start: [START], between: [SEPARATOR], end: [SEPARATOR] });
  const ids = [START, 97, SEPARATOR, 98, SEPARATOR, PAD, PAD];
  expect(tokenizer.decode(ids, { stripExtraneous: true })).toBe("a<sep>b");
  expect(tokenizer.decode(ids)).toBe("<s>a<sep>b<sep><pad><pad>");
});

test("a template that only opens a text is followed by the end token", () => {
  const { tokenizer } = load({ "tokenizer.json": templated("<s> A", "<s> A <s> B") }, { eosToken: "</s>" });
  expect(tokenizer.framing("several")).toEqual({ start: [START], between: [START], end: [END] });
});

test("a pair template that reorders its texts is refused for pairs only", () => {
  const { tokenizer } = load({ "tokenizer.json": templated("A </s>", "B A </s>") });
  expect(tokenizer.framing("one").end).toEqual([END]);
  expect(() => tokenizer.framing("several")).toThrow("reorders or repeats the texts of a pair");
});

test("settings that cannot be followed are reported", () => {
  expect(() => load({ "tokenizer.json": bare }, { eosToken: "<eos>" })).toThrow("has no token '<eos>'");
  expect(() => load({ "tokenizer.json": bare, "config.json": "{" })).toThrow("config.json is damaged");
  expect(load({ "tokenizer.json": bert }, { addEos: false }).warnings).toEqual([
    expect.stringContaining("--add_eos=false does not remove that"),
  ]);
  expect(load({ "tokenizer.json": bare, "added_tokens.json": { "<new>": 260 } }).warnings).toEqual([
    expect.stringContaining("such as '<new>' (1 in all). They are encoded as plain text"),
  ]);
});

test.each([
  [{}, { start: [], between: [2], end: [2] }],
  [{ tokenizer_class: "T5Tokenizer" }, { start: [], between: [2], end: [2] }],
  [
    { tokenizer_class: "LlamaTokenizer", add_bos_token: true },
    { start: [1], between: [1], end: [2] },
  ],
  [
    { tokenizer_class: "LlamaTokenizer", add_bos_token: false },
    { start: [], between: [], end: [2] },
  ],
])("a .model with the settings %j frames a pair as %j", (settings, framing) => {
  const { tokenizer, warnings } = load({ "x.model": sentencePiece([["a", -1]]), "tokenizer_config.json": settings });
  expect([tokenizer.framing("several"), warnings]).toEqual([framing, []]);
});

test("a .model whose ids transformers may renumber gets a notice", () => {
  const { warnings } = load({ "x.model": sentencePiece([["a", -1]]), "config.json": { model_type: "xlm-roberta" } });
  expect(warnings).toEqual([expect.stringContaining("use its tokenizer.json")]);
});
