import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { InputError } from "../../src/api.js";

/** A whole file, without its byte-order mark. Unlike the readers, this does not list it among the job's inputs. */
export function readUtf8File(file: string): string {
  const bytes = readFileSync(file);
  if (!isUtf8(bytes)) throw new InputError({ file }, "it is not UTF-8, as the published file is. Fetch it again.");
  return bytes.toString().replace(/^\uFEFF/, "");
}
