// The names in a recipe's hashes of code that have a meaning of their own.

/** Starts the names of the catalogue's files. */
export const BUILT_IN_CODE = "t2t-ts:";
export const INSTANCE_STATE = "the instance's fields";

/** Whether a fingerprint is of the catalogue's code alone. */
export function isBuiltInCode(fingerprint: Record<string, string>): boolean {
  const files = Object.keys(fingerprint).filter((name) => name !== INSTANCE_STATE);
  return files.length > 0 && files.every((name) => name.startsWith(BUILT_IN_CODE));
}
