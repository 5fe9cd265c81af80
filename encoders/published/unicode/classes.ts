// Reads the pinned tables of ./tables.ts.
import { CAPITALS, CLASS_EDGES, SMALL_LETTERS } from "./tables.js";

export type ClassName = keyof typeof CLASS_EDGES;

function codePoints(differences: string): number[] {
  let code = 0;
  return differences.split(" ").map((difference) => {
    code += parseInt(difference, 36);
    return code;
  });
}

/** The members of a class, as stretches from `first` up to `end`. */
export function stretchesOf(name: ClassName): { first: number; end: number }[] {
  const edges = codePoints(CLASS_EDGES[name]);
  return Array.from({ length: edges.length / 2 }, (_, index) => ({
    first: edges[2 * index],
    end: edges[2 * index + 1],
  }));
}

export function lowercasePairs(): { capital: number; small: number }[] {
  const smallLetters = codePoints(SMALL_LETTERS);
  return codePoints(CAPITALS).map((capital, index) => ({ capital, small: smallLetters[index] }));
}
