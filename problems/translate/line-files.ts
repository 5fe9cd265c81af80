// Makes each corpus two files of lines, which the pipeline reads on every core.
import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { appendFile, mkdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { ProblemContext, Text2TextSample } from "../../src/api.js";
import { trim } from "../support/trim.js";
import type { Corpus } from "./sources.js";

const BUFFERED_CHARACTERS = 2 ** 20;

/** The corpus's own files if it is parallel text, and else a copy as such, without the pairs that lack a side. */
export async function lineFilesOf({ lineFiles, pairs }: Corpus, context: ProblemContext): Promise<string[]> {
  return lineFiles ?? writeCopy(pairs(), context);
}

/** The copy is named by its content and never replaced, so runs that share a folder do not disturb each other. */
async function writeCopy(
  pairs: AsyncIterable<Text2TextSample>,
  { tmpDir, dropped }: ProblemContext,
): Promise<string[]> {
  const parent = join(tmpDir, "parallel-text");
  const draft = join(parent, `.${randomUUID()}`);
  const filesIn = (folder: string): string[] => [join(folder, "inputs.txt"), join(folder, "targets.txt")];
  const hash = createHash("sha256");
  // With a byte-order mark, so that --encoding does not apply to the copy.
  const buffered = ["\uFEFF", "\uFEFF"];
  const flush = async (): Promise<void> => {
    const sides = buffered.map((text) => Buffer.from(text));
    buffered.fill("");
    for (const bytes of sides) hash.update(`${bytes.length} `).update(bytes);
    await Promise.all(filesIn(draft).map((file, side) => appendFile(file, sides[side])));
  };
  await mkdir(draft, { recursive: true });
  try {
    for await (const pair of pairs) {
      const [inputs, targets] = [oneLine(pair.inputs), oneLine(pair.targets)];
      if (inputs === "" || targets === "") {
        dropped("pair with an empty side");
        continue;
      }
      buffered[0] += `${inputs}\n`;
      buffered[1] += `${targets}\n`;
      if (buffered[0].length + buffered[1].length > BUFFERED_CHARACTERS) await flush();
    }
    await flush();
    const folder = join(parent, hash.digest("hex").slice(0, 16));
    const [drafts, files] = [filesIn(draft), filesIn(folder)];
    await mkdir(folder, { recursive: true });
    for (const [side, file] of files.entries()) if (!existsSync(file)) await rename(drafts[side], file);
    return files;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

function oneLine(text: string): string {
  const line = trim(text).replaceAll("\r", "");
  return line.includes("\n") ? line.split("\n").map(trim).filter(Boolean).join(" ") : line;
}
