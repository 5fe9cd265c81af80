// Flags whose text is turned into a value, or refused, as it is parsed.
import { UsageError } from "../../support/errors.js";
import { textFlag } from "../command.js";

export const last = (given: unknown): string => String([given].flat().at(-1));

export function parsedFlag<T>(
  flag: string,
  describe: string,
  wanted: string,
  parse: (text: string) => T | undefined,
): ReturnType<typeof textFlag> & { coerce: (given: unknown) => T } {
  const coerce = (given: unknown): T => {
    const value = parse(last(given));
    if (value === undefined) throw new UsageError(`--${flag} takes ${wanted}, not "${last(given)}"`);
    return value;
  };
  return { ...textFlag(describe), coerce };
}

export const numberFlag: typeof parsedFlag = (...definition) => ({ ...parsedFlag(...definition), number: true });
