import { distance } from "fastest-levenshtein";

const simplify = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");

/** Up to three of `known` that `typed` may be a slip for, the nearest first. */
function nearNames(typed: string, known: Iterable<string>): string[] {
  const wanted = simplify(typed);
  const allowed = Math.max(2, Math.floor(wanted.length / 4));
  return [...known]
    .map((name) => ({ name, edits: distance(wanted, simplify(name)) }))
    .filter(({ name, edits }) => edits <= allowed || (wanted.length >= 4 && simplify(name).includes(wanted)))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ name }) => name);
}

/** A sentence with a leading space that offers the near names, or nothing. */
export function didYouMean(typed: string, known: Iterable<string>, prefix = ""): string {
  const near = nearNames(typed, known).map((name) => prefix + name);
  return near.length > 0 ? ` Did you mean ${near.join(" or ")}?` : "";
}
