import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { VocabularyError } from "./errors.js";
import { basename } from "node:path";
import { pathOf, type TokenizerFile } from "./tokenizer.js";

export function readVocabularyFile(path: string): TokenizerFile {
  try {
    return { name: basename(path), path, bytes: readFileSync(path) };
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
  const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  if (!isUtf8(bytes)) {
    const line = bytes
      .toString("latin1")
      .split("\n")
      .findIndex((text) => !isUtf8(Buffer.from(text, "latin1")));
    throw new VocabularyError(`${path}, line ${line + 1}: this is not UTF-8. Save the vocabulary as UTF-8.`);
  }
  const text = bytes.toString().replace(/^\uFEFF/, "");
  if (text.trim() === "") throw new VocabularyError(`${path} is empty. Delete it, or put the vocabulary in it.`);
  return text;
}

/** Cuts at `\n`, or at `\r` if there is no `\n`. A final line end starts no new line. */
export function vocabularyLines(text: string): string[] {
  const lines = text.split(text.includes("\n") ? "\n" : "\r");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}
