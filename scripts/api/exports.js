// The exports of every entry point with their types, as API Extractor reads them from the built declarations.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { pathToFileURL } from "node:url";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { undocumented } from "./doc-comments.js";

/** `t2t-ts/datasets` is `t2t_ts_datasets`. */
const namespaceOf = (name) => name.replace(/\W/g, "_");

/**
 * API Extractor takes one entry point. So it gets one that holds each of ours as a namespace, and a type that two of
 * them share stands once.
 */
function joinedEntryPoint(entryPoints) {
  const moduleOf = (types) => posix.join("../..", types).replace(/\.d\.ts$/, ".js");
  return entryPoints.map(({ name, types }) => `export * as ${namespaceOf(name)} from "${moduleOf(types)}";\n`).join("");
}

function extract(root, entryPoints) {
  const work = mkdtempSync(join(root, "dist", "api-"));
  try {
    const entryPoint = join(work, "entry.d.ts");
    writeFileSync(entryPoint, joinedEntryPoint(entryPoints));
    const logged = { default: { logLevel: "warning" } };
    const config = ExtractorConfig.prepare({
      packageJsonFullPath: join(root, "package.json"),
      configObject: {
        projectFolder: root,
        mainEntryPointFilePath: entryPoint,
        newlineKind: "lf",
        compiler: {
          overrideTsconfig: { extends: "./tsconfig.json", files: [entryPoint], include: [] },
          skipLibCheck: true,
        },
        apiReport: {
          enabled: true,
          reportFileName: "report",
          reportFolder: work,
          reportTempFolder: work,
          includeForgottenExports: true,
        },
        messages: { compilerMessageReporting: logged, extractorMessageReporting: logged },
      },
    });
    const messages = [];
    const messageCallback = (message) => messages.push(Object.assign(message, { handled: true }));
    const compilerState = CompilerState.create(config);
    Extractor.invoke(config, { localBuild: true, compilerState, messageCallback });
    const report = readFileSync(join(work, "report.api.md"), "utf8");
    return { report, messages, missingDocs: undocumented(root, compilerState.program, entryPoint) };
  } finally {
    rmSync(work, { recursive: true });
  }
}

/** A type alias may stay private, as most only compute a type. It is in the report all the same. */
function unexported(declarations, messages) {
  return messages
    .filter(({ messageId }) => messageId === "ae-forgotten-export")
    .map(({ text }) => /"(\w+)"/.exec(text)[1])
    .filter((name) => new RegExp(`^(abstract )?(interface|class) ${name}\\b`, "m").test(declarations))
    .map((name) => `A public signature mentions ${name}. Export it, or mark what mentions it as internal.`);
}

/** The declarations do not tell `export` from `export type`. */
async function valuesOf(root, { name, module }) {
  const values = Object.keys(await import(pathToFileURL(join(root, module)).href));
  return `## Values of \`${name}\`\n\n${values.map((value) => `- ${value}\n`).join("")}`;
}

export async function describeExports(root, entryPoints) {
  const { report, messages, missingDocs } = extract(root, entryPoints);
  const declarations = /^```ts$.*^```$/ms.exec(report)[0].replace(/^ *(\/\/.*|\/\*\*.*\*\/)\n/gm, "");
  const sections = await Promise.all(entryPoints.map((entryPoint) => valuesOf(root, entryPoint)));
  sections.push(
    "## Declarations\n\nEach entry point is a namespace here. A name that ends in `_2` is the second of that name.\n",
    `${declarations}\n`,
  );
  const compilerFaults = messages
    .filter(({ category }) => category === "Compiler")
    .map((message) => message.formatMessageWithLocation(root));
  return {
    text: sections.join("\n"),
    faults: [...compilerFaults, ...unexported(declarations, messages), ...missingDocs],
  };
}
