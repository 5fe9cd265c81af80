// Finds the exports, and the members of exported classes and interfaces, that have no doc comment.
import { createRequire } from "node:module";
import { join, relative } from "node:path";

/** The program is API Extractor's, so this must be the compiler that it brings. */
const ts = createRequire(import.meta.resolve("@microsoft/api-extractor"))("typescript");

const isPrivate = (member) =>
  ts.isPrivateIdentifier(member.name) || (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) !== 0;

/** An override that has no comment of its own inherits one. Constructors and signatures go by their type's comment. */
export function undocumented(root, program, entryPoint) {
  const checker = program.getTypeChecker();
  const faults = new Set();

  const check = (symbol, name) => {
    if (symbol.getDocumentationComment(checker).length > 0) return;
    const source = relative(join(root, "dist"), symbol.declarations[0].getSourceFile().fileName);
    faults.add(`${source.replace(/\.d\.ts$/, ".ts")}: ${name} needs a doc comment.`);
  };
  const visitModule = (module) => {
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const [first] = symbol.declarations;
      if (program.isSourceFileFromExternalLibrary(first.getSourceFile())) continue;
      if (ts.isSourceFile(first)) visitModule(symbol);
      else check(symbol, exported.name);
      for (const member of symbol.declarations.flatMap(({ members }) => members ?? [])) {
        if (member.name && !isPrivate(member)) check(member.symbol, `${exported.name}.${member.name.getText()}`);
      }
    }
  };
  visitModule(checker.getSymbolAtLocation(program.getSourceFile(entryPoint)));
  return [...faults].sort();
}
