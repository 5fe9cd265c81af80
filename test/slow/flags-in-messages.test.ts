// A message may advise only flags that the user can pass: the command's own, or ones that come with their command.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { describeFlags } from "../../scripts/api/flags.js";
import { ownerSentences } from "../../src/cli/flag-owners.js";
import { flagsIn } from "../../src/cli/other-flags.js";
import { ROOT, bin, start } from "../run.js";
import { scratch } from "../scratch.js";

const ENTRIES = { "t2t-datagen": "datagen", "t2t-trainer": "trainer", "t2t-decoder": "decoder", "t2t-bleu": "bleu" };
const COMMANDS = { ...ENTRIES, t2t: "tools" };
/** A custom property of CSS, where it is used or set. */
const CSS_PROPERTY = /var\(--[\w-]+|--[\w-]+: ?(#|rgb|hsl|light-dark)/g;
const OTHER_PROGRAM = /\b(npm|npx|node|pip|zstd|spark-submit|tensorboard|saved_model_cli|t2t [a-z-]+)\b/i;

let flagsByCommand: Map<string, string[]>;
beforeAll(async () => {
  const { text } = await describeFlags(Object.keys(COMMANDS).map((name) => ({ name, script: bin(name) })));
  flagsByCommand = new Map(Object.keys(COMMANDS).map((name) => [name, ["help", "version"]]));
  for (const section of text.split(/^## `/m).slice(1))
    flagsByCommand.get(/^[\w-]+/.exec(section)[0]).push(...flagsIn(section.match(/^(-\w, )?--\S+/gm)?.join(" ") ?? ""));
});

function importedBy(node: ts.Node): string | undefined {
  if (ts.isImportDeclaration(node)) return node.importClause?.isTypeOnly ? undefined : node.moduleSpecifier.text;
  if (ts.isExportDeclaration(node)) return node.isTypeOnly ? undefined : node.moduleSpecifier?.text;
  const isImport = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
  return isImport ? node.arguments[0].text : undefined;
}

const isText = (node: ts.Node): boolean =>
  ts.isStringLiteralLike(node) ||
  ts.isTemplateExpression(node) ||
  (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken && isText(node.left));

/** The texts with a flag in them, of a file and of all that it imports. A text that is only a flag is an argument. */
function messagesFrom(file: string, found = new Map<string, string[]>()): Map<string, string[]> {
  if (found.has(file) || !existsSync(file)) return found;
  found.set(file, []);
  const visit = (node: ts.Node): void => {
    const imported = importedBy(node);
    if (imported?.startsWith(".")) messagesFrom(join(dirname(file), imported.replace(/js$/, "ts")), found);
    if (!isText(node)) return ts.forEachChild(node, visit);
    if (/--[a-z]/.test(node.getText()) && node.getText().includes(" "))
      found.get(file).push(node.getText().replace(CSS_PROPERTY, ""));
  };
  visit(ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true));
  return found;
}

test.each(Object.entries(COMMANDS))(
  "each flag that %s may name is its own, or comes with its command",
  (name, entry) => {
    const messages = [...messagesFrom(join(ROOT, "src/cli", `${entry}.ts`))].flatMap(([file, texts]) =>
      texts.map((text) => ({ file, text })),
    );
    expect(messages.length).toBeGreaterThan(5);
    const strays = messages.flatMap(({ file, text }) => {
      const others = flagsIn(text).filter((flag) => !flagsByCommand.get(name).includes(flag));
      const shown = [text, ...ownerSentences(others, text)].join("\n");
      const hasCommand = (flag: string): boolean =>
        OTHER_PROGRAM.test(text) ||
        Object.keys(ENTRIES).some((command) => shown.includes(command) && flagsByCommand.get(command).includes(flag));
      return others.filter((flag) => !hasCommand(flag)).map((flag) => `${file.slice(ROOT.length)}: --${flag}`);
    });
    expect(strays).toEqual([]);
  },
);

test("a command says whose flag a lower layer advises", async () => {
  const cwd = scratch({ "t2t_data/toy.manifest.json": "{" });
  const args = [bin("t2t-trainer"), "--problem=toy", "--output_dir=out"];
  const { stderr } = await start(process.execPath, args, { cwd }).done;
  expect(stderr).toMatch(/is damaged.*--force.*\n(--force is a flag of t2t-datagen, not of this command\.\n)$/);
});
