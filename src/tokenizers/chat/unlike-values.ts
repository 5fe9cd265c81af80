// Some values of JSON print differently once JavaScript has parsed them than once Python has.
import { replaceOutsideStrings } from "../../sources/tables/json/parse.js";

const NUMBER = /"|-?\d[\d.eE+-]*/g;
/** JavaScript moves such keys to the front of their object. */
const KEY_OF_DIGITS = /(?<=[{,]\s*)"(\d+)"(?=\s*:)/g;
/** Below this, Python writes an exponent. */
const SMALLEST_PLAIN_FLOAT = 1e-4;

function printsAlike(spelling: string): boolean {
  const value = Number(spelling);
  if (!/[.eE]/.test(spelling)) return Number.isSafeInteger(value);
  return Number.isFinite(value) && !Number.isInteger(value) && Math.abs(value) >= SMALLEST_PLAIN_FLOAT;
}

/** Valid JSON with each such value changed into another, so that a caller can see whether it has any effect. */
export function withUnlikeValuesAltered(json: string): string {
  const otherNumber = (spelling: string): string => (Number(spelling) === 2 ? "3" : "2");
  const altered = replaceOutsideStrings(json, NUMBER, (number) => (printsAlike(number) ? number : otherNumber(number)));
  return altered.replace(KEY_OF_DIGITS, '"_$1"');
}
