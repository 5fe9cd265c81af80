// Runs a user's files through jiti, deciding ourselves what each of their imports means.
//
// Left alone, jiti would hand plain JavaScript to Node, which knows no `t2t-ts` in a folder without node_modules, or
// finds a second copy with a registry of its own. So every user file is compiled, and starts by swapping the two
// functions that compiled imports call (`require` and `jitiImport`) for ours. It also gets the globals of ../tracing.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join, normalize, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createJiti, type Jiti, type ModuleCache, type TransformOptions } from "jiti";
import { sha256 } from "../../support/hash.js";
import { ProblemError } from "../errors.js";
import { TRACED_GLOBALS, tracedGlobals } from "../tracing/globals.js";
import { tracedBuiltIn, tracedEntryPoint } from "../tracing/modules.js";
import { tracerOf, type Tracer } from "../tracing/tracer.js";
import { currentSession } from "../../support/session.js";
import { readTextIfPresent } from "../../support/files.js";

const HOOK = "t2t-ts:imports";
const BINDINGS = `{ require, jitiImport, ${TRACED_GLOBALS.join(", ")} }`;

/** The additions are on the first and last lines, so that line numbers stay the user's. The block lets them redeclare. */
function withBindings(code: string): string {
  return `"use strict"; var ${BINDINGS} = require("${HOOK}").bindings(__filename, require, jitiImport); { ${code}\n}`;
}

/** `export @decorator class` is standard, but jiti parses only the older order. */
const DECORATORS_AFTER_EXPORT = /\b(export\s+(?:default\s+)?)((?:@[\w$.]+(?:\([^()]*\))?\s+)+)/g;

type Require = (specifier: string) => unknown;
type Import = (specifier: string) => Promise<unknown>;

const requireHere = createRequire(import.meta.url);
const isOurs = (specifier: string): boolean => /^t2t-ts(\/|$)/.test(specifier);

/** Shared by all folders, so that a file that two of them import runs once. */
const cache: ModuleCache = {};

export class UserModules {
  private readonly jiti: Jiti;
  private isLoading = true;

  /** The hash of each file that gets loaded is put in `loaded`. */
  constructor(
    folder: string,
    private readonly loaded: Map<string, string>,
  ) {
    const base = join(folder, "index.js");
    const compiler = createJiti(base, { fsCache: false });
    const bindings = (file: string, require: Require, load: Import): object => ({
      require: Object.assign((specifier: string) => this.require(specifier, normalize(file), require), require),
      jitiImport: (specifier: string) => this.importFrom(specifier, normalize(file), load),
      ...tracedGlobals(tracerOf(normalize(file))),
    });
    this.jiti = createJiti(base, {
      fsCache: false,
      moduleCache: false,
      tsconfigPaths: hasPaths(join(folder, "tsconfig.json")) && join(folder, "tsconfig.json"),
      virtualModules: { [HOOK]: { bindings } },
      transform: (options) => ({ code: withBindings(compile(compiler, options)) }),
    });
  }

  import(file: string): unknown {
    return this.evaluate(file, true);
  }

  /** What is imported from now on is imported by a running problem, and counts among its inputs. */
  finishLoading(): void {
    this.isLoading = false;
  }

  private require(specifier: string, from: string, fallback: Require): unknown {
    if (isOurs(specifier)) return tracedEntryPoint(requireHere(specifier) as object, tracerOf(from));
    return this.load(specifier, from, false, fallback);
  }

  private async importFrom(specifier: string, from: string, fallback: Import): Promise<unknown> {
    if (isOurs(specifier)) return tracedEntryPoint((await import(specifier)) as object, tracerOf(from));
    return this.load(specifier, from, true, fallback);
  }

  private load(specifier: string, from: string, async: boolean, fallback: Require): unknown {
    const tracer = tracerOf(from);
    if (isBuiltin(specifier)) return tracedBuiltIn(specifier.replace(/^node:/, ""), tracer);
    const url = this.resolve(specifier, from);
    const file = userFile(specifier, url);
    if (file === undefined) {
      notePackage(specifier, url, tracer);
      return fallback(specifier);
    }
    tracer.imports.add(file);
    return this.evaluate(file, async);
  }

  private resolve(specifier: string, from: string): string {
    const url = this.jiti.esmResolve(specifier, { parentURL: pathToFileURL(from).href, try: true });
    if (!url) {
      const advice = specifier.startsWith(".")
        ? "Check the path."
        : "Install it with npm, in that folder or one above.";
      throw Object.assign(new Error(`Cannot find "${specifier}", which ${from} imports. ${advice}`), {
        code: "MODULE_NOT_FOUND",
      });
    }
    return url;
  }

  private evaluate(file: string, async: boolean): unknown {
    const source = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
    if (this.isLoading) this.loaded.set(file, sha256(source));
    else currentSession().dependsOn(file);
    if (file.endsWith(".json")) return JSON.parse(source);
    tracerOf(file).source = source;
    const key = file.replaceAll(sep, "/");
    const known = cache[key];
    if (known) return known.exports;
    return this.jiti.evalModule(source, { filename: key, cache, async, forceTranspile: true });
  }
}

/** The file that an import means, if it is the user's own and not a package's. */
function userFile(specifier: string, url: string): string | undefined {
  if (!url.startsWith("file:")) return undefined;
  const file = realpathSync(fileURLToPath(url));
  if (!/\.([cm]?[jt]s|json)$/.test(file)) return undefined;
  if (!specifier.startsWith(".") && file.split(sep).includes("node_modules")) return undefined;
  const source = file.replace(/js$/, "ts");
  return existsSync(source) ? source : file;
}

/** A package's code is not ours to compile, so nothing that it does can be followed. Its version can. */
function notePackage(specifier: string, url: string, tracer: Tracer): void {
  const found = url.startsWith("file:") && /^.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(fileURLToPath(url));
  if (!found) return tracer.untraced(specifier);
  tracer.untraced(`the package ${found[1].replace(sep, "/")}`);
  tracer.packages.add(join(found[0], "package.json"));
}

/** Asked first, since reading a tsconfig in full takes time, and fails if it extends a package that is not there. */
function hasPaths(tsconfig: string): boolean {
  return /"paths"\s*:/.test(readTextIfPresent(tsconfig) ?? "");
}

function compile(compiler: Jiti, options: TransformOptions): string {
  const code = compiler.transform(options);
  // jiti reports a syntax error by compiling to code that exports it.
  const failure = /^exports\.__JITI_ERROR__ = (\{.*\})/.exec(code);
  if (!failure) return code;
  const source = options.source.replace(DECORATORS_AFTER_EXPORT, "$2$1");
  if (source !== options.source) return compile(compiler, { ...options, source });
  const { line, message } = JSON.parse(failure[1]) as { line: number; message: string };
  throw new ProblemError(`${options.filename}:${line}: ${message.replace(`${options.filename}: `, "").trim()}`);
}
