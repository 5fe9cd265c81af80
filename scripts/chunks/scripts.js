// Turns the bundler's ES modules into scripts, which ./loader.cjs loads. Unlike a module, a script can be loaded at
// the moment when it is needed, and its compiled code can be kept. A script is one function:
//
//   import { a } from "./x.js";     becomes     module.exports = (function (loadChunk, …) {
//   export { b };                                 const { a } = loadChunk("src/chunks/x.cjs");
//                                                 return { b };
//                                               });
//
// Entry points stay modules. So does a chunk that imports a package or another such chunk, or that exports a variable
// which changes. Node's own `require` of modules is no way out, as it fails while the same module is being imported.
import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { analyze } from "eslint-scope";
import { parseAst } from "rolldown/parseAst";
import { deferImport } from "./on-demand.js";
import { applyEdits, importsOf, isImportMeta, nodesIn } from "./syntax.js";

export const LOADER = "loader.cjs";
const PARAMETERS = "loadChunk, requireBuiltIn, importModule, importMeta";

const scriptName = (fileName) => fileName.replace(/\.js$/, ".cjs");
const nameOf = (node) => node.name ?? node.value;
const loading = ({ fileName }) => `loadChunk("${scriptName(fileName)}")`;
const exportsOf = ({ ast }) => ast.body.filter(({ type }) => type.startsWith("Export"));

/** Turns `export { a as b } from "./x.js"` into an import and an export. */
function withoutReExports(code) {
  return code.replace(/^export \{ (.*) \} from (".*");$/gm, (_, list, source) => {
    const pairs = list.split(", ").map((each) => each.split(" as "));
    const imports = pairs.map(([name, as = name]) => `${name} as ${as}$passed`);
    const exports = pairs.map(([name, as = name]) => `${as}$passed as ${as}`);
    return `import { ${imports.join(", ")} } from ${source};\nexport { ${exports.join(", ")} };`;
  });
}

function parse(chunk) {
  const code = withoutReExports(chunk.code);
  const ast = parseAst(code, { range: true });
  const variables = analyze(ast, { ecmaVersion: 2025, sourceType: "module" }).scopes[1].set;
  return { ...chunk, code, ast, variables, isScript: false };
}

/** The chunk that `chunk` means by a specifier, if it means one. */
function targetOf(chunk, specifier, chunks) {
  if (typeof specifier !== "string" || !specifier.startsWith(".")) return undefined;
  return chunks.get(posix.join(posix.dirname(chunk.fileName), specifier));
}

function hasPlainExports(chunk) {
  const changes = ({ local }) =>
    chunk.variables.get(local.name).references.some((use) => use.isWrite() && use.from.variableScope.type !== "module");
  return exportsOf(chunk).every(
    ({ specifiers, declaration }) => specifiers && !declaration && !specifiers.some(changes),
  );
}

function markScripts(chunks) {
  const isLoadable = (chunk, { source }) => {
    const target = targetOf(chunk, source.value, chunks);
    return target ? target.isScript || target.isOnDemand : isBuiltin(source.value);
  };
  const isReady = (chunk) => !chunk.isScript && importsOf(chunk).every((each) => isLoadable(chunk, each));
  const candidates = [...chunks.values()].filter((each) => (!each.isEntry || each.isThread) && hasPlainExports(each));
  for (let next = candidates.find(isReady); next; next = candidates.find(isReady)) next.isScript = true;
  for (const { fileName, isScript, isOnDemand, isThread } of chunks.values()) {
    if (!isScript && (isOnDemand || isThread))
      throw new Error(`${fileName} must be a script. Load the packages that it imports inside functions.`);
  }
}

function bindings({ specifiers }, exports) {
  const named = specifiers.filter(({ imported }) => imported);
  const pairs = named.map(({ imported, local }) => `${nameOf(imported)}: ${local.name}`);
  const wholes = specifiers.filter(({ imported }) => !imported).map(({ local }) => `const ${local.name} = ${exports};`);
  return [`const { ${pairs.join(", ")} } = ${exports};`, ...wholes].join(" ");
}

function importEdits(chunk, chunks) {
  return importsOf(chunk).flatMap((node) => {
    const target = targetOf(chunk, node.source.value, chunks);
    if (target?.isOnDemand) return deferImport(chunk, node, target, loading(target));
    if (target?.isScript) return { ...node, text: bindings(node, loading(target)) };
    return chunk.isScript ? { ...node, text: bindings(node, `requireBuiltIn(${node.source.raw})`) } : [];
  });
}

function dynamicImportEdits(chunk, chunks) {
  return nodesIn(chunk.ast, ({ type }) => type === "ImportExpression").flatMap((node) => {
    const { value, raw } = node.source;
    const target = targetOf(chunk, value, chunks);
    if (target?.isScript) return { ...node, text: `Promise.resolve().then(() => ${loading(target)})` };
    if (!chunk.isScript) return [];
    if (value?.startsWith(".")) return { ...node, text: `importModule(new URL(${raw}, importMeta.url).href)` };
    return { start: node.start, end: node.start + "import".length, text: "importModule" };
  });
}

function scriptEdits(chunk) {
  const members = ({ specifiers }) => specifiers.map(({ local, exported }) => `${nameOf(exported)}: ${local.name}`);
  return [
    ...exportsOf(chunk).map((node) => ({ ...node, text: `return { ${members(node).join(", ")} };` })),
    ...nodesIn(chunk.ast, isImportMeta).map((node) => ({ ...node, text: "importMeta" })),
  ];
}

/** The files of one chunk, as pairs of a name and a text. */
function filesOf(chunk, chunks) {
  const { fileName, code, isScript, isThread, isCommand } = chunk;
  const edits = [...importEdits(chunk, chunks), ...dynamicImportEdits(chunk, chunks)];
  const loader = JSON.stringify(`./${posix.relative(posix.dirname(fileName), LOADER)}`);
  if (!isScript) {
    if (edits.length === 0) return [[fileName, code]];
    const required = `process.getBuiltinModule("node:module").createRequire(import.meta.url)(${loader})`;
    const head = `const { loadChunk, useCodeCache } = ${required};\n${isCommand ? "useCodeCache();\n" : ""}`;
    return [[fileName, head + applyEdits(code, edits)]];
  }
  const body = applyEdits(code, [...edits, ...scriptEdits(chunk)]);
  // The brackets make V8 compile the function in its first pass.
  const script = `module.exports = (function (${PARAMETERS}) {\n"use strict";\n${body}\n});\n`;
  const start = `const { loadChunk, useCodeCache } = require(${loader});\nuseCodeCache();\n${loading(chunk)};\n`;
  return [[scriptName(fileName), script], ...(isThread ? [[fileName.replace(/\.js$/, ".start.cjs"), start]] : [])];
}

/**
 * Takes chunks with a `fileName`, their `code`, and the marks `isEntry`, `isCommand`, `isThread`, `isCore` and
 * `isOnDemand`. A thread gets a second file, NAME.start.cjs, which starts it without Node's loader of modules.
 */
export function asScripts(bundled) {
  const chunks = new Map(bundled.map((chunk) => [chunk.fileName, parse(chunk)]));
  markScripts(chunks);
  return [...chunks.values()].flatMap((chunk) => filesOf(chunk, chunks));
}
