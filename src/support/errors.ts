// The base class lives in the lowest layer, so that the encoders can raise it too.
import { T2TError } from "../../encoders/core/errors.js";

export { T2TError };

/** An option or argument makes no sense. */
export class UsageError extends T2TError {}

/** An input file cannot be read as what it should be. */
export class InputError extends T2TError {
  /** The path of the file. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number | undefined;

  constructor(place: { file: string; line?: number }, problem: string, options?: ErrorOptions) {
    super(`${place.file}${place.line === undefined ? "" : `, line ${place.line}`}: ${problem}`, options);
    this.file = place.file;
    this.line = place.line;
  }
}

/** The `code` of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
