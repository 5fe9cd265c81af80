// Finds the tokens that must stay whole. The leftmost one is taken, and of two that start at one place, the first listed.
import { VocabularyError } from "../core/errors.js";
import { stringList } from "../core/arguments.js";

/** A caller's list of reserved tokens, checked. */
export function distinctTokens(name: string, tokens: Iterable<string>): string[] {
  const list = stringList(name, tokens);
  const seen = new Set<string>();
  for (const token of list) {
    if (token === "") throw new VocabularyError(`${name} has an empty token. Remove it.`);
    if (seen.has(token)) throw new VocabularyError(`${name} has ${JSON.stringify(token)} twice. Remove one.`);
    seen.add(token);
  }
  return list;
}

/** Cuts text into pieces that are in turn plain text, which may be empty, and a reserved token. */
export type ReservedSplitter = (text: string) => string[];

const UNITS = 0x10000;

/** It walks a trie: a word list can have 100,000 such tokens, and one regular expression for them all is slow. */
export function reservedSplitter(tokens: readonly string[]): ReservedSplitter {
  /** From `node * UNITS + UTF-16 unit` to the next node. Node 0 is the root. */
  const edges = new Map<number, number>();
  /** For each node, the place in the list of the token that ends there. */
  const ranks = [Infinity];
  tokens.forEach((token, rank) => {
    let node = 0;
    for (let at = 0; at < token.length; at++) {
      const edge = node * UNITS + token.charCodeAt(at);
      if (!edges.has(edge)) {
        edges.set(edge, ranks.length);
        ranks.push(Infinity);
      }
      node = edges.get(edge)!;
    }
    ranks[node] = Math.min(ranks[node], rank);
  });
  const firstUnits = new Set(tokens.map((token) => `\\u${token.charCodeAt(0).toString(16).padStart(4, "0")}`));
  const nextStart = new RegExp(`[${[...firstUnits].join("")}]`, "g");

  const tokenAt = (text: string, start: number): string | undefined => {
    let best = Infinity;
    for (let at = start, node: number | undefined = 0; at < text.length; at++) {
      node = edges.get(node * UNITS + text.charCodeAt(at));
      if (node === undefined) break;
      best = Math.min(best, ranks[node]);
    }
    return best === Infinity ? undefined : tokens[best];
  };

  return (text) => {
    const pieces: string[] = [];
    let done = 0;
    while (nextStart.test(text)) {
      const start = nextStart.lastIndex - 1;
      const token = tokenAt(text, start);
      if (token === undefined) continue;
      pieces.push(text.slice(done, start), token);
      done = start + token.length;
      nextStart.lastIndex = done;
    }
    pieces.push(text.slice(done));
    return pieces;
  };
}
