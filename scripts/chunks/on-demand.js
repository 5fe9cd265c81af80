// Lets a thread load only the parts of the engine that its job uses. The source imports them as usual, and needs
// them at once, so `import()` will not do. Instead each use of one of their exports asks for the chunk first:
//
//   import { openTable } from "./tables.js";     becomes     var tables;
//   function read() { openTable(); }                         function read() { (tables ??= loadChunk(…)).openTable(); }
import { nodesIn } from "./syntax.js";

/** The names under which a chunk exports functions. */
function exportedFunctions({ body }) {
  const isFunction = (node) => node.init?.type === "ArrowFunctionExpression";
  const functions = new Set([
    ...body.filter(({ type }) => type === "FunctionDeclaration").map(({ id }) => id.name),
    ...body.flatMap(({ declarations = [] }) => declarations.filter(isFunction)).map(({ id }) => id.name),
  ]);
  const specifiers = body.flatMap((node) => (node.type === "ExportNamedDeclaration" ? node.specifiers : []));
  return new Set(specifiers.filter(({ local }) => functions.has(local.name)).map(({ exported }) => exported.name));
}

/** A function with the name that users know, which loads the real one when it is called. */
function standIn(name, real) {
  return `function ${name.replace(/\$\w+$/, "")}(...args) { return ${real}(...args); }`;
}

/**
 * The edits that put off one of `chunk`'s imports. `loading` is the expression that loads `target`. The core chunk may
 * not load it as it starts, since the target imports the core.
 */
export function deferImport(chunk, declaration, target, loading) {
  // These are the places where `{ name }` stands for `{ name: name }`.
  chunk.shorthands ??= new Set(nodesIn(chunk.ast, (node) => node.shorthand).map(({ start }) => start));
  const functions = exportedFunctions(target.ast);
  const holder = `onDemand$${declaration.start}`;
  const declared = [`var ${holder};`];
  const edits = [];
  for (const { imported, local } of declaration.specifiers) {
    const value = `(${holder} ??= ${loading}).${imported.name}`;
    const { references } = chunk.variables.get(local.name);
    const inFunctions = references.filter(({ from }) => from.variableScope.type !== "module");
    for (const { identifier } of inFunctions)
      edits.push({ ...identifier, text: chunk.shorthands.has(identifier.start) ? `${local.name}: ${value}` : value });
    if (inFunctions.length === references.length) continue;
    // A table or a list of exports holds it. A function can have a stand-in, and anything else is needed now.
    if (functions.has(imported.name)) declared.push(`const ${local.name} = ${standIn(local.name, value)};`);
    else if (!chunk.isCore) declared.push(`const ${local.name} = ${value};`);
    else {
      throw new Error(
        `The engine uses ${local.name} as it loads, and that is in ${target.fileName}, which is loaded on demand. ` +
          "Use it only inside a function, or keep its module out of ON_DEMAND in scripts/bundle.js.",
      );
    }
  }
  return [...edits, { ...declaration, text: declared.join("\n") }];
}
