// Whether a number that is written as text can be stored with no digit lost.

/** `toExponential` gives no more than this. */
const MOST_DIGITS = 100;

export function fitsInt64(text: string): boolean {
  return /^-?\d+$/.test(text) && BigInt(text) === BigInt.asIntN(64, BigInt(text));
}

/** 0.1 fits, and so does 0.10000000000000001, as the nearest double can be printed as either. */
export function fitsFloat64(text: string): boolean {
  const value = Number(text);
  if (!/^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text) || !Number.isFinite(value)) return false;
  const digits = significantDigits(text);
  if (digits === significantDigits(String(value))) return true;
  return digits.length <= MOST_DIGITS && digits === significantDigits(value.toExponential(digits.length - 1));
}

function significantDigits(text: string): string {
  const digits = text.replace(/e.*/i, "").replace(/\D/g, "");
  return digits.slice(Math.max(0, digits.search(/[1-9]/)), [...digits].findLastIndex((digit) => digit !== "0") + 1);
}
