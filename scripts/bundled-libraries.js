// The libraries that go into the bundle. As a package, yargs and its dependencies take longer to load than all of our code.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

export const BUNDLED = ["yargs", "fastest-levenshtein", "read-excel-file/universal", "eld/small", "@uwdata/flechette"];

/** Every thread needs this one, and only commands need the others. */
export const FOR_SUGGESTIONS = /node_modules[\\/]fastest-levenshtein[\\/]/;

/** As packages these take 4 MB, most of it unused. They stay out of the chunk that every command loads. */
export const FOR_SPREADSHEETS = /node_modules[\\/](read-excel-file|saxen|fflate|worker-f)[\\/]/;

/** As a package this takes over a megabyte, for several builds of the same code. */
export const FOR_ARROW = /node_modules[\\/]@uwdata[\\/]/;

/** As a package this takes 9 MB, for four models of which one is used. It has a chunk of its own too. */
export const FOR_LANGUAGES = /node_modules[\\/]eld[\\/]/;

const STRING_WIDTH = "\0string-width";

/** yargs measures our help with three copies of a library that is slow to set up. The help has no wide characters. */
export const plainWidths = {
  name: "plain-widths",
  resolveId: (specifier) => (specifier === "string-width" ? STRING_WIDTH : null),
  load: (id) => (id === STRING_WIDTH ? "export default (text) => text.length;" : null),
};

/** yargs searches the folders above it for a version to show, before we can give it ours. */
export const noGuessedVersion = {
  name: "no-guessed-version",
  transform: (code, id) => (/yargs-factory\.js$/.test(id) ? code.replace("yargs.version();", "") : null),
};

/** The language model is a huge object literal. As gzipped JSON it takes a quarter of the room, and loads sooner. */
export const packedLanguageModel = {
  name: "packed-language-model",
  async load(id) {
    if (!/eld[\\/]src[\\/]ngrams[\\/]small\.js$/.test(id)) return null;
    const { ngramsData } = await import(pathToFileURL(id));
    const packed = gzipSync(JSON.stringify(ngramsData)).toString("base64");
    return `import { gunzipSync } from "node:zlib";
export const ngramsData = JSON.parse(gunzipSync(Buffer.from("${packed}", "base64")).toString());`;
  },
};

const packageFolderOf = (path) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(path)[0];

function licenceIn(folder, { name, license }) {
  const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (file) return readFileSync(join(folder, file), "utf8").trim();
  // Some of Amazon's packages only name their licence. It asks for a copy of its text, and that is ours too.
  if (license === "Apache-2.0") return "Apache License 2.0, as in ../LICENSE.";
  throw new Error(`${name} has no licence file, so it cannot be bundled.`);
}

/** The licence of each package that one of these modules is from. Packages with the same text share one copy. */
export function licencesOf(paths) {
  const headings = new Map();
  for (const folder of new Set(paths.map(packageFolderOf))) {
    const description = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const text = licenceIn(folder, description);
    headings.set(text, new Set(headings.get(text)).add(`== ${description.name} ${description.version}`));
  }
  const licences = Array.from(headings, ([text, lines]) => `${[...lines].sort().join("\n")}\n\n${text}\n`);
  return licences.sort().join("\n");
}
