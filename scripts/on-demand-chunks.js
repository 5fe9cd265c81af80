// Lets a thread load only the parts of the engine that its job uses. The source imports them as usual, and needs
// them at once, so `import()` will not do. Instead such a chunk becomes a CommonJS file, and each use of one of its
// exports asks for it first:
//
//   import { openTable } from "./tables.js";     becomes     let tables;
//   function read() { openTable(); }                         function read() { (tables ??= load("./tables.cjs")).openTable(); }
//
// Node's own `require` of ES modules would do without CommonJS, but it fails while the same module is being imported.
import { posix } from "node:path";
import { analyze } from "eslint-scope";
import { parseAst } from "rolldown/parseAst";

const LOADER = "loadOnDemand";

const isOnDemand = (specifier) => specifier.startsWith(".") && specifier.endsWith(".cjs");
const exportedName = (node) => node.name ?? node.value;

/** Turns `export { a as b } from "./x.cjs"` into an import and an export. */
function withoutReExports(code) {
  return code.replace(/^export \{ (.*) \} from (".*\.cjs");$/gm, (_, list, source) => {
    const pairs = list.split(", ").map((each) => each.split(" as "));
    const imports = pairs.map(([name, as = name]) => `${name} as ${as}$passed`);
    const exports = pairs.map(([name, as = name]) => `${as}$passed as ${as}`);
    return `import { ${imports.join(", ")} } from ${source};\nexport { ${exports.join(", ")} };`;
  });
}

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

/** Where `{ name }` stands for `{ name: name }`. */
function shorthandsIn(node, found = new Set()) {
  if (node.shorthand) found.add(node.start);
  for (const child of Object.values(node)) if (typeof child === "object" && child) shorthandsIn(child, found);
  return found;
}

/** A function with the name that users know, which loads the real one when it is called. */
function standIn(name, real) {
  return `function ${name.replace(/\$\w+$/, "")}(...args) { return ${real}(...args); }`;
}

/** The edits that put off the loading of the on-demand chunks which `chunk` imports. */
function deferImports(chunk, chunks, core) {
  const imports = chunk.ast.body.filter(({ type, source }) => type === "ImportDeclaration" && isOnDemand(source.value));
  if (imports.length === 0) return [];
  const variables = analyze(chunk.ast, { ecmaVersion: 2025, sourceType: "module" }).scopes[1].set;
  const shorthands = shorthandsIn(chunk.ast);
  return imports.flatMap((declaration, index) => {
    const target = chunks.get(posix.join(posix.dirname(chunk.fileName), declaration.source.value));
    const functions = exportedFunctions(target.ast);
    const loaded = `(onDemand$${index} ??= ${LOADER}("./${posix.basename(target.fileName)}"))`;
    const declared = [`var onDemand$${index};`];
    const edits = [];
    for (const { imported, local } of declaration.specifiers) {
      const value = `${loaded}.${imported.name}`;
      const { references } = variables.get(local.name);
      const inFunctions = references.filter(({ from }) => from.variableScope.type !== "module");
      for (const { identifier } of inFunctions)
        edits.push({ ...identifier, text: shorthands.has(identifier.start) ? `${local.name}: ${value}` : value });
      if (inFunctions.length === references.length) continue;
      // A table or a list of exports holds it. A function can have a stand-in, and anything else is needed now.
      if (functions.has(imported.name)) declared.push(`const ${local.name} = ${standIn(local.name, value)};`);
      else if (chunk.fileName !== core) declared.push(`const ${local.name} = ${value};`);
      else {
        throw new Error(
          `The engine uses ${local.name} as it loads, and that is in ${target.fileName}, which is loaded on demand. ` +
            "Use it only inside a function, or keep its module out of ON_DEMAND in scripts/bundle.js.",
        );
      }
    }
    return [...edits, { ...declaration, text: declared.join("\n") }];
  });
}

/** The edits that turn an ES module's other imports, and its exports, into those of a function's body. */
function asFunctionBody({ ast }) {
  return ast.body.flatMap((node) => {
    if (node.type === "ExportNamedDeclaration") {
      const members = node.specifiers.map(({ local, exported }) => `${exportedName(exported)}: ${local.name}`);
      return { ...node, text: `return { ${members.join(", ")} };` };
    }
    if (node.type !== "ImportDeclaration" || isOnDemand(node.source.value)) return [];
    const module = `${LOADER}(${node.source.raw})`;
    const bind = ({ local, imported }) => `const ${local.name} = ${module}${imported ? `.${imported.name}` : ""};`;
    return { ...node, text: node.specifiers.map(bind).join("\n") };
  });
}

function applyEdits(code, edits) {
  const parts = [];
  let at = 0;
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) {
    parts.push(code.slice(at, start), text);
    at = end;
  }
  return parts.join("") + code.slice(at);
}

/** It goes into the core chunk, and hands on-demand chunks the ES modules that they import, which are loaded by then. */
function loaderCode(esModules) {
  return `${esModules.map((name, index) => `import * as esModule$${index} from "${name}";`).join("\n")}
import { createRequire as createRequire$onDemand } from "node:module";
const require$onDemand = createRequire$onDemand(import.meta.url);
const loaded$onDemand = new Map([${esModules.map((name, index) => `["${name}", esModule$${index}]`).join(", ")}]);
export function ${LOADER}(name) {
  if (!name.startsWith(".")) return require$onDemand(name);
  if (!loaded$onDemand.has(name)) loaded$onDemand.set(name, require$onDemand(name)(${LOADER}, import.meta.url));
  return loaded$onDemand.get(name);
}
`;
}

/** The chunks whose names end in .cjs are loaded on demand. They lie beside `core`, and import only what it does. */
export function onDemandChunks(core) {
  return {
    name: "on-demand-chunks",
    generateBundle(_, bundle) {
      const affected = Object.values(bundle).filter(
        ({ fileName, imports = [] }) => fileName.endsWith(".cjs") || imports.some((name) => name.endsWith(".cjs")),
      );
      for (const output of affected) output.code = withoutReExports(output.code);
      const chunks = new Map(
        affected.map(({ fileName, code }) => [fileName, { fileName, ast: parseAst(code, { range: true }) }]),
      );
      const esModules = new Set(
        affected
          .filter(({ fileName }) => fileName.endsWith(".cjs"))
          .flatMap(({ imports }) => imports.filter((name) => name in bundle && !name.endsWith(".cjs")))
          .map((name) => `./${posix.basename(name)}`),
      );
      for (const output of affected) {
        const { fileName, code } = output;
        const chunk = chunks.get(fileName);
        const edits = deferImports(chunk, chunks, core);
        if (fileName.endsWith(".cjs")) {
          const body = applyEdits(code, [...edits, ...asFunctionBody(chunk)]).replaceAll("import.meta.url", "coreUrl$");
          // The brackets make V8 compile the function in its first pass.
          output.code = `module.exports = (function (${LOADER}, coreUrl$) {\n"use strict";\n${body}});\n`;
        } else if (fileName === core) output.code = loaderCode([...esModules]) + applyEdits(code, edits);
        else {
          const way = posix.relative(posix.dirname(fileName), core);
          output.code = `import { ${LOADER} } from "./${way}";\n${applyEdits(code, edits)}`;
        }
      }
    },
  };
}
