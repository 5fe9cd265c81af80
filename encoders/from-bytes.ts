// Loads a tokenizer of any kind from its files' bytes, which is the only way in a browser.
import { requireKnownOptions } from "./core/arguments.js";
import { VocabularyError } from "./core/errors.js";
import type { Tokenizer, TokenizerFile } from "./core/tokenizer.js";
import { TOKENIZER_KINDS, recognizeType } from "./kinds.js";
import { emitWarning, showValue } from "./platform/index.js";

/** A file's content, as `response.arrayBuffer()` or `readFile` gives it. */
export type FileBytes = Uint8Array | ArrayBuffer;

/** The options of `tokenizerFromBytes`. */
export interface FromBytesOptions {
  /** The kind of vocabulary, as a manifest names it, such as `"tokens"`. Default: what the content shows. */
  type?: string;
  /** In a list of words, the token for unknown words. Default: `<UNK>` or the like, if the list has it. */
  oovToken?: string;
  /** In a vocabulary of subwords or of words, the tokens that get one id wherever a text spells them. Default: none. */
  specialTokens?: readonly string[];
  /** For a model's tokenizer, the token that ends a text. Default: the one that its files name. */
  eosToken?: string;
  /** For a model's tokenizer, whether `framing` ends with that token. Default: true. */
  addEos?: boolean;
  /** For a model's tokenizer, whether text that spells a special token is plain text. Default: false. */
  splitSpecialTokens?: boolean;
  /** Gets each warning. Default: `process.emitWarning`, or `console.warn` in a browser. */
  onWarning?: (message: string) => void;
}

const MODEL_TYPES = ["bpe", "huggingface", "sentencepiece"];
const TYPES_THAT_TAKE: Record<string, string[]> = {
  oovToken: ["tokens"],
  specialTokens: ["subwords", "tokens", "bpe"],
  eosToken: MODEL_TYPES,
  addEos: MODEL_TYPES,
  splitSpecialTokens: MODEL_TYPES,
};
const OPTIONS = ["type", "onWarning", ...Object.keys(TYPES_THAT_TAKE)];

/**
 * The tokenizer that a vocabulary file holds. For one with side files, pass an object from each file's name to its
 * bytes, with the vocabulary itself first.
 */
export function tokenizerFromBytes(
  source: FileBytes | Readonly<Record<string, FileBytes>>,
  options: FromBytesOptions = {},
): Tokenizer {
  requireKnownOptions("tokenizerFromBytes", options, OPTIONS);
  const { type, onWarning = emitWarning, ...given } = options;
  const files = filesOf(source);
  if (files.length === 0 && type !== "character") {
    throw new VocabularyError('tokenizerFromBytes got no file. Only { type: "character" } needs none.');
  }
  const kindName = type ?? recognizeType(files[0]);
  const kind = TOKENIZER_KINDS.get(kindName);
  if (!kind) {
    const types = [...TOKENIZER_KINDS.keys()].join(", ");
    throw new VocabularyError(`There is no type of vocabulary ${showValue(type)}. The types are: ${types}.`);
  }
  const chosen = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const unused = Object.keys(chosen).find((name) => !TYPES_THAT_TAKE[name].includes(kindName));
  if (unused !== undefined) {
    const takers = TYPES_THAT_TAKE[unused].join(", ");
    throw new VocabularyError(`A vocabulary of the type ${kindName} takes no ${unused}. That is for: ${takers}.`);
  }
  return kind.load(files, { ...kind.defaultOptions?.(files[0]), ...chosen }, onWarning);
}

function filesOf(source: unknown): TokenizerFile[] {
  const isNamed = Object.prototype.toString.call(source) === "[object Object]";
  const entries = isNamed ? Object.entries(source as object) : [["vocabulary", source] as const];
  return entries.map(([name, content]) => {
    if (content instanceof Uint8Array) return { name, bytes: content };
    if (content instanceof ArrayBuffer) return { name, bytes: new Uint8Array(content) };
    throw new VocabularyError(
      `tokenizerFromBytes takes a file as a Uint8Array or an ArrayBuffer, not ${showValue(content)}. ` +
        "For a response, pass await response.arrayBuffer().",
    );
  });
}
