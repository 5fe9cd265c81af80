// A byte-level tokenizer.json with no merges. The bytes have the ids 0 to 255, so 0 is a real token.
import { scratch } from "../scratch.js";

export const [END, TURN] = [256, 257];

const isPrintable = (byte: number) => (byte > 32 && byte < 127) || (byte > 160 && byte !== 173);
const unprintable = [...Array(256).keys()].filter((byte) => !isPrintable(byte));
const characterOf = (byte: number) => String.fromCharCode(isPrintable(byte) ? byte : 256 + unprintable.indexOf(byte));
const flags = { single_word: false, lstrip: false, rstrip: false, normalized: false, special: true };
const byteLevel = { type: "ByteLevel", add_prefix_space: false, trim_offsets: true, use_regex: true };

export const TOKENIZER_JSON = JSON.stringify({
  version: "1.0",
  added_tokens: [
    { id: END, content: "<|end|>", ...flags },
    { id: TURN, content: "<|turn|>", ...flags },
  ],
  normalizer: null,
  pre_tokenizer: byteLevel,
  post_processor: null,
  decoder: byteLevel,
  model: {
    type: "BPE",
    vocab: Object.fromEntries(Array.from({ length: 256 }, (_, byte) => [characterOf(byte), byte])),
    merges: [],
  },
});

export const CHAT_TEMPLATE = "{% for m in messages %}<|turn|>{{ m.role }}:{{ m.content }}<|end|>{% endfor %}";

/** A model's folder. */
export function tinyTokenizer(config: object = { eos_token: "<|end|>", chat_template: CHAT_TEMPLATE }) {
  return scratch({ "tokenizer.json": TOKENIZER_JSON, "tokenizer_config.json": JSON.stringify(config) });
}

export const bytesOf = (text: string) => [...Buffer.from(text)];
