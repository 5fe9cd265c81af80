// Writes api/: the exports and flags of the built package. With --check, it fails if api/ says anything else.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { describeExports } from "./api/exports.js";
import { describeFlags } from "./api/flags.js";

const NOTE = "`npm run api` writes this file, and CI compares it. A line that goes or changes may break users.";

const root = fileURLToPath(new URL("..", import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entryPoints = Object.entries(manifest.exports)
  .filter(([subpath]) => subpath !== "./package.json")
  .map(([subpath, target]) => ({
    name: posix.join(manifest.name, subpath),
    types: target.types,
    module: target.default,
  }));
const commands = Object.keys(manifest.bin)
  .sort()
  .map((name) => ({ name, script: join(root, manifest.bin[name]) }));

const [flags, exports] = await Promise.all([describeFlags(commands), describeExports(root, entryPoints)]);
const faults = [...flags.faults, ...exports.faults];

mkdirSync(join(root, "api"), { recursive: true });
for (const [title, { text }] of Object.entries({ Exports: exports, Flags: flags })) {
  const file = `api/${title.toLowerCase()}.md`;
  const [path, report] = [join(root, file), `# ${title}\n\n${NOTE}\n\n${text}`];
  if (!process.argv.includes("--check")) {
    writeFileSync(path, report);
  } else if (!existsSync(path) || readFileSync(path, "utf8") !== report) {
    const fresh = `dist/${posix.basename(file)}`;
    writeFileSync(join(root, fresh), report);
    spawnSync("git", ["--no-pager", "diff", "--no-index", file, fresh], { cwd: root, stdio: "inherit" });
    rmSync(join(root, fresh));
    faults.push(`The package differs from ${file}. If that is meant, and breaks no user, run \`npm run api\`.`);
  }
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
