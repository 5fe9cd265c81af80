// Finds out what a problem of a user folder relies on, so that "up to date" is true.
//
// A user's file reaches the world only through its imports and through globals, and our loader hands it both. What we
// can follow, such as a plain read, is noted as an input. What is known to be harmless is let through. The use of
// anything else, whatever it is, is noted as untraced, and such a problem has to be run again to see if it is current.
import { currentSession, isInSession } from "../../support/session.js";
import { addTrace, digestOfVariable, emptyTrace, type Trace } from "../../support/trace.js";
import { earlyReads, tracers } from "../loading/user-files.js";

/** Hears what one of the user's files does. */
export class Tracer {
  /** What it did outside a job: as it loaded, or in a constructor. */
  readonly early = emptyTrace();
  /** The user's files that it imports. */
  readonly imports = new Set<string>();
  /** The `package.json` of each package that it imports. */
  readonly packages = new Set<string>();
  source = "";

  read(path: string): void {
    if (isInSession()) currentSession().dependsOn(path);
    else earlyReads.add(path);
  }

  untraced(phrase: string): void {
    const { untraced } = this.trace;
    if (!untraced.includes(phrase)) untraced.push(phrase);
  }

  usedVariable(name: string): void {
    const { trace } = this;
    // A problem may read a variable for every sample.
    if (!Object.hasOwn(trace.variables, name)) addTrace(trace, { variables: { [name]: digestOfVariable(name) } });
  }

  usedWorkingFolder(): void {
    this.trace.cwd = process.cwd();
  }

  /** A copy of a module. Its members but the `harmless` and the `replaced` ones are untraced, once they are used. */
  guard(
    module: object,
    phraseFor: (name: string) => string,
    harmless: (name: string) => boolean,
    replaced = {},
  ): object {
    const copy = { ...replaced };
    for (const name of Object.keys(module)) {
      if (name in copy) continue;
      const get = (): unknown => {
        if (!harmless(name)) this.untraced(phraseFor(name));
        return Reflect.get(module, name);
      };
      Object.defineProperty(copy, name, { get, set: (value) => Reflect.set(module, name, value), enumerable: true });
    }
    return copy;
  }

  private get trace(): Trace {
    return currentSession().trace ?? this.early;
  }
}

export function tracerOf(file: string): Tracer {
  if (!tracers.has(file)) tracers.set(file, new Tracer());
  return tracers.get(file)!;
}
