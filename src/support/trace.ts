// What a user's code has relied on, apart from files. src/problem/tracing finds it out.
import { sha256 } from "./hash.js";

export interface Trace {
  /** Each thing that we cannot follow, as a phrase such as "node:child_process" or "the package lodash". */
  untraced: string[];
  /** A digest of each environment variable that was read. */
  variables: Record<string, string>;
  /** The working folder, if the code has made paths of it. */
  cwd?: string;
}

/** Stands for the digest of a variable that had several values during one job. */
export const VARIED = "varied";
/** A variable may hold a secret, so its digest is no longer than it must be to show a change. */
const DIGEST_LENGTH = 10;

export function emptyTrace(): Trace {
  return { untraced: [], variables: {} };
}

export function digestOfVariable(name: string): string {
  return sha256(JSON.stringify([name, process.env[name] ?? null])).slice(0, DIGEST_LENGTH);
}

export function changedVariables(variables: Trace["variables"]): string[] {
  return Object.keys(variables).filter((name) => variables[name] !== digestOfVariable(name));
}

export function addTrace(total: Trace, { untraced = [], variables = {}, cwd }: Partial<Trace>): void {
  for (const phrase of untraced) if (!total.untraced.includes(phrase)) total.untraced.push(phrase);
  for (const [name, digest] of Object.entries(variables)) {
    const isSame = !Object.hasOwn(total.variables, name) || total.variables[name] === digest;
    total.variables[name] = isSame ? digest : VARIED;
  }
  if (cwd !== undefined) total.cwd = cwd;
}
