// Runs a user's files through jiti, deciding ourselves what each of their imports means.
//
// Left alone, jiti would hand plain JavaScript to Node, which knows no `t2t-ts` in a folder without node_modules, or
// finds a second copy with a registry of its own. So every user file is compiled, and starts by swapping the two
// functions that compiled imports call (`require` and `jitiImport`) for ours.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createJiti, type Jiti, type ModuleCache, type TransformOptions } from "jiti";
import { sha256 } from "../../support/hash.js";
import { ProblemError } from "../errors.js";
import { WATCHED_MODULES } from "./watched-fs.js";
import { currentSession } from "../../support/session.js";
import { readTextIfPresent } from "../../support/files.js";

const HOOK = "t2t-ts:imports";
/** On the first line of the compiled code, so that line numbers stay the user's. */
const PREAMBLE = `"use strict"; [require, jitiImport] = require("${HOOK}").rebind(__filename, require, jitiImport); `;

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
    const rebind = (file: string, require: Require, load: Import): [Require, Import] => [
      Object.assign((specifier: string) => this.require(specifier, file, require), require),
      (specifier) => this.importFrom(specifier, file, load),
    ];
    this.jiti = createJiti(base, {
      fsCache: false,
      moduleCache: false,
      tsconfigPaths: hasPaths(join(folder, "tsconfig.json")) && join(folder, "tsconfig.json"),
      virtualModules: { [HOOK]: { rebind } },
      transform: (options) => ({ code: PREAMBLE + compile(compiler, options) }),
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
    if (isOurs(specifier)) return requireHere(specifier);
    const file = this.userFile(specifier, from);
    return WATCHED_MODULES.get(specifier) ?? (file ? this.evaluate(file, false) : fallback(specifier));
  }

  private async importFrom(specifier: string, from: string, fallback: Import): Promise<unknown> {
    if (isOurs(specifier)) return import(specifier);
    const file = this.userFile(specifier, from);
    return WATCHED_MODULES.get(specifier) ?? (file ? this.evaluate(file, true) : fallback(specifier));
  }

  /** The file that an import means, if it is the user's own and not a package's. */
  private userFile(specifier: string, from: string): string | undefined {
    if (isBuiltin(specifier)) return undefined;
    const url = this.jiti.esmResolve(specifier, { parentURL: pathToFileURL(from).href, try: true });
    if (!url) {
      const advice = specifier.startsWith(".")
        ? "Check the path."
        : "Install it with npm, in that folder or one above.";
      throw Object.assign(new Error(`Cannot find "${specifier}", which ${from} imports. ${advice}`), {
        code: "MODULE_NOT_FOUND",
      });
    }
    if (!url.startsWith("file:")) return undefined;
    const file = realpathSync(fileURLToPath(url));
    if (!/\.([cm]?[jt]s|json)$/.test(file)) return undefined;
    if (!specifier.startsWith(".") && file.split(sep).includes("node_modules")) return undefined;
    const source = file.replace(/js$/, "ts");
    return existsSync(source) ? source : file;
  }

  private evaluate(file: string, async: boolean): unknown {
    const source = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
    if (this.isLoading) this.loaded.set(file, sha256(source));
    else currentSession().dependsOn(file);
    if (file.endsWith(".json")) return JSON.parse(source);
    const key = file.replaceAll(sep, "/");
    const known = cache[key];
    if (known) return known.exports;
    return this.jiti.evalModule(source, { filename: key, cache, async, forceTranspile: true });
  }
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
