import { switchFlag, textFlag } from "../command.js";
import { jsonLine, print, printable, tell } from "../output.js";
import { tool } from "./tool.js";

async function describeProblems(userDir: string | undefined): Promise<{ name: string; description: string }[]> {
  const { T2TError, getProblem, listProblems, loadUserDir } = await import("../../entry/index.js");
  await import("../../entry/datasets.js");
  if (userDir) await loadUserDir(userDir);
  return listProblems().map((name) => {
    try {
      return { name, description: String(getProblem(name).description ?? "") };
    } catch (error) {
      // One broken problem should not hide the others.
      if (!(error instanceof T2TError)) throw error;
      tell(error.message);
      return { name, description: "" };
    }
  });
}

export const listTool = tool(
  "list",
  "List the problems",
  (parser) =>
    parser.options({
      t2t_usr_dir: textFlag("A folder of your own problems, to list too"),
      json: switchFlag("Print a line of JSON for each problem"),
    }),
  async (flags) => {
    // What users' files print must not spoil the JSON.
    if (flags.json) Object.assign(console, { log: console.error, info: console.error, debug: console.error });
    const problems = await describeProblems(flags.t2t_usr_dir);
    const width = Math.max(...problems.map(({ name }) => name.length));
    for (const { name, description } of problems) {
      const line = printable(`${name.padEnd(width)}  ${description.trim().replace(/\s+/g, " ")}`).trimEnd();
      print(flags.json ? jsonLine({ name, description }) : line);
    }
  },
);
