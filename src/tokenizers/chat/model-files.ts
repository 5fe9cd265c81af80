// What a tokenizer's files hold for chat: the template, and the special tokens that it may name.
import { pathOf, type Tokenizer, type TokenizerFile } from "../../../encoders/core/tokenizer.js";
import { decodeUtf8, isUtf8 } from "../../../encoders/platform/index.js";
import { ModelSettings, contentOf, damagedFile, isObject } from "../../../encoders/published/model-settings.js";
import { ChatTemplateError } from "./errors.js";

const TOKEN_ROLES = ["bos", "eos", "pad", "unk", "sep", "cls", "mask"] as const;

/** The template in chat_template.jinja, or else in tokenizer_config.json. Of several, it is the one named "default". */
export function chatTemplateIn(files: readonly TokenizerFile[]): string | undefined {
  const ownFile = files.find(({ name }) => name === "chat_template.jinja");
  if (ownFile) {
    if (!isUtf8(ownFile.bytes)) throw damagedFile(ownFile, "it is not UTF-8 text");
    return decodeUtf8(ownFile.bytes);
  }
  const configFile = files.find(({ name }) => name === "tokenizer_config.json");
  if (!configFile) return undefined;
  // The settings pass over the first file, which is the vocabulary.
  const given = new ModelSettings([files[0], configFile]).tokenizerConfig.chat_template;
  const template: unknown = Array.isArray(given)
    ? given.filter(isObject).find(({ name }) => name === "default")?.template
    : given;
  return typeof template === "string" ? template : undefined;
}

/** The variables such as `bos_token`. It throws if the template reads one of which the files say nothing. */
export function tokenVariables(tokenizer: Tokenizer, namesRead: ReadonlySet<string>): Record<string, string> {
  const { files } = tokenizer;
  const settings = new ModelSettings(files);
  const variables: Record<string, string> = {};
  const extra = settings.tokenizerConfig.extra_special_tokens;
  for (const [name, value] of Object.entries({ ...settings.tokenizerConfig, ...(isObject(extra) ? extra : {}) })) {
    const token = contentOf(value);
    if (name.endsWith("_token") && token) variables[name] = token;
  }

  const knownIds: Record<string, number | undefined> = {
    bos: settings.configuredId("bos"),
    eos: tokenizer.eosId,
    pad: tokenizer.padId,
    unk: tokenizer.unknownId,
  };
  for (const role of TOKEN_ROLES) {
    const name = `${role}_token`;
    const token = settings.token(role);
    const id = knownIds[role];
    // A model's config.json names its start token if it has one.
    const isKnownAbsent = token === null || (role === "bos" && "model_type" in settings.config);
    if (typeof token === "string") {
      variables[name] = token;
    } else if (token === undefined && id !== undefined && id < tokenizer.vocabSize) {
      variables[name] = tokenizer.decodeList([id])[0];
    } else if (!isKnownAbsent && namesRead.has(name)) {
      const place = files.length > 0 ? pathOf(files[0]) : "the vocabulary";
      throw new ChatTemplateError(
        `The chat template uses ${name}, but no tokenizer_config.json beside ${place} names that token. ` +
          "Add it there, or write the token itself in the template.",
      );
    }
  }
  return variables;
}
