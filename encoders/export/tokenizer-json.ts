// The parts that every tokenizer.json of ours is put together from. Patterns are in Oniguruma's Ruby syntax.
import type { Framing, Tokenizer, TokenizerFile } from "../core/tokenizer.js";
import { textFile } from "../core/vocabulary-file.js";

/** A normalizer, pre-tokenizer, model or decoder, as the file describes it. */
export type Component = { type: string } & Record<string, unknown>;

export interface Description {
  /** The name of each id. No two are equal. */
  names: readonly string[];
  /** The model, less its `vocab`. */
  model: Component;
  normalizers?: Component[];
  preTokenizers: Component[];
  decoders?: Component[];
  /** The ids that a text gets by spelling their names. */
  specialIds?: readonly number[];
}

export function replace(pattern: string, content: string): Component {
  return { type: "Replace", pattern: { Regex: pattern }, content };
}

export function split(pattern: string, behavior: "Isolated" | "Removed" | "MergedWithPrevious"): Component {
  return { type: "Split", pattern: { Regex: pattern }, behavior, invert: false };
}

/** Repeated longest match within each piece. Its unknown token is in no vocabulary, so a failure is an error. */
export const LONGEST_MATCH: Component = {
  type: "WordPiece",
  unk_token: "_no_unknown_token_",
  continuing_subword_prefix: "",
  max_input_chars_per_word: 2 ** 31 - 1,
};

export const LONG_WORDS_LIMIT = "The tokenizers library is very slow on a word of thousands of characters.";

/** Turns bytes into the characters of `BYTE_CHARACTERS` and back, and cuts nothing. */
export const BYTE_LEVEL: Component = {
  type: "ByteLevel",
  add_prefix_space: false,
  trim_offsets: false,
  use_regex: false,
};

export function addedToken(id: number, content: string, special: boolean): object {
  return { id, content, single_word: false, lstrip: false, rstrip: false, normalized: false, special };
}

/**
 * The names, made distinct. Of equal names the last keeps its spelling, since it is the one that our encoders emit.
 * The others, and those that are not `reachable`, get `mark` and their id appended, and so match no text.
 */
export function distinctNames(
  names: readonly string[],
  mark: string,
  isReachable: (name: string, id: number) => boolean = (name) => name !== "",
): string[] {
  const owners = new Map<string, number>();
  names.forEach((name, id) => {
    if (isReachable(name, id)) owners.set(name, id);
  });
  return names.map((name, id) => (owners.get(name) === id ? name : `${name}${mark}${id}`));
}

/** Adds the ids that shards have after and between texts. None of our own kinds has any before. */
function postProcessor({ between, end }: Framing, names: readonly string[]): Component | null {
  if (end.length === 0) return null;
  const text = (id: string): object => ({ Sequence: { id, type_id: 0 } });
  const special = (id: string): object => ({ SpecialToken: { id, type_id: 0 } });
  const entry = (id: string, ids: readonly number[]): object => ({ id, ids, tokens: ids.map((id) => names[id]) });
  return {
    type: "TemplateProcessing",
    single: [text("A"), special("end")],
    pair: [text("A"), special("between"), text("B"), special("end")],
    special_tokens: { between: entry("between", between), end: entry("end", end) },
  };
}

export function jsonFile(name: string, content: object): TokenizerFile {
  return textFile(name, `${JSON.stringify(content, null, 2)}\n`);
}

/** The class that reads a tokenizer.json as it stands, in versions 4 and 5 of `transformers`. */
export const PLAIN_CONFIG = { tokenizer_class: "PreTrainedTokenizerFast", clean_up_tokenization_spaces: false };

/** The special ids that the tokenizer has, each with the name that tokenizer_config.json has for its role. */
export function rolesOf({ padId, eosId, unknownId }: Tokenizer): { role: string; id: number }[] {
  const roles = Object.entries({ pad_token: padId, eos_token: eosId, unk_token: unknownId });
  return roles.flatMap(([role, id]) => (id === undefined ? [] : [{ role, id }]));
}

/** The tokenizer.json and tokenizer_config.json for one of our own vocabularies. */
export function describedFiles(
  tokenizer: Tokenizer,
  framing: Framing,
  { names, model, normalizers, preTokenizers, decoders, specialIds = [] }: Description,
): { files: TokenizerFile[]; limits: string[] } {
  const namedRoles = rolesOf(tokenizer);
  const roleIds = namedRoles.map(({ id }) => id);
  const addedIds = [...new Set([...roleIds, ...specialIds])].sort((a, b) => a - b);
  const tokenizerJson = {
    version: "1.0",
    truncation: null,
    padding: null,
    added_tokens: addedIds.map((id) => addedToken(id, names[id], roleIds.includes(id))),
    normalizer: normalizers ? { type: "Sequence", normalizers } : null,
    pre_tokenizer: { type: "Sequence", pretokenizers: preTokenizers },
    post_processor: postProcessor(framing, names),
    decoder: decoders ? { type: "Sequence", decoders } : null,
    model: { ...model, vocab: Object.fromEntries(names.map((name, id) => [name, id])) },
  };
  // `transformers` finds a token that has a role anywhere in a text, and we do not. It can only be told to stop that
  // for all such tokens at once, so it is told unless one of them is meant to be found.
  const findsRoles = roleIds.some((id) => specialIds.includes(id));
  const wronglyFound = findsRoles ? roleIds.filter((id) => !specialIds.includes(id)) : [];
  const config = {
    ...PLAIN_CONFIG,
    ...Object.fromEntries(namedRoles.map(({ role, id }) => [role, names[id]])),
    split_special_tokens: !findsRoles,
    model_input_names: ["input_ids", "attention_mask"],
  };
  return {
    files: [jsonFile("tokenizer.json", tokenizerJson), jsonFile("tokenizer_config.json", config)],
    limits: wronglyFound.map((id) => `Text that spells ${JSON.stringify(names[id])} gets the id ${id} there.`),
  };
}
