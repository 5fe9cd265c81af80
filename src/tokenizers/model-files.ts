// The files that make up the tokenizer in a model's folder.

export const TOKENIZER_JSON = "tokenizer.json";

/** They name the special tokens, and hold the chat template. */
export const SETTINGS_FILES = [
  "tokenizer_config.json",
  "special_tokens_map.json",
  "added_tokens.json",
  "config.json",
  "chat_template.jinja",
];
