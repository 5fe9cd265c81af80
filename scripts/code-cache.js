// Every thread of a job would compile the large chunks anew, and Node 20 can keep compiled code only for a script, not
// for a module. So such a chunk becomes three files: a script, V8's code for it, and a small module that runs the script
// and exports what it did. Another version of Node ignores the code, and compiles the script.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { rolldown } from "rolldown";

/** A script has no `import()` and no `import.meta`, so the module lends it its own. */
const PARAMETERS = "exports, require, importFromModule, metaOfModule";

async function asScript(path) {
  const lendImports = {
    name: "lend-imports",
    transform: (code) =>
      code.replace(/(?<![\w$.])import\(/g, "importFromModule(").replaceAll("import.meta", "metaOfModule"),
  };
  const input = resolve(path);
  const bundler = await rolldown({ input, platform: "node", external: (id) => id !== input, plugins: [lendImports] });
  const { output } = await bundler.generate({ format: "cjs", strict: true, comments: { jsdoc: false } });
  return `(function (${PARAMETERS}) {${output[0].code}\n})`;
}

function compiledCode(source) {
  // By default, V8 leaves each function to be compiled when it is first called.
  setFlagsFromString("--no-lazy");
  const script = new Script(source);
  setFlagsFromString("--lazy");
  return script.createCachedData();
}

function runningModule(name, chunks, exported) {
  return `import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";
${chunks.map((chunk, index) => `import * as chunk${index} from "${chunk}";`).join("\n")}

const chunks = { ${chunks.map((chunk, index) => `"${chunk}": chunk${index}`).join(", ")} };
const require = createRequire(import.meta.url);
const url = new URL("./${name}.script.js", import.meta.url);
const cachedData = readFileSync(new URL("./${name}.code", import.meta.url));
const run = new Script(readFileSync(url, "utf8"), { filename: url.href, cachedData }).runInThisContext();
const exported = {};
run(exported, (id) => chunks[id] ?? require(id), (id) => import(id), import.meta);
export const { ${exported.join(", ")} } = exported;
`;
}

/** `chunk` is one of the bundler's, written in dist/. Nothing that it exports may be assigned to later. */
export async function cacheCodeOf(chunk) {
  const path = `dist/${chunk.fileName}`;
  const code = readFileSync(path, "utf8");
  const variable = chunk.exports.find((name) => code.includes(`\nlet ${name} `) || code.includes(`\nlet ${name};`));
  if (variable) throw new Error(`${path} exports the variable ${variable}, whose changes no other chunk would see.`);
  const source = await asScript(path);
  const chunks = Array.from(source.matchAll(/\brequire\("(\.[^"]+)"\)/g), ([, specifier]) => specifier);
  const stem = path.replace(/\.js$/, "");
  writeFileSync(`${stem}.script.js`, source);
  writeFileSync(`${stem}.code`, compiledCode(source));
  writeFileSync(path, runningModule(basename(stem), chunks, chunk.exports));
}
