/** With `--import=./register.mjs`, these make Node write the URL and size of each module that it loads to stderr. */
export const LOG_LOADS = {
  "hook.mjs": `import { writeSync } from "node:fs";
    export async function load(url, context, next) {
      const loaded = await next(url, context);
      writeSync(2, url + " " + (loaded.source?.length ?? 0) + "\\n");
      return loaded;
    }`,
  "register.mjs": 'import { register } from "node:module"; register("./hook.mjs", import.meta.url);',
};
