// The globals as a user folder sees them.
import type { Tracer } from "./tracer.js";

/** Node's own globals that reach outside the program. The language has none, but for the clock and chance. */
const OUTSIDE = ["fetch", "WebSocket", "EventSource", "BroadcastChannel", "navigator", "localStorage"];

/** The variables that stand in for globals in a user's file. */
export const TRACED_GLOBALS = ["process", "globalThis", "global", ...OUTSIDE.filter((name) => name in globalThis)];

const HARMLESS_IN_PROCESS =
  /^(stdout|stderr|exit|exitCode|abort|kill|p?pid|title|platform|arch|versions?|release|features|execPath|nextTick|hrtime|uptime|(memory|cpu|resource)Usage|emitWarning|emit|on|once|off|(add|prepend|remove)\w*Listeners?|__esModule|then|default)$/;

function tracedEnvironment(tracer: Tracer): NodeJS.ProcessEnv {
  const note = (name: string | symbol): void => {
    if (typeof name === "string") tracer.usedVariable(name);
  };
  return new Proxy(process.env, {
    get(environment, name) {
      note(name);
      return Reflect.get(environment, name) as unknown;
    },
    has(environment, name) {
      note(name);
      return name in environment;
    },
    getOwnPropertyDescriptor(environment, name) {
      note(name);
      return Reflect.getOwnPropertyDescriptor(environment, name);
    },
    ownKeys(environment) {
      tracer.untraced("the list of environment variables");
      return Reflect.ownKeys(environment);
    },
    set: (environment, name, value) => Reflect.set(environment, name, value),
  });
}

export function tracedProcess(tracer: Tracer): NodeJS.Process {
  const environment = tracedEnvironment(tracer);
  return new Proxy(process, {
    get(real, name) {
      if (name === "env") return environment;
      if (name === "cwd") tracer.usedWorkingFolder();
      else if (typeof name === "string" && !HARMLESS_IN_PROCESS.test(name)) tracer.untraced(`process.${name}`);
      return Reflect.get(real, name) as unknown;
    },
    set: (real, name, value) => Reflect.set(real, name, value),
  });
}

/** Stands for a global that is looked up only when it is used, since Node loads some of them on first sight. */
function untracedGlobal(name: string, tracer: Tracer): object {
  const real = (): typeof Function => {
    tracer.untraced(name);
    return Reflect.get(globalThis, name) as typeof Function;
  };
  // A bound function has no `prototype`, which a proxy could not answer for.
  return new Proxy(Object.bind(undefined), {
    get: (_, key) => Reflect.get(real(), key) as unknown,
    apply: (_, __, args) => Reflect.apply(real(), undefined, args) as unknown,
    construct: (_, args) => Reflect.construct(real(), args) as object,
  });
}

/** A value for each of `TRACED_GLOBALS`. */
export function tracedGlobals(tracer: Tracer): Record<string, unknown> {
  const globals: Record<string, unknown> = { process: tracedProcess(tracer) };
  for (const name of OUTSIDE) if (name in globalThis) globals[name] = untracedGlobal(name, tracer);
  globals.globalThis = new Proxy(globalThis, {
    get: (real, name): unknown => Reflect.get(Object.hasOwn(globals, name) ? globals : real, name),
    set: (real, name, value) => Reflect.set(real, name, value),
  });
  globals.global = globals.globalThis;
  return globals;
}
