// Tokenizers of four words, whose special ids are not Tensor2Tensor's.
import { join } from "node:path";
import { writeFiles } from "../scratch.js";
import { MICRO, toy } from "./toys.js";

export const QUICK =
  `${MICRO},layer_prepostprocess_dropout=0,attention_dropout=0,relu_dropout=0,` +
  "learning_rate_warmup_steps=20,learning_rate_constant=0.4";
/** The first word has the id 0, and the second the id 1. */
const WORDS = ["zero", "one", "two", "three"];
const SPECIAL_TOKENS = ["<unk>", "<s>", "</s>"];
const TOKENS = [...WORDS, ...SPECIAL_TOKENS];

/** The files of a tokenizer of whole words. `template` is what it puts around a text, as in "<s> $A </s>". */
export function tokenizerFiles(template: string, config: object) {
  const item = (name: string) =>
    name.startsWith("$") ? { Sequence: { id: name.slice(1), type_id: 0 } } : { SpecialToken: { id: name, type_id: 0 } };
  const flags = { single_word: false, lstrip: false, rstrip: false, normalized: false, special: true };
  const tokenizer = {
    version: "1.0",
    added_tokens: SPECIAL_TOKENS.map((content) => ({ id: TOKENS.indexOf(content), content, ...flags })),
    normalizer: { type: "Lowercase" },
    pre_tokenizer: { type: "BertPreTokenizer" },
    post_processor: {
      type: "TemplateProcessing",
      single: template.split(" ").map(item),
      pair: `${template} $B`.split(" ").map(item),
      special_tokens: Object.fromEntries(
        SPECIAL_TOKENS.map((id) => [id, { id, ids: [TOKENS.indexOf(id)], tokens: [id] }]),
      ),
    },
    decoder: { type: "WordPiece", prefix: "##", cleanup: true },
    model: {
      type: "WordPiece",
      unk_token: "<unk>",
      continuing_subword_prefix: "##",
      max_input_chars_per_word: 100,
      vocab: Object.fromEntries(TOKENS.map((token, id) => [token, id])),
    },
  };
  return {
    "model/tokenizer.json": JSON.stringify(tokenizer),
    "model/tokenizer_config.json": JSON.stringify(config),
  };
}

export const LIKE_GPT2 = tokenizerFiles("$A", { eos_token: "</s>" });
export const TOKENIZERS = {
  "no padding id": LIKE_GPT2,
  "ids around each text, and no end-of-sequence id": tokenizerFiles("<s> $A </s>", {}),
  "one id that pads, starts and ends": tokenizerFiles("</s> $A", { eos_token: "</s>", pad_token: "</s>" }),
};

/** Makes the data with that tokenizer, and gives the options to train on it. */
export function dataWith(folder: string, files: Record<string, string>, Base, samples: object[], settings = {}) {
  writeFiles(folder, files);
  const all = { tokenizer: join(folder, "model"), ...settings };
  return toy(folder, Base, all, { train: Array(8).fill(samples).flat(), eval: samples });
}
