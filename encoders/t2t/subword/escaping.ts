// An escaped token ends in `_` and has no other, so that subtokens can be joined and cut apart again.

/** Every alphabet has these, so that it can spell any character. */
export const ESCAPE_CHARACTERS = "\\_u;0123456789";

const UNDECODABLE = "\u3013";

const ESCAPES: Record<string, string> = { "\\": "\\\\", _: "\\u", "\n": "\\10;" };

/** Escapes a token whose characters are all in the alphabet. One outside it is written as a newline is, by its code. */
export function escapeToken(token: string): string {
  return `${token.replace(/[\\_\n]/g, (character) => ESCAPES[character])}_`;
}

/** Whether a token's entry could match from the middle of an escape on, as `;_` does in `\233;_`. */
export function canMatchWithinEscape(token: string): boolean {
  return /^(\d*;|\d+$|\\|u(?![\p{L}\p{N}]))/u.test(token);
}

/** The text of an escaped token without its `_`. */
export function unescapeToken(escaped: string): string {
  if (!escaped.includes("\\")) return escaped;
  return escaped.replace(/\\u|\\\\|\\([0-9]+);/g, (sequence, digits: string | undefined) => {
    if (digits === undefined) return sequence === "\\u" ? "_" : "\\";
    return Number(digits) <= 0x10ffff ? String.fromCodePoint(Number(digits)) : UNDECODABLE;
  });
}
