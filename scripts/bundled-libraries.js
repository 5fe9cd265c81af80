// The libraries that go into the bundle. As a package, yargs and its dependencies take longer to load than all of our code.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

export const BUNDLED = ["yargs", "read-excel-file/universal", "eld/small"];

/** As packages these take 4 MB, most of it unused. They stay out of the chunk that every command loads. */
export const FOR_SPREADSHEETS = /node_modules[\\/](read-excel-file|saxen|fflate|worker-f)[\\/]/;

/** As a package this takes 9 MB, for four models of which one is used. It has a chunk of its own too. */
export const FOR_LANGUAGES = /node_modules[\\/]eld[\\/]/;

const STRING_WIDTH = "\0string-width";

/** yargs measures our help with three copies of a library that is slow to set up. The help has no wide characters. */
export const plainWidths = {
  name: "plain-widths",
  resolveId: (specifier) => (specifier === "string-width" ? STRING_WIDTH : null),
  load: (id) => (id === STRING_WIDTH ? "export default (text) => text.length;" : null),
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

/** The licence of each package that one of these modules is from. */
export function licencesOf(paths) {
  const folders = new Set(paths.map(packageFolderOf));
  const licences = Array.from(folders, (folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `== ${name} ${version}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
  });
  return [...new Set(licences)].sort().join("\n");
}
