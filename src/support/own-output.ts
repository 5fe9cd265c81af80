import { tmpdir } from "node:os";
import { join } from "node:path";

export const DEFAULT_DATA_DIR = "t2t_data";
/** Within the folder for temporary files. */
export const DOWNLOADS_FOLDER = "downloads";

export const defaultTmpDir = (): string => join(tmpdir(), "t2t_datagen");

const OWN_FILE =
  /-(train|dev|test)-\d{5}-of-\d{5}$|\.manifest\.json$|\.tokenizer$|^vocab\..+\.(subwords|tokens|tokenizer\.json)$/;

/** Whether a folder's entry is something that a run writes, and so no input, even where the two share a folder. */
export function isOwnOutput(name: string): boolean {
  return name === DEFAULT_DATA_DIR || OWN_FILE.test(name);
}
