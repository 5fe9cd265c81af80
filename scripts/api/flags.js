// The flags of every command and subcommand, as their --help gives them.
import { execFile } from "node:child_process";
import { promisify } from "node:util";

const EVERYWHERE = /^(-h, --help|--version)$/;

/** The rows of a help page, each on one line, with the title that they stand under. */
function rowsOf(help) {
  return help.split(/\n\n+(?=\S)/).flatMap((section) => {
    const [title, ...rows] = section.trimEnd().split(/\n(?= {2,6}[^\s["])/);
    return rows.map((row) => ({ title, row: row.trim().replace(/\s*\n\s*/g, " ") }));
  });
}

/** `--limit  How many. Default: 5  [number]` keeps its name, its tags and what it says of the default. */
function parseFlag(row) {
  const [, name, rest] = /^((?:-\w, )?\S+(?:, --\S+)*)\s*(.*)$/.exec(row);
  const start = rest.search(/\[(string|number|boolean|array|count|required|choices:|default:|deprecated)|$/);
  const [description, tags] = [rest.slice(0, start).trim(), rest.slice(start)];
  const defaults = description.split(/(?<=\.) /).filter((sentence) => /default/i.test(sentence));
  return { name, description, line: [name, tags, ...defaults].join(" ").replace(/\s+/g, " ").trim() };
}

/** `usage` is as the parent command lists it, such as `t2t gutenberg get <id>`. */
async function describeCommand(script, usage) {
  const words = usage.split(" ").filter((word) => /^\w/.test(word));
  const { stdout } = await promisify(execFile)(process.execPath, [script, ...words.slice(1), "--help"]);
  const rows = rowsOf(stdout);
  const flags = rows
    .filter(({ title, row }) => title === "Positionals:" || row.startsWith("-"))
    .map(({ row }) => parseFlag(row))
    .filter(({ name }) => !EVERYWHERE.test(name));
  const lines = flags.map(({ line }) => `${line}\n`).sort();
  const own = {
    text: `## \`${usage}\`\n${lines.length > 0 ? `\n\`\`\`text\n${lines.join("")}\`\`\`\n` : ""}`,
    faults: flags.filter((flag) => !flag.description).map(({ name }) => `${usage}: ${name} needs a description.`),
  };
  const subcommands = rows.filter(({ title }) => title === "Commands:").map(({ row }) => row.split("  ")[0]);
  return [own, ...(await Promise.all(subcommands.sort().map((each) => describeCommand(script, each)))).flat()];
}

/** `commands` has each command's name and script. */
export async function describeFlags(commands) {
  const all = (await Promise.all(commands.map(({ name, script }) => describeCommand(script, name)))).flat();
  return { text: all.map(({ text }) => text).join("\n"), faults: all.flatMap(({ faults }) => faults) };
}
