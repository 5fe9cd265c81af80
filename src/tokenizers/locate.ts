// From what a user calls a tokenizer to its files: a vocabulary's file, a model's folder, a dataset, or a name on the Hub.
import { mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { VocabularyError } from "../../encoders/core/errors.js";
import type { TokenizerFile } from "../../encoders/core/tokenizer.js";
import type { DownloadManager } from "../download/download-manager.js";
import { manifestName } from "../manifest/file-names.js";
import { exists, namesIn, readBytes, statusOf } from "../storage/files.js";
import { absolutePath, joinPath, parentOf } from "../storage/paths.js";
import { writeFileAtomic } from "../support/files.js";
import { sha256 } from "../support/hash.js";
import { DOWNLOADS_FOLDER, defaultTmpDir } from "../support/own-output.js";
import { currentSession, withSession } from "../support/session.js";
import { isHubName } from "./hub/names.js";
import { SETTINGS_FILES, TOKENIZER_JSON } from "./model-files.js";
import { readTokenizerFile } from "./stored.js";

const isModelsVocabulary = (name: string): boolean => name === TOKENIZER_JSON || name.endsWith(".model");

/**
 * The local file or folder that `given` stands for. A path that exists comes before a name on the Hub, whose files are
 * fetched once, and put into a folder among the downloads.
 */
export async function locateTokenizer(given: string, downloads?: DownloadManager): Promise<string> {
  const path = absolutePath(given);
  if (exists(path)) return path;
  if (exists(manifestName(path))) return (await import("./of-dataset.js")).vocabularyOfDataset(path);
  if (!isHubName(given)) return path;
  const downloadDir = join(currentSession().tmpDir ?? defaultTmpDir(), DOWNLOADS_FOLDER);
  const [{ fetchHubTokenizer }, { DownloadManager }] = await Promise.all([
    import("./hub.js"),
    import("../download/download-manager.js"),
  ]);
  // A job depends on the copies below. The files may come from Hugging Face's cache, whose paths are this machine's.
  const { files, commit } = await withSession({ ...currentSession(), dependsOn() {} }, () =>
    fetchHubTokenizer(given, { downloads: downloads ?? new DownloadManager({ downloadDir }) }),
  );
  const folder = join(downloadDir, "tokenizers", sha256(`${given} ${commit}`).slice(0, 16));
  mkdirSync(folder, { recursive: true });
  for (const [name, fetched] of Object.entries(files)) {
    const bytes = readBytes(fetched);
    const copy = join(folder, name);
    if (!exists(copy) || !readBytes(copy).equals(bytes)) writeFileAtomic(copy, bytes, { sync: false });
  }
  return folder;
}

function vocabularyIn(folder: string): string {
  const found = namesIn(folder).filter(isModelsVocabulary);
  if (found.includes(TOKENIZER_JSON)) return joinPath(folder, TOKENIZER_JSON);
  if (found.length === 1) return joinPath(folder, found[0]);
  if (found.length > 1) throw new VocabularyError(`${folder} has several tokenizers: ${found.join(", ")}. Name one.`);
  throw new VocabularyError(
    `${folder} has no ${TOKENIZER_JSON} and no SentencePiece .model file. For a model that has neither, Python writes ` +
      "one: AutoTokenizer.from_pretrained(MODEL).save_pretrained(FOLDER).",
  );
}

/** The vocabulary at a path or in a folder, and then the model's settings that lie beside it. */
export function tokenizerFilesAt(path: string): TokenizerFile[] {
  const { dependsOn } = currentSession();
  const kind = statusOf(path)?.kind;
  if (kind === undefined && !basename(path).includes(".")) {
    throw new VocabularyError(
      `Cannot read the vocabulary ${path}: there is no such file or folder. A model on the Hugging Face Hub is named ` +
        "with its owner, as in openai-community/gpt2.",
    );
  }
  const vocabulary = kind === "folder" ? vocabularyIn(path) : path;
  const settings = isModelsVocabulary(basename(vocabulary)) ? SETTINGS_FILES : [];
  const others = settings.map((name) => joinPath(parentOf(vocabulary), name));
  // A file that appears later would change the tokenizer too.
  for (const each of [...(kind === "folder" ? [joinPath(path, TOKENIZER_JSON)] : []), vocabulary, ...others])
    dependsOn(each);
  return [vocabulary, ...others.filter(exists)].map((each) => readTokenizerFile(each));
}
