// The libraries that go into the bundle. As a package, yargs and its dependencies take longer to load than all of our code.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

export const BUNDLED = ["yargs", "read-excel-file/universal"];

/** As packages these take 4 MB, most of it unused. They stay out of the chunk that every command loads. */
export const FOR_SPREADSHEETS = /node_modules[\\/](read-excel-file|saxen|fflate|worker-f)[\\/]/;

const STRING_WIDTH = "\0string-width";

/** yargs measures our help with three copies of a library that is slow to set up. The help has no wide characters. */
export const plainWidths = {
  name: "plain-widths",
  resolveId: (specifier) => (specifier === "string-width" ? STRING_WIDTH : null),
  load: (id) => (id === STRING_WIDTH ? "export default (text) => text.length;" : null),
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
