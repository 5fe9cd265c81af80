// Compiles the TypeScript and bundles it, and compiles the WebAssembly kernels if their source is newer than they are.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { bundle } from "./bundle.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(script, ...args) {
  const { status } = spawnSync(process.execPath, [fileURLToPath(import.meta.resolve(script)), ...args], {
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const KERNELS = {
  encoding: ["encoders/kernels/encoding.ts"],
  building: ["encoders/kernels/building.ts", "--target", "shared"],
  merging: ["encoders/bpe/kernels/merging.ts"],
  published: ["encoders/published/kernels/published.ts"],
  records: ["src/formats/kernels/records.ts"],
  highway: ["src/formats/kernels/highway.ts"],
  minhash: ["src/steps/kernels/minhash.ts"],
  json: ["src/sources/kernels/json.ts"],
};

/** Warning 112 is about passing SIMD values to JavaScript, but the kernels pass them only to each other. */
const QUIET = ["--disableWarning", "112"];

/** A kernel's file, and all that it imports. */
function sourcesOf(file, found = new Set()) {
  if (found.has(file)) return found;
  found.add(file);
  for (const [, path] of readFileSync(file, "utf8").matchAll(/from "(\.[^"]+)"/g))
    sourcesOf(`${posix.join(posix.dirname(file), path)}.ts`, found);
  return found;
}

// The compiler would not see that its declarations are gone.
if (!existsSync("dist/src/entry/index.d.ts")) rmSync("build", { recursive: true, force: true });
run("typescript/lib/tsc.js");
for (const [name, args] of Object.entries(KERNELS)) {
  const output = `dist/kernels/${name}.wasm`;
  if (["asconfig.json", ...sourcesOf(args[0])].some((source) => changed(source) > changed(output)))
    run("assemblyscript/bin/asc.js", ...args, ...QUIET, "--outFile", output);
}
// The bundle for browsers has the kernels inside.
const bundled = [
  ...["build/.tsbuildinfo", "package.json", "package-lock.json"],
  ...["scripts/bundle.js", "scripts/bundle-browser.js", "scripts/bundled-libraries.js"],
  ...readdirSync("scripts/chunks").map((file) => `scripts/chunks/${file}`),
  ...Object.keys(KERNELS).map((name) => `dist/kernels/${name}.wasm`),
];
if (bundled.some((source) => changed(source) > changed("dist/src/entry/index.js"))) await bundle();
