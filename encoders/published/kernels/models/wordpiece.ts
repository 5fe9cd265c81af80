// WordPiece takes the longest token again and again. A word that it cannot finish is one unknown token.
import { ids } from "../state";
import { after } from "../text/characters";
import { NO_NODE, ROOT, Trie } from "../trie";
import { emitUnknown, tokenTrie } from "./vocabulary";

let tokens = changetype<Trie>(0);
/** Where the prefix of a word's later tokens, such as `##`, leads in the trie. */
let prefixNode = NO_NODE;
let unknownId = -1;
let maxCharacters = 0;

export function openWordPiece(unknown: i32, longestWord: i32, prefix: usize, prefixEnd: usize): void {
  tokens = tokenTrie(false);
  prefixNode = tokens.nodeOf(prefix, prefixEnd);
  unknownId = unknown;
  maxCharacters = longestWord;
}

export function encodeWordPiece(start: usize, end: usize): void {
  const first = ids.length;
  if (!isTooLong(start, end) && emitTokens(start, end)) return;
  ids.length = first;
  emitUnknown(unknownId);
}

function isTooLong(start: usize, end: usize): bool {
  if (<i32>(end - start) <= maxCharacters) return false;
  let characters = 0;
  for (let at = start; at < end; at = after(at)) characters++;
  return characters > maxCharacters;
}

function emitTokens(start: usize, end: usize): bool {
  for (let at = start; at < end; at = tokens.matchEnd) {
    const from = at == start ? ROOT : prefixNode;
    const id = from == NO_NODE ? -1 : tokens.longestAt(at, end, from);
    if (id < 0) return false;
    ids.push(id);
  }
  return true;
}
