// What is known of a problem of a user folder before it runs.
import { addTrace, emptyTrace, type Trace } from "../../support/trace.js";
import type { Problem } from "../kinds/problem.js";
import { TextProblem } from "../kinds/text-problem.js";
import { tracers, userFolderOf, userFolders } from "../loading/user-files.js";
import { problemRegistry, registrationOf } from "../registry/problem-registry.js";
import { vocabularyOwner } from "../vocabulary-definition.js";
import type { Tracer } from "./tracer.js";

/** Unseeded chance, which gives other samples each time though nothing has changed. */
const USES_CHANCE = /\b(Math\.random|random(UUID|Bytes|Int|Fill)|getRandomValues)\b/;
/** A variable of a module or class, which can carry what one job has read into the next. */
const KEEPS_STATE =
  /^(export )?(let|var) |^(export )?const [^=]*= (\[\]|\{\}|new \w*(Map|Set)(<.*>)?\(\)|\w*\((async )?\(\) =>)|^\s*(private |protected )?static (?!readonly|async)/m;
/** What the first release did not follow, or could store wrongly. Its manifests have no trace, so only the source can tell. */
const FIRST_RELEASE_MISSED =
  /\b(process|fetch|recursive|Buffer|(copyFile|cp|rename|link|l?stat|access)(Sync)?|load(FromFile|Tokenizer|Vocab)?|generateEncodedSamples|dependsOn)\b[.(:]|["'](node:)?(child_process|module|worker_threads|https?|net|vm|sqlite)["']/;

export interface ProblemTrace {
  /** The user folder. */
  folder: string;
  /** What its files did as they loaded. */
  early: Trace;
  /** The `package.json` of each package that they import. */
  packages: string[];
  usesChance: boolean;
  escapesFirstRelease: boolean;
  /** Its files that keep state. */
  stateful: Tracer[];
}

function withImports(files: Iterable<string | undefined>): Set<string> {
  const found = new Set([...files].filter((file) => file !== undefined));
  for (const file of found) for (const imported of tracers.get(file)?.imports ?? []) found.add(imported);
  return found;
}

/** Undefined unless the problem, or the owner of its vocabulary, is from a user folder. */
export function problemTrace(problem: Problem): ProblemTrace | undefined {
  const owner = problem instanceof TextProblem ? vocabularyOwner(problem) : problem;
  const ownFiles = [problem, owner].map((each) => registrationOf(each)?.file);
  const folders = [...new Set(ownFiles.map(userFolderOf))].filter((folder) => folder !== undefined);
  if (folders.length === 0) return undefined;

  // All of the folder counts, but for the files that only other problems use.
  const own = withImports(ownFiles);
  const others = withImports(problemRegistry.all().map(({ file }) => file));
  const files = folders
    .flatMap((folder) => [...userFolders.get(folder)!.keys()])
    .filter((file) => own.has(file) || !others.has(file))
    .flatMap((file) => tracers.get(file) ?? []);
  const early = emptyTrace();
  for (const file of files) addTrace(early, file.early);
  return {
    folder: folders[0],
    early,
    packages: files.flatMap(({ packages }) => [...packages]),
    usesChance: files.some(({ source }) => USES_CHANCE.test(source)),
    escapesFirstRelease: files.some(({ source }) => FIRST_RELEASE_MISSED.test(source)),
    stateful: files.filter(({ source }) => KEEPS_STATE.test(source)),
  };
}
