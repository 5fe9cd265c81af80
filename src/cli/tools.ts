// The `t2t` command. Each tool's file holds its flags, and loads what does the work only when it runs.
import { commandLine, runCommand } from "./command.js";
import { explainOtherFlags } from "./other-flags.js";
import { buildBackendTool } from "./tools/build-backend.js";
import { configTool } from "./tools/config.js";
import { decodeTool } from "./tools/decode.js";
import { encodeTool } from "./tools/encode.js";
import { exportModelTool } from "./tools/export-model.js";
import { exportVocabTool } from "./tools/export-vocab.js";
import { gutenbergCommand } from "./tools/gutenberg.js";
import { inspectTool } from "./tools/inspect.js";
import { listTool } from "./tools/list.js";
import { newTool } from "./tools/new.js";
import { reportTool } from "./tools/report.js";
import { testTool } from "./tools/test.js";
import { verifyTool } from "./tools/verify.js";
import { vocabTool, withStdinNamed } from "./tools/vocab.js";

const TOOLS = [
  listTool,
  newTool,
  testTool,
  inspectTool,
  reportTool,
  verifyTool,
  configTool,
  vocabTool,
  encodeTool,
  decodeTool,
  exportVocabTool,
  exportModelTool,
  buildBackendTool,
];

export function main(args: string[]): Promise<void> {
  explainOtherFlags();
  return runCommand("t2t", () =>
    TOOLS.reduce((parser, addTool) => addTool(parser), commandLine("t2t", withStdinNamed(args)))
      .usage("$0 <tool> [flags]")
      .command(gutenbergCommand)
      .demandCommand(1, "Name a tool")
      .recommendCommands()
      .parseAsync(),
  );
}
