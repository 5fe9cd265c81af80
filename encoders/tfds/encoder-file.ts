// The one layout of all four kinds of file:
//
//   ### TokenTextEncoder
//   ### Metadata: {"lowercase": false, "oov_buckets": 1, "oov_token": "UNK"}
//   (an entry on each further line)
import { VocabularyError } from "../core/errors.js";
import { pathOf, type TokenizerFile } from "../core/tokenizer.js";
import { readVocabularyFile, vocabularyLines, vocabularyText } from "../core/vocabulary-file.js";
import { decodeUtf8, isFile, writeFile } from "../platform/index.js";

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

/** The class that a file's first line names, if it is one of the four. */
export function kindOfBytes(bytes: Uint8Array): Kind | undefined {
  const name = /^\uFEFF?### (\w+)\s/.exec(decodeUtf8(bytes.subarray(0, 64)))?.[1] ?? "";
  return Object.hasOwn(EXTENSIONS, name) ? (name as Kind) : undefined;
}

export function kindOfFile(path: string): Kind | undefined {
  return isFile(path) ? kindOfBytes(readVocabularyFile(path).bytes) : undefined;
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
  const text = [`### ${kind}`, `${METADATA}{${settings.join(", ")}}`, ...lines, ""].join("\n");
  try {
    writeFile(path, text, { makeFolder: true });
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

/** Reads `prefix` with the kind's extension, or else the file `prefix` itself. */
export function readEncoderFile(kind: Kind, prefix: string): TokenizerFile {
  const existing = [prefix + EXTENSIONS[kind], prefix].find(isFile);
  return readVocabularyFile(existing ?? pathToSave(kind, prefix));
}

/** `defaults` has every setting that the metadata may hold, and shows its type. */
export function parseEncoderFile<Settings extends Metadata>(
  kind: Kind,
  file: TokenizerFile,
  defaults: Settings,
): { path: string; lines: string[]; settings: Settings } {
  const path = pathOf(file);
  const text = vocabularyText(file);
  const found = kindOfBytes(file.bytes);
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
