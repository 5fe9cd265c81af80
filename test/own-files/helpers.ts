// What `--from` makes of some files, found in this process and without writing a dataset.
import { join } from "node:path";
import { commandLine, parseGroups } from "../../src/cli/command.js";
import { FLAG_GROUPS } from "../../src/cli/datagen/flags.js";
import { refuseRepeatedFlags } from "../../src/cli/datagen/own-files-flags.js";
import { ownFilesSubject } from "../../src/cli/datagen/own-files-subject.js";
import { resolveOptions } from "../../src/datagen/options.js";
import type { OwnFiles } from "../../src/own-files/description.js";
import { readSamples } from "../../src/own-files/read-samples.js";
import { scratch } from "../scratch.js";
import { read } from "../sources/helpers.js";

export type Files = Record<string, string | Uint8Array>;

/** The paths in `args` are taken from `folder`. */
export async function describeIn(folder: string, args: string[]) {
  const placed = args.map((arg) => arg.replace(/^(--\w*from=)(.*)$/, (_, flag, path) => flag + join(folder, path)));
  const flags = (await parseGroups(commandLine("t2t-datagen", placed), FLAG_GROUPS))!;
  refuseRepeatedFlags(placed);
  const { encoding, on_error: onError } = flags;
  const options = resolveOptions({ dataDir: join(folder, "out"), tmpDir: join(folder, "tmp"), encoding, onError });
  const { locator, problem, settings: overrides } = await ownFilesSubject(flags, options);
  // Other processes get the description as JSON.
  return {
    own: JSON.parse(JSON.stringify(locator!.args)) as OwnFiles,
    settings: { encoding, onError },
    request: { problem, settings: overrides },
    options,
  };
}

/** Each split's examples: a text for a language model, else the inputs with the targets or with `{ label }`. */
export async function readFrom(files: Files, ...args: string[]) {
  const { own, settings } = await describeIn(scratch(files), args);
  const examplesOf = async (split: "train" | "eval" | "test") => {
    if (!own[split]) return undefined;
    const { samples } = await read(readSamples(own[split], own) as AsyncIterable<Record<string, string>>, settings);
    return samples.map(({ inputs, targets, label }) =>
      inputs === undefined ? targets : [inputs, targets ?? { label }],
    );
  };
  const splits = { train: await examplesOf("train"), eval: await examplesOf("eval"), test: await examplesOf("test") };
  return { ...splits, own, notes: own.assumptions.join("\n") };
}

export const PAIRS = [
  ["The ferry is late.", "Die Fähre ist spät dran."],
  ["Who took the oars?", "Wer hat die Ruder genommen?"],
  ["Fog hides the pier.", "Nebel verbirgt den Steg."],
  ["We sail at dawn.", "Wir segeln im Morgengrauen."],
  ["The net is torn.", "Das Netz ist zerrissen."],
  ["Mind the rope!", "Achte auf das Seil!"],
];
export const ENGLISH = PAIRS.map(([english]) => english);
export const GERMAN = PAIRS.map(([, german]) => german);

/** Texts with their classes, as rows and as the examples that they should become. */
export const MOODS = ENGLISH.map((text, index) => [text, index % 2 ? "calm" : "cross"]);
export const CLASSIFIED = MOODS.map(([text, label]) => [text, { label }]);

export const lines = (rows: (string | (string | number)[])[], delimiter = ",") =>
  rows.map((row) => `${typeof row === "string" ? row : row.join(delimiter)}\n`).join("");
export const jsonLines = (records: object[]) => lines(records.map((record) => JSON.stringify(record)));
