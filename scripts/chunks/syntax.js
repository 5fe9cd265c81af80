// Finding things in a chunk's syntax tree, and changing its text at those places.

export function nodesIn(node, isWanted, found = []) {
  if (isWanted(node)) found.push(node);
  for (const child of Object.values(node)) if (typeof child === "object" && child) nodesIn(child, isWanted, found);
  return found;
}

export const isImportMeta = (node) => node.type === "MetaProperty" && node.meta.name === "import";

export const importsOf = ({ ast }) => ast.body.filter(({ type }) => type === "ImportDeclaration");

/** Each edit has a `start`, an `end`, and the `text` that goes between them. They must not overlap. */
export function applyEdits(code, edits) {
  const parts = [];
  let at = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    parts.push(code.slice(at, start), text);
    at = end;
  }
  return parts.join("") + code.slice(at);
}
