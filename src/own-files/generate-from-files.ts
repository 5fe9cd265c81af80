//   await generateFromFiles({ from: "reviews.jsonl", targetsColumn: "text", settings: { tokenizer: "gpt2/" } });
import { generate, type GenerateResult } from "../datagen/generate-data.js";
import { OPTION_NAMES, resolveOptions, type GenerateOptions } from "../datagen/options.js";
import { checkOptions } from "../dataset/arguments.js";
import { UsageError } from "../support/errors.js";
import { OWN_FILES_OPTION_NAMES, checkOwnFilesOptions, type OwnFilesOptions } from "./options.js";

/** Which files to read and how, and the options of `generateData`. The tokenizer and the format are in `settings`. */
export interface FromFilesOptions extends OwnFilesOptions, Omit<GenerateOptions, "userDir"> {}

const RUN_OPTION_NAMES = OPTION_NAMES.filter((name) => name !== "userDir");
/** These depend on the files, so they are needed before the problem and its settings exist. */
const NOT_SETTINGS = ["evalFraction", "testFraction", "splitBy", "stratify", "keepColumns"];

/** Does what `t2t-datagen --from` does: makes a dataset of text files or tables, unless it is current. */
export async function generateFromFiles(options: FromFilesOptions): Promise<GenerateResult> {
  checkOptions("generateFromFiles", options, [...OWN_FILES_OPTION_NAMES, ...RUN_OPTION_NAMES]);
  checkOwnFilesOptions(options);
  const { settings = {}, onEvent } = options;
  const misplaced = NOT_SETTINGS.find((name) => name in settings);
  if (misplaced) throw new UsageError(`generateFromFiles takes ${misplaced} beside from, and not in settings.`);
  const resolved = resolveOptions(Object.fromEntries(RUN_OPTION_NAMES.map((name) => [name, options[name]])));
  const { ownFilesRequest } = await import("./request.js");
  return generate(await ownFilesRequest(options, settings, resolved), resolved, onEvent);
}
