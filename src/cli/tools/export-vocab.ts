import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { T2TError, UsageError } from "../../support/errors.js";
import { switchFlag, textFlag } from "../command.js";
import { TOKENIZER_FLAGS } from "../datagen/tokenizer-flags.js";
import { print, tell } from "../output.js";
import { tool } from "./tool.js";
import { VOCABULARY_FLAGS } from "./vocabulary-flags.js";

/** `transformers` reads these if they are there, so one from another tokenizer would change the ids. */
const TOKENIZER_FILES = ["tokenizer.json", "special_tokens_map.json", "added_tokens.json"];

function refuseOtherFiles(folder: string, names: string[], force: boolean | undefined): void {
  const isThere = (name: string): boolean => existsSync(join(folder, name));
  const foreign = TOKENIZER_FILES.find((name) => !names.includes(name) && isThere(name));
  if (foreign) {
    throw new UsageError(
      `${join(folder, foreign)} is another tokenizer's. Delete it, or name another folder with --out.`,
    );
  }
  const taken = names.find(isThere);
  if (taken && !force)
    throw new UsageError(`${join(folder, taken)} exists. Name another folder with --out, or pass --force.`);
}

export const exportVocabTool = tool(
  "export-vocab",
  "Write a vocabulary as a folder that transformers' AutoTokenizer opens",
  (parser) =>
    parser.options({
      ...VOCABULARY_FLAGS,
      eos_token: TOKENIZER_FLAGS.eos_token,
      out: { ...textFlag("The folder to write"), alias: "o", demandOption: true },
      force: switchFlag("Replace the folder's files if they exist"),
    }),
  async (flags) => {
    const { tokenizerKind } = await import("../../../encoders/kinds.js");
    const { resolvePath, writeFileAtomic } = await import("../../support/files.js");
    const folder = resolvePath(flags.out);
    const { vocabularyOf } = await import("./chosen-vocabulary.js");
    const { type, tokenizer } = await vocabularyOf(flags);
    const { files = [], limits = [] } = tokenizerKind(type).exportFiles?.(tokenizer) ?? {};
    if (files.length === 0) throw new T2TError([`${flags.vocab} cannot be exported.`, ...limits].join(" "));
    const names = files.map(({ name }) => name);
    refuseOtherFiles(folder, names, flags.force);
    mkdirSync(folder, { recursive: true });
    for (const { name, bytes } of files) writeFileAtomic(join(folder, name), bytes);
    print(`Wrote ${names.join(", ")} in ${folder}`);
    for (const limit of limits) tell(`Limit: ${limit}`);
  },
);
