import { readdirSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { writeFiles } from "../scratch.js";
import { PAGES, blocksOf } from "./pages.js";
import { project } from "./project.js";

test("the pages' TypeScript and the examples type-check", () => {
  const { cwd } = project();
  for (const page of PAGES) {
    const blocks = blocksOf(page).filter(({ language }) => language === "ts");
    writeFiles(join(cwd, "pages", page), Object.fromEntries(blocks.map(({ file, code }) => [file, code])));
  }
  const files = ["pages", "examples"].flatMap((folder) =>
    readdirSync(join(cwd, folder), { recursive: true, encoding: "utf8" }).map((file) => join(cwd, folder, file)),
  );
  const program = ts.createProgram(
    files.filter((file) => /\.[jt]s$/.test(file)),
    { strict: true, noEmit: true, checkJs: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, types: ["node"] },
  );
  const host = { getCurrentDirectory: () => cwd, getCanonicalFileName: String, getNewLine: () => "\n" };
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe("");
});
