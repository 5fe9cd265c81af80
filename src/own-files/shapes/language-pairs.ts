// Parallel text that is known by its names: `train.en` beside `train.de`, or `a.src.txt` beside `a.tgt.txt`.
import { basename } from "node:path";
import { inputStatus } from "../../sources/files/inputs.js";
import { namesIn } from "../../storage/files.js";
import { joinPath, parentOf } from "../../storage/paths.js";
import { sampleText } from "./text-sample.js";
import { RemoteError } from "../../storage/remote/error.js";

/** ISO 639-1, without the codes that are better known as the extensions of programs, such as "sh" and "ts". */
const LANGUAGES = new Set(
  `af am ar az be bg bn br bs ca cs cy da de el en eo es et eu fa fi fr fy ga gd gl gu ha he hi hr ht hu hy id ig is it
  ja jv ka kk km kn ko ku ky la lb lo lt lv mg mi mk ml mn mr ms mt my nb ne nl nn no oc pa pl ps pt ro ru rw si sk sl
  sn sq sr sv sw ta te tg th tk tl tr tt ug uk ur uz vi wo xh yi yo zh zu`.split(/\s+/),
);
const INPUT_WORDS = ["src", "source", "input", "inputs"];
const TARGET_WORDS = ["tgt", "trg", "ref", "target", "targets", "output", "outputs"];

/** The two sides of a translation are seldom further apart in size than this. */
const LARGEST_SIZE_RATIO = 4;

export interface Pairs {
  paths: string[];
  targets: string[];
}

/** A file's name, taken apart at the word that says which side it is. */
interface Side {
  path: string;
  word: string;
  /** The path without that word. Partners have the same. */
  rest: string;
}

function sideOf(path: string): Side | undefined {
  const pieces = basename(path).split(".");
  const isSideWord = (piece: string): boolean =>
    [...INPUT_WORDS, ...TARGET_WORDS].includes(piece) || LANGUAGES.has(piece.replace(/[-_][A-Z]{2}$/, ""));
  const at = pieces.findLastIndex(isSideWord);
  if (at < 0) return undefined;
  return { path, word: pieces[at], rest: joinPath(parentOf(path), pieces.with(at, "*").join(".")) };
}

/** The files as inputs and targets, if their names make each the partner of exactly one other. */
export function pairByNames(paths: readonly string[]): Pairs | undefined {
  const sides: Side[] = [];
  for (const path of paths) {
    const side = sideOf(path);
    if (!side) return undefined;
    sides.push(side);
  }
  const words = [...new Set(sides.map(({ word }) => word))];
  if (words.length !== 2) return undefined;

  const inputWord = inputWordOf(words, paths[0]);
  const inputs = sides.filter(({ word }) => word === inputWord);
  const partners = new Map(sides.filter(({ word }) => word !== inputWord).map(({ rest, path }) => [rest, path]));
  if (2 * inputs.length !== paths.length || !inputs.every(({ rest }) => partners.has(rest))) return undefined;
  return { paths: inputs.map(({ path }) => path), targets: inputs.map(({ rest }) => partners.get(rest)!) };
}

/** What the words themselves say, else the order in a name such as `news.de-en.de`, else English comes first. */
function inputWordOf([first, second]: string[], path: string): string {
  if (INPUT_WORDS.includes(first) || TARGET_WORDS.includes(second)) return first;
  if (INPUT_WORDS.includes(second) || TARGET_WORDS.includes(first)) return second;
  if (basename(path).includes(`${first}-${second}`)) return first;
  if (basename(path).includes(`${second}-${first}`)) return second;
  return second.startsWith("en") ? second : first;
}

/**
 * Whether two files are about as long as each other, which unrelated texts in two languages seldom are. A near miss
 * counts, so that a lost line is reported and not hidden.
 */
export async function couldBeAligned(inputs: string, targets: string): Promise<boolean> {
  const samples = [await sampleText(inputs), await sampleText(targets)];
  if (samples.every(({ isWholeFile }) => isWholeFile)) {
    const counts = samples.map(({ lines }) => lines.length);
    return Math.min(...counts) >= 0.9 * Math.max(...counts);
  }
  const sizes = [inputs, targets].map((path) => inputStatus(path)?.bytes ?? 0);
  return Math.max(...sizes) <= LARGEST_SIZE_RATIO * Math.min(...sizes);
}

/** A file in the same folder whose name makes it the other side of this one. */
export function partnerBeside(path: string): string | undefined {
  const side = sideOf(path);
  if (!side) return undefined;
  return namesBeside(path)
    .map((name) => joinPath(parentOf(path), name))
    .find((other) => other !== path && sideOf(other)?.rest === side.rest);
}

function namesBeside(path: string): string[] {
  try {
    return namesIn(parentOf(path));
  } catch (error) {
    if (error instanceof RemoteError && !error.isDenied) throw error;
    // A file may be readable where its folder cannot be listed.
    return [];
  }
}
