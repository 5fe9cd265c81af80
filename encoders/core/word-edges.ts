// Tensor2Tensor's invertible tokenizer: "Dude - that's so cool." is ["Dude", " - ", "that", "'", "s", "so", "cool", "."].
import { ALPHANUMERIC_RUNS } from "./alphanumeric-table.js";

/** 1 for each alphanumeric code point. Node's own `\p{L}` moves with its version, and a dataset must not. */
export const ALPHANUMERIC = alphanumericTable();

function alphanumericTable(): Uint8Array {
  const table = new Uint8Array(0x110000);
  let code = 0;
  ALPHANUMERIC_RUNS.forEach((length, run) => {
    if (run % 2 === 1) table.fill(1, code, code + length);
    code += length;
  });
  return table;
}

function isAlphanumericAt(text: string, index: number): boolean {
  return ALPHANUMERIC[text.codePointAt(index) ?? 0] === 1;
}

/** Cuts text wherever alphanumeric meets non-alphanumeric, and drops each single space between two words. */
export function tokenize(text: string): string[] {
  const tokens: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    const kind = isAlphanumericAt(text, start);
    while (end < text.length && isAlphanumericAt(text, end) === kind) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
    const token = text.slice(start, end);
    if (token !== " " || start === 0 || end === text.length) tokens.push(token);
  }
  return tokens;
}

/** The inverse of {@link tokenize}. */
export function detokenize(tokens: readonly string[]): string {
  let text = "";
  let afterWord = false;
  for (const token of tokens) {
    const isWord = isAlphanumericAt(token, 0);
    text += afterWord && isWord ? ` ${token}` : token;
    afterWord = isWord;
  }
  return text;
}
