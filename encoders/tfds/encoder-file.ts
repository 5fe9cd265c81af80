// The one layout of all four kinds of file:
//
//   ### TokenTextEncoder
//   ### Metadata: {"lowercase": false, "oov_buckets": 1, "oov_token": "UNK"}
//   (an entry on each further line)
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { VocabularyError } from "../core/errors.js";
import { readVocabularyText, vocabularyLines } from "../core/vocabulary-file.js";

export const EXTENSIONS = {
  SubwordTextEncoder: ".subwords",
  TokenTextEncoder: ".tokens",
  ByteTextEncoder: ".bytes",
  Tokenizer: ".tokenizer",
};
type Kind = keyof typeof EXTENSIONS;

type Setting = string | number | boolean | readonly string[];
type Metadata = Record<string, Setting>;

const METADATA = "### Metadata: ";

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

/** The class that the first line of a file's text names, if it is one of the four. */
function kindOfText(text: string): Kind | undefined {
  const name = /^\uFEFF?### (\w+)\s/.exec(text)?.[1] ?? "";
  return Object.hasOwn(EXTENSIONS, name) ? (name as Kind) : undefined;
}

export function kindOfFile(path: string): Kind | undefined {
  return isFile(path) ? kindOfText(readFileSync(path).toString("utf8", 0, 64)) : undefined;
}

export function pathToSave(kind: Kind, prefix: string): string {
  return prefix.endsWith(EXTENSIONS[kind]) ? prefix : prefix + EXTENSIONS[kind];
}

/** JSON as Python writes it: ASCII only, with a space after each comma. */
function pythonJson(value: Setting): string {
  if (typeof value === "object") return `[${value.map(pythonJson).join(", ")}]`;
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function writeEncoderFile(kind: Kind, prefix: string, lines: readonly string[], metadata: Metadata = {}): void {
  const path = pathToSave(kind, prefix);
  const settings = Object.keys(metadata)
    .sort()
    .map((name) => `"${name}": ${pythonJson(metadata[name])}`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, [`### ${kind}`, `${METADATA}{${settings.join(", ")}}`, ...lines, ""].join("\n"));
  } catch (error) {
    throw new VocabularyError(`Cannot write the vocabulary ${path}: ${(error as Error).message}.`, { cause: error });
  }
}

/** For entries that are saved bare: one with a line break would load as other entries, and move the ids after it. */
export function requireSingleLines(entries: readonly string[]): void {
  const broken = entries.find((entry) => /[\r\n]/.test(entry));
  if (broken === undefined) return;
  throw new VocabularyError(
    `Cannot save the token ${JSON.stringify(broken)}: the file has one token on each line. Remove its line break.`,
  );
}

/** Lines as TensorFlow reads them: it drops every carriage return, wherever it stands. */
export function linesAsRead(text: string): string[] {
  return vocabularyLines(text).map((line) => line.replaceAll("\r", ""));
}

/** `defaults` has every setting that the metadata may hold, and shows its type. */
export function readEncoderFile<Settings extends Metadata>(
  kind: Kind,
  prefix: string,
  defaults: Settings,
): { path: string; lines: string[]; settings: Settings } {
  const extended = prefix + EXTENSIONS[kind];
  const path = isFile(extended) ? extended : isFile(prefix) ? prefix : pathToSave(kind, prefix);
  const text = readVocabularyText(path);
  const found = kindOfText(text);
  if (found !== kind) {
    throw new VocabularyError(
      found
        ? `${path} holds a ${found}, not a ${kind}. Load it with text.${found}.loadFromFile.`
        : `${path} does not start with the line "### ${kind}", so TensorFlow Datasets' ${kind} did not save it. ` +
            "A vocabulary of Tensor2Tensor's loads with SubwordTextEncoder.load or TokenTextEncoder.load.",
    );
  }
  const [header, metadata = "", ...lines] = linesAsRead(text);
  if (header !== `### ${kind}`) {
    throw new VocabularyError(
      `${path}, line 1: something follows "### ${kind}". Spaces count in this file; remove any that an editor added.`,
    );
  }
  return { path, lines, settings: parseSettings(path, metadata, defaults) };
}

function parseSettings<Settings extends Metadata>(path: string, line: string, defaults: Settings): Settings {
  const refusal = (cause: string): VocabularyError =>
    new VocabularyError(`${path}, line 2: ${cause}. Save the encoder again, or restore the file.`);
  let given: Record<string, unknown>;
  try {
    given = JSON.parse(line.startsWith(`${METADATA}{`) ? line.slice(METADATA.length) : "") as typeof given;
  } catch {
    throw refusal(`expected "${METADATA}" and a JSON object`);
  }
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(defaults, name)) throw refusal(`there is no setting ${JSON.stringify(name)}`);
    if (typeof value !== typeof defaults[name] || Array.isArray(value) !== Array.isArray(defaults[name])) {
      throw refusal(`${name} cannot be ${JSON.stringify(value)}`);
    }
  }
  return { ...defaults, ...given };
}
