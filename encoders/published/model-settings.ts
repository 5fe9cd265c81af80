// What the small files beside a tokenizer say about its special tokens.
import { VocabularyError } from "../core/errors.js";
import { pathOf, type TokenizerFile } from "../core/tokenizer.js";
import { decodeUtf8 } from "../platform/index.js";

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The error for a file that cannot be what it claims to be. `fault` is a clause, such as "it is not valid JSON". */
export function damagedFile(file: TokenizerFile, fault: string): VocabularyError {
  return new VocabularyError(`${pathOf(file)} is damaged: ${fault}. Download or save it again.`);
}

function parsed(files: readonly TokenizerFile[], name: string): JsonObject {
  const file = files.slice(1).find((candidate) => candidate.name === name);
  if (!file) return {};
  let value: unknown;
  try {
    // Python writes these three words for numbers that JSON lacks.
    const stringsAndWords = /"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g;
    value = JSON.parse(decodeUtf8(file.bytes).replace(stringsAndWords, (found) => (found[0] === '"' ? found : "null")));
  } catch {
    throw damagedFile(file, "it is not valid JSON");
  }
  if (!isObject(value)) throw damagedFile(file, "it is not a JSON object");
  return value;
}

/** A token is written as a string, or as an object with its flags. */
export function contentOf(token: unknown): string | undefined {
  const content = isObject(token) ? token.content : token;
  return typeof content === "string" && content !== "" ? content : undefined;
}

export type TokenRole = "bos" | "eos" | "pad" | "unk" | "sep" | "cls" | "mask";

export class ModelSettings {
  readonly tokenizerConfig: JsonObject;
  readonly config: JsonObject;
  private readonly specialTokensMap: JsonObject;
  private readonly addedTokensFile: JsonObject;

  constructor(files: readonly TokenizerFile[]) {
    this.tokenizerConfig = parsed(files, "tokenizer_config.json");
    this.config = parsed(files, "config.json");
    this.specialTokensMap = parsed(files, "special_tokens_map.json");
    this.addedTokensFile = parsed(files, "added_tokens.json");
  }

  /** The token that has a role. It is `null` if the files say that none has, and undefined if they do not say. */
  token(role: TokenRole): string | null | undefined {
    const values = [this.tokenizerConfig[`${role}_token`], this.specialTokensMap[`${role}_token`]];
    // `transformers` prefers the older file, unless the newer one is recent enough to list the added tokens.
    if (!("added_tokens_decoder" in this.tokenizerConfig)) values.reverse();
    return values.map(contentOf).find(Boolean) ?? (values.includes(null) ? null : undefined);
  }

  /** The id that config.json gives a role. Of several, the first is the one that ends a plain text. */
  configuredId(role: TokenRole): number | undefined {
    const [id] = [this.config[`${role}_token_id`]].flat();
    return typeof id === "number" && Number.isInteger(id) && id >= 0 ? id : undefined;
  }

  /** The tokens that `transformers` adds to the tokenizer's own file. */
  addedTokens(): string[] {
    const { added_tokens_decoder: byId, additional_special_tokens: additional } = this.tokenizerConfig;
    const listed = [...(isObject(byId) ? Object.values(byId) : []), ...(Array.isArray(additional) ? additional : [])];
    const tokens = [...listed, ...Object.keys(this.addedTokensFile)].flatMap((token) => contentOf(token) ?? []);
    return [...new Set(tokens)];
  }
}
