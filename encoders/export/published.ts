// A tokenizer.json or a SentencePiece model is exported by copying it, with whatever settings it came with.
import type { ExportedTokenizer, Tokenizer, TokenizerFile } from "../core/tokenizer.js";
import { ModelSettings } from "../published/model-settings.js";
import { PLAIN_CONFIG, jsonFile, rolesOf } from "./tokenizer-json.js";

const CONFIG = "tokenizer_config.json";

/** Whether the settings tell `AutoTokenizer` which class opens the file. */
function namesClass({ tokenizerConfig, config }: ModelSettings): boolean {
  return "tokenizer_class" in tokenizerConfig || "tokenizer_class" in config || "model_type" in config;
}

function namedRoles(tokenizer: Tokenizer): Record<string, string> {
  return Object.fromEntries(rolesOf(tokenizer).map(({ role, id }) => [role, tokenizer.decodeList([id])[0]]));
}

/** The side files. A tokenizer_config.json is written if there is none, or if it lacks a class or has another end token. */
function sideFiles(tokenizer: Tokenizer, plainConfig: object): TokenizerFile[] {
  const settings = new ModelSettings(tokenizer.files);
  const others = tokenizer.files.slice(1);
  const roles = namedRoles(tokenizer);
  const namedEnd = settings.token("eos");
  const hasOtherEnd = typeof namedEnd === "string" && roles.eos_token !== undefined && namedEnd !== roles.eos_token;
  if (others.some(({ name }) => name === CONFIG) && namesClass(settings) && !hasOtherEnd) return others;
  const config = {
    ...(!namesClass(settings) && plainConfig),
    ...roles,
    ...settings.tokenizerConfig,
    ...(hasOtherEnd && { eos_token: roles.eos_token }),
  };
  return [...others.filter(({ name }) => name !== CONFIG), jsonFile(CONFIG, config)];
}

export function exportTokenizerJson(tokenizer: Tokenizer): ExportedTokenizer {
  const vocabulary = { name: "tokenizer.json", bytes: tokenizer.files[0].bytes };
  return { files: [vocabulary, ...sideFiles(tokenizer, PLAIN_CONFIG)], limits: [] };
}

export function exportSentencePiece(tokenizer: Tokenizer): ExportedTokenizer {
  const [{ name, bytes }] = tokenizer.files;
  const plainConfig = { tokenizer_class: "SentencePieceBackend", split_special_tokens: true };
  if (namesClass(new ModelSettings(tokenizer.files))) {
    // The model's own class looks for the file under the name that it has.
    const limit = "transformers converts the SentencePiece model, and may give other ids for unusual text.";
    return { files: [{ name, bytes }, ...sideFiles(tokenizer, plainConfig)], limits: [limit] };
  }
  const limit =
    "The folder needs version 5 of transformers, and the sentencepiece package. " +
    "To decode byte pieces or outer spaces exactly, use the tokenizer's sp_model.decode.";
  return { files: [{ name: "tokenizer.model", bytes }, ...sideFiles(tokenizer, plainConfig)], limits: [limit] };
}
