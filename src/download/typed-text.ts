import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { InputError } from "../support/errors.js";
import { unlessMissing } from "../support/files.js";

/** A small file that a person made, or "" if there is none. PowerShell's `>` and Excel's "Unicode text" write UTF-16. */
export function readTypedText(path: string): string {
  const bytes = unlessMissing(() => readFileSync(path)) ?? Buffer.alloc(0);
  const marked = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
  if (!marked && !isUtf8(bytes)) throw new InputError({ file: path }, "it is not UTF-8. Save it as UTF-8.");
  return new TextDecoder(marked).decode(bytes);
}
