// Pieces of the Python that opens a dataset.

export interface PythonCode {
  imports: string[];
  lines: string[];
}

/**
 * A string literal that Python and YAML both read as `text`. It is one line, and has nothing that a terminal would
 * act on.
 */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\ufffe\uffff]/gu, (character) => {
    const digits = character.codePointAt(0)!.toString(16);
    return digits.length > 4 ? `\\U${digits.padStart(8, "0")}` : `\\u${digits.padStart(4, "0")}`;
  });
}

export const IMPORT_PATH = "from pathlib import Path";

/** An expression for the files in `folder` that match a pattern, in order. */
export function sortedPaths(pattern: string): string {
  return `sorted(Path(folder).glob(${quoted(pattern)}))`;
}
