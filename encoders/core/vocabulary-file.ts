import { decodeUtf8, isUtf8, readFile } from "../platform/index.js";
import { VocabularyError } from "./errors.js";
import { reportVocabularyRead } from "./file-reads.js";
import { pathOf, type TokenizerFile } from "./tokenizer.js";

const NEWLINE = 0x0a;

/** The file that each encoder was loaded from, by which data that rests on it can follow that file. */
export const sourcePaths = new WeakMap<object, string>();

export function loadedFrom<Encoder extends object>(path: string, encoder: Encoder): Encoder {
  sourcePaths.set(encoder, path);
  return encoder;
}

export function readVocabularyFile(path: string): TokenizerFile {
  try {
    reportVocabularyRead(path);
    return { ...readFile(path), path };
  } catch (error) {
    throw unreadableVocabulary(path, error);
  }
}

export function unreadableVocabulary(path: string, cause: unknown): VocabularyError {
  const reason = (cause as { code?: unknown }).code === "ENOENT" ? "there is no such file" : String(cause);
  return new VocabularyError(`Cannot read the vocabulary ${path}: ${reason}.`, { cause });
}

export function readVocabularyText(path: string): string {
  return vocabularyText(readVocabularyFile(path));
}

export function textFile(name: string, text: string): TokenizerFile {
  return { name, bytes: new TextEncoder().encode(text) };
}

/** The text of a vocabulary or label file. Only UTF-8 will do, since a guess could change what an id means. */
export function vocabularyText(file: TokenizerFile): string {
  const path = pathOf(file);
  const { bytes } = file;
  if (!isUtf8(bytes)) {
    throw new VocabularyError(`${path}, line ${firstBadLine(bytes)}: this is not UTF-8. Save the vocabulary as UTF-8.`);
  }
  const text = decodeUtf8(bytes).replace(/^\uFEFF/, "");
  if (text.trim() === "") throw new VocabularyError(`${path} is empty. Delete it, or put the vocabulary in it.`);
  return text;
}

/** The number of the first line that is not UTF-8. */
function firstBadLine(bytes: Uint8Array): number {
  let start = 0;
  for (let line = 1; ; line++) {
    const end = bytes.indexOf(NEWLINE, start);
    if (end < 0 || !isUtf8(bytes.subarray(start, end))) return line;
    start = end + 1;
  }
}

/** Cuts at `\n`, or at `\r` if there is no `\n`. A final line end starts no new line. */
export function vocabularyLines(text: string): string[] {
  const lines = text.split(text.includes("\n") ? "\n" : "\r");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}
