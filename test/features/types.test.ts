import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

test("the types of an example are inferred from its features", () => {
  const files = ["../fixtures/inferred-types.ts", "../fixtures/typed-load.ts"].map((name) =>
    fileURLToPath(new URL(name, import.meta.url)),
  );
  const program = ts.createProgram(files, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ["node"],
  });
  const errors = ts.getPreEmitDiagnostics(program);
  expect(errors.map((error) => ts.flattenDiagnosticMessageText(error.messageText, "\n"))).toEqual([]);
});
