// Which columns a person who opened the table would take for the inputs, the targets and the class.
import { foldName } from "../../sources/tables/columns.js";
import type { Columns } from "../shapes/shape.js";
import { BODY_NAMES, CLASS_NAMES, INPUT_NAMES, TARGET_NAMES } from "./names.js";
import { profileColumn, type Profile } from "./profile.js";

export interface Candidate extends Profile {
  position: number;
  /** In lower case, and undefined without a header. */
  name?: string;
}

export interface Guess {
  inputs?: Candidate;
  targets?: Candidate;
  label?: Candidate;
}

export function candidatesOf({ names, hasHeader, firstRows, classNames = {} }: Columns): Candidate[] {
  return names.map((name, position) => {
    const cells = firstRows.map((row) => row[position]);
    const profile = profileColumn(hasHeader ? name : undefined, cells);
    const role = Object.hasOwn(classNames, name) ? "class" : profile.role;
    return { ...profile, role, position, name: hasHeader ? foldName(name) : undefined };
  });
}

/** The column with the earliest of these names. */
function named(candidates: readonly Candidate[], names: readonly string[]): Candidate | undefined {
  return names.map((name) => candidates.find((candidate) => candidate.name === name)).find(Boolean);
}

/** Without the columns that cannot be part of an example. One with a name for such a part always can. */
export function usable(candidates: readonly Candidate[]): Candidate[] {
  const hasNamedTargets = named(candidates, TARGET_NAMES) !== undefined;
  const partNames = [...TARGET_NAMES, ...CLASS_NAMES, "inputs", ...(hasNamedTargets ? INPUT_NAMES : [])];
  return candidates.filter(({ role, name }) => {
    if (name !== undefined && partNames.includes(name)) return true;
    return role !== "metadata" && (role !== "empty" || candidates.length <= 2);
  });
}

/** With no flags to go by. Undefined if it is not clear. */
export function guessAll(all: readonly Candidate[]): Guess | undefined {
  if (all.length === 1) return { targets: all[0] };
  const inputs = named(all, ["inputs"]);
  const targets = named(all, ["targets"]);
  if (inputs && targets) return { inputs, targets };
  const label = named(all, CLASS_NAMES);
  if (inputs && label && all.length > 2) return { inputs, label };

  const candidates = usable(all);
  const document = documentAmong(candidates, all.length);
  if (document) return { targets: document };
  if (candidates.length === 2) return guessPair(candidates[0], candidates[1]);
  // A URL beside a class is what gets classified.
  return all.length === 2 ? guessPair(all[0], all[1]) : guessAmongMany(candidates);
}

/** The text of a table whose other columns only describe it, as an id, a title, tags and scores do. */
function documentAmong(candidates: readonly Candidate[], columnCount: number): Candidate | undefined {
  if (named(candidates, CLASS_NAMES)) return undefined;
  if (candidates.length === 1) return candidates[0].role === "text" ? candidates[0] : undefined;
  const body = named(candidates, BODY_NAMES);
  if (!body || named(candidates, TARGET_NAMES)) return undefined;

  const others = candidates.filter((candidate) => candidate !== body);
  const isTitle = ({ name }: Candidate): boolean => name === "title" && columnCount > 2;
  // A lone class or number beside a text is what is to be learnt.
  if (others.length === 1) return others[0].role === "list" || isTitle(others[0]) ? body : undefined;
  return others.every((other) => other.role !== "text" || isTitle(other)) ? body : undefined;
}

/** Names decide, and only if they leave no text out. */
function guessAmongMany(candidates: readonly Candidate[]): Guess | undefined {
  const texts = candidates.filter(({ role }) => role === "text");
  const label = named(candidates, CLASS_NAMES) ?? candidates.find(isClassTarget);
  if (texts.length === 1 && label && label !== texts[0]) return { inputs: texts[0], label };
  // Two texts and a label are usually a pair to be judged, such as a question and an answer that may be wrong.
  const isPair = texts.length === 2 && named(texts, TARGET_NAMES) && !named(candidates, ["label", "labels"]);
  return isPair ? guessPair(texts[0], texts[1]) : undefined;
}

function guessPair(first: Candidate, second: Candidate): Guess {
  const pair = [first, second];
  const besides = (one: Candidate): Candidate => (one === first ? second : first);
  const targets = named(pair, TARGET_NAMES);
  if (targets) return answerTo(besides(targets), targets);
  const label = named(pair, CLASS_NAMES);
  if (label) return { inputs: besides(label), label };
  const inputs = named(pair, INPUT_NAMES) ?? (first.role === "class" && second.role === "text" ? second : first);
  return answerTo(inputs, besides(inputs));
}

function answerTo(inputs: Candidate, answer: Candidate): Guess {
  const isText = inputs.role === "class" || (answer.name === "target" && named([inputs], INPUT_NAMES));
  return isText ? { inputs, targets: answer } : { inputs, ...asAnswer(answer) };
}

/** A column as the class if it has a class's values, unless its name makes it the targets. */
function asAnswer(answer: Candidate): Guess {
  const isClass = named([answer], TARGET_NAMES) ? isClassTarget(answer) : answer.role === "class";
  return isClass ? { label: answer } : { targets: answer };
}

/** scikit-learn and Kaggle call a column of class numbers "target". */
function isClassTarget({ name, role, isWholeNumbers }: Candidate): boolean {
  return name === "target" && role === "class" && isWholeNumbers;
}

/** The inputs for a class that a flag has chosen. `rest` are the other columns. */
export function guessInputs(rest: readonly Candidate[]): Candidate | undefined {
  const texts = usable(rest).filter(({ role }) => role === "text");
  return named(rest, ["inputs"]) ?? onlyOf(rest) ?? onlyOf(texts);
}

/** The targets or the class for inputs that a flag has chosen. `rest` are the columns that those do not use. */
export function guessAnswer(rest: readonly Candidate[]): Guess | undefined {
  const targets = named(rest, ["targets"]);
  if (targets) return { targets };
  const label = named(rest, CLASS_NAMES);
  if (label) return { label };
  const answer = named(rest, TARGET_NAMES) ?? onlyOf(usable(rest));
  return answer && asAnswer(answer);
}

function onlyOf(candidates: readonly Candidate[]): Candidate | undefined {
  return candidates.length === 1 ? candidates[0] : undefined;
}
