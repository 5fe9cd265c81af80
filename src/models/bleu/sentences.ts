import { startReading } from "../../sources/read-options.js";
import { TextFile } from "../../sources/text/text-file.js";
import { encodingFault, LF, CR } from "../../sources/text/utf8.js";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/format.js";

/**
 * The lines of a file of translations or references, gzipped or not and in any encoding. Unlike `readLines`, it does
 * not trim them: a space at either end changes Tensor2Tensor's tokens, and so its score. An empty file is refused.
 */
export async function readSentences(path: string): Promise<string[]> {
  const file = new TextFile(path, startReading());
  const chunks: Buffer[] = [];
  for await (const chunk of file.blocks) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  if (bytes.length === 0) {
    throw new InputError({ file: path }, "the file is empty. BLEU needs one sentence on each line.");
  }

  const lineEnd = bytes.includes(LF) ? LF : CR;
  const lines: string[] = [];
  for (let start = 0; start < bytes.length;) {
    const found = bytes.indexOf(lineEnd, start);
    const line = bytes.subarray(start, found < 0 ? bytes.length : found);
    const fault = encodingFault(line, file.encoding);
    if (fault) throw new InputError({ file: path, line: lines.length + 1 }, fault.problem);
    lines.push(line.toString().replace(/\r+$/, ""));
    start += line.length + 1;
  }
  return lines;
}

interface Sentences {
  file: string;
  lines: string[];
}

/** Editors leave blank lines at a file's end. One that matches a line of the other file may be an empty translation. */
function dropSurplusBlanks(lines: string[], partners: number): void {
  if (lines.slice(partners).every((line) => line.trim() === "")) lines.splice(partners);
}

/** Makes the two equally long, or refuses them. */
export function alignSentences(own: Sentences, references: Sentences): void {
  dropSurplusBlanks(own.lines, references.lines.length);
  dropSurplusBlanks(references.lines, own.lines.length);
  if (own.lines.length === references.lines.length) return;
  throw new InputError(
    { file: own.file },
    `it has ${plural(own.lines.length, "line")}, but ${references.file} has ${plural(references.lines.length, "line")}. ` +
      "Each translation needs its reference on the same line; look for a missing, extra or empty line.",
  );
}
