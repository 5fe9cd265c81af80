/**
 * With `--import=./register.mjs`, these make Node write the URL and size of each module that it loads to stderr.
 * Scripts pass no hook, so their reading is logged. `--require=./log-scripts.cjs` does that alone.
 */
export const LOG_LOADS = {
  "log-scripts.cjs": `const fs = require("node:fs");
    const { pathToFileURL } = require("node:url");
    const { readFileSync } = fs;
    fs.readFileSync = (file, ...rest) => {
      const source = readFileSync(file, ...rest);
      if (/\\.cjs$|node_modules.*\\.js$/.test(file)) fs.writeSync(2, pathToFileURL(String(file)) + " " + source.length + "\\n");
      return source;
    };`,
  "hook.mjs": `import { writeSync } from "node:fs";
    export async function load(url, context, next) {
      const loaded = await next(url, context);
      writeSync(2, url + " " + (loaded.source?.length ?? 0) + "\\n");
      return loaded;
    }`,
  "register.mjs":
    'import "./log-scripts.cjs"; import { register } from "node:module"; register("./hook.mjs", import.meta.url);',
};
