// Joins the compiler's modules in build/ into a few files in dist/. Node takes about a millisecond to load a module,
// and every thread of a run needs a hundred.
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative, resolve, sep } from "node:path";
import { rolldown } from "rolldown";
import { AWS_BUNDLE, bundleAws } from "./bundle-aws.js";
import { BROWSER_BUNDLE, bundleForBrowsers } from "./bundle-browser.js";
import {
  BUNDLED,
  FOR_ARROW,
  FOR_LANGUAGES,
  FOR_SPREADSHEETS,
  FOR_SUGGESTIONS,
  licencesOf,
  noGuessedVersion,
  packedLanguageModel,
  plainWidths,
} from "./bundled-libraries.js";
import { LOADER, asScripts } from "./chunks/scripts.js";
import { isImportMeta, nodesIn } from "./chunks/syntax.js";

/** The catalogue stays in its own files: a dataset's manifest has the hashes of those that made it. */
const CATALOGUE = "problems/";
/** The threads that a job waits for as they start. */
const THREADS = ["src/datagen/runners/worker.js", "encoders/t2t/subword/builder-thread.js"];
/** Other threads, or tests, load these by their URLs. */
const LOADED_BY_URL = [
  ...THREADS,
  "src/problem/loading/locator.js",
  "src/problem/loading/code-fingerprint.js",
  "src/sources/files/unpacking-thread.js",
  "src/remote/thread.js",
  "src/own-files/own-files-problem.js",
  "src/problem/mixtures/mixture.js",
  "encoders/huggingface/library-thread.js",
];
/** Each chunk has what its modules import, less what an earlier chunk has. The rest is cut where it is imported lazily. */
const CHUNKS = {
  errors: ["encoders/core/errors.js"],
  "process-limits": ["encoders/platform/process-limits.js"],
  builder: ["encoders/t2t/subword/builder-kernels.js"],
  support: [
    "src/support/format.js",
    "src/support/errors.js",
    "src/support/memory.js",
    "src/support/suggest.js",
    "src/support/version.js",
    "src/manifest/constants.js",
    "src/datagen/job/stage-names.js",
    "src/datagen/job/thread-memory.js",
    "src/problem/registry/registry.js",
  ],
  pipeline: [
    "src/datagen/job/job.js",
    "src/datagen/job-store.js",
    "src/datagen/pipelines.js",
    "src/datagen/runners/run-unit.js",
    "src/datagen/runners/portable-error.js",
  ],
  api: ["src/api.js", "src/gutenberg/index.js"],
};
/** What the pipeline imports and a plain job does not use. A module goes to the first chunk that matches it. */
export const ON_DEMAND = {
  "published-tokenizers": /^encoders\/(bpe|huggingface|sentencepiece|published)\/(?!kind\.js)/,
  "tfds-encoders": /^encoders\/tfds\/(?!kind\.js)/,
  "tokenizer-export": /^encoders\/export\//,
  chat: /^src\/(tokenizers\/chat\/(?!errors)|datagen\/text\/examples\/(conversations|masked-sequence))/,
  formats: /^src\/formats\/(array-record|parquet|sequences|tables)\/(?!(format|flat|megatron|json-lines|table)\.js)/,
  filters: /^src\/steps\/(filters|quality|leaks|duplicates|words)\/(?!word-hashes)/,
  cleaning: /^src\/datagen\/text\/cleaning\/(?!dropped-stage|funnel|job-steps|drop-files|late-drops|row-files)/,
  tables: /^src\/sources\/tables\/(?!table-ranges)/,
  archives: /^src\/sources\/archives\/(?!archives\.js)/,
  packing: /^src\/datagen\/text\/(packing|objectives)\//,
  keyed: /^src\/datagen\/keyed\/(buckets|shard-plan|split-writer)/,
  records: /^src\/records\/(example-parser|example-writer|file-bytes)/,
  "own-encoders": /\/(own-encoder|feature-encoders|load-vocab|record-batch|feature-kinds)\.js$/,
  "legacy-encodings": /\/legacy-encoding\.js$/,
};
const CORE = "pipeline";
/** Stands for the way from a chunk up to dist/, which is known only once the chunk has its name. */
const TO_DIST = "TO_DIST:";

const nameOf = (path) => relative("build", path).replaceAll(sep, "/");

/** The package may itself be built inside a node_modules folder. */
const isLibrary = (path) => !path.startsWith("\0") && nameOf(path).startsWith("../");

const ANY_IMPORT = /(?:from |import\(|import )"(\.[^"]+)"/g;
const STATIC_IMPORT = /^(?:import |(?:import|export) .* from )"(\.[^"]+)"/gm;

function importsOf(name, pattern = ANY_IMPORT) {
  const specifiers = readFileSync(join("build", name), "utf8").matchAll(pattern);
  return Array.from(specifiers, ([, specifier]) => posix.join(posix.dirname(name), specifier));
}

/** The chunk of each module that `CHUNKS` reaches. */
function assignChunks() {
  const chunkOf = new Map();
  const assign = (name, chunk) => {
    if (chunkOf.has(name) || name.startsWith(CATALOGUE)) return;
    const onDemand = chunk === "pipeline" && Object.keys(ON_DEMAND).find((each) => ON_DEMAND[each].test(name));
    chunkOf.set(name, onDemand || chunk);
    for (const imported of importsOf(name, STATIC_IMPORT)) assign(imported, chunk);
  };
  for (const [chunk, modules] of Object.entries(CHUNKS)) for (const name of modules) assign(name, chunk);
  return chunkOf;
}

function entryNames() {
  const { bin, exports } = JSON.parse(readFileSync("package.json", "utf8"));
  const texts = [...Object.values(bin).map((file) => readFileSync(file, "utf8")), JSON.stringify(exports)];
  const published = texts.flatMap((text) => Array.from(text.matchAll(/\/dist\/([^"]+\.js)"/g), ([, name]) => name));
  const catalogue = readdirSync(join("build", CATALOGUE), { recursive: true }).filter((file) => file.endsWith(".js"));
  const forCatalogue = catalogue.flatMap((file) => importsOf(nameOf(join("build", CATALOGUE, file))));
  const names = new Set([...published, ...LOADED_BY_URL, ...forCatalogue]);
  return [...names].filter((name) => !name.startsWith(CATALOGUE) && name !== BROWSER_BUNDLE);
}

const keepPlaces = {
  name: "keep-places",
  resolveId(specifier, importer) {
    if (!importer || importer.startsWith(FACADE) || BUNDLED.includes(specifier) || isLibrary(importer)) return null;
    if (!specifier.startsWith(".")) return specifier.startsWith("\0") ? null : { id: specifier, external: true };
    const name = nameOf(resolve(dirname(importer), specifier));
    return name.startsWith(CATALOGUE) || name === AWS_BUNDLE ? { id: TO_DIST + name, external: true } : null;
  },
  // A module finds its neighbours as if it were still a file of its own.
  transform(code, path) {
    const own = `({ url: new URL("${TO_DIST}${nameOf(path)}", import.meta.url).href })`;
    const uses = code.includes("import.meta") && !isLibrary(path) ? nodesIn(this.parse(code), isImportMeta) : [];
    return uses.reduceRight((text, { start, end }) => text.slice(0, start) + own + text.slice(end), code);
  },
  renderChunk: (code, { fileName }) => code.replaceAll(TO_DIST, "../".repeat(fileName.split("/").length - 1)),
};

const FACADE = "\0facade:";

/** An entry that is a module of its own would give its name to the chunk that it is in, and export all of that. */
const entryFacades = {
  name: "entry-facades",
  resolveId: (specifier) => (specifier.startsWith(FACADE) ? specifier : null),
  load: (id) =>
    id.startsWith(FACADE) ? `export * from ${JSON.stringify(resolve("build", id.slice(FACADE.length)))};` : null,
};

function writeChunks(output) {
  const chunks = output.map(({ name, fileName, code, isEntry }) => ({
    ...{ fileName, code, isEntry, isThread: THREADS.includes(fileName), isCommand: fileName.startsWith("src/cli/") },
    ...{ isCore: name === CORE, isOnDemand: name in ON_DEMAND },
  }));
  const files = asScripts(chunks);
  rmSync("dist/.code-cache", { recursive: true, force: true });
  for (const file of readdirSync("dist", { recursive: true })) if (/\.c?js$/.test(file)) rmSync(join("dist", file));
  for (const [fileName, text] of files) {
    mkdirSync(dirname(join("dist", fileName)), { recursive: true });
    writeFileSync(join("dist", fileName), text);
  }
  cpSync(join("scripts/chunks", LOADER), join("dist", LOADER));
}

export async function bundle() {
  const bundler = await rolldown({
    input: Object.fromEntries(entryNames().map((name) => [name.replace(/\.js$/, ""), FACADE + name])),
    platform: "node",
    checks: { ineffectiveDynamicImport: false },
    plugins: [entryFacades, plainWidths, noGuessedVersion, packedLanguageModel, keepPlaces],
    preserveEntrySignatures: "allow-extension",
    optimization: { inlineConst: false },
  });
  const chunkOf = assignChunks();
  const assigned = (path) => (FOR_SUGGESTIONS.test(path) ? "support" : chunkOf.get(nameOf(path)));
  const groups = [{ debugName: "assigned", name: assigned, includeDependenciesRecursively: false }];
  groups.push({
    name: "libraries",
    test: (path) => isLibrary(path) && ![FOR_SPREADSHEETS, FOR_LANGUAGES, FOR_ARROW].some((each) => each.test(path)),
  });
  const { output } = await bundler.generate({
    chunkFileNames: "src/chunks/[name].js",
    codeSplitting: { groups },
    // Every thread would have to scan them.
    comments: { jsdoc: false },
    keepNames: true,
    minifyInternalExports: false,
  });
  writeChunks(output);
  const modules = [
    ...output.flatMap(({ moduleIds = [] }) => moduleIds),
    ...(await bundleForBrowsers()),
    ...(await bundleAws()),
  ];
  writeFileSync("dist/LICENSES.txt", licencesOf(modules.filter(isLibrary)));
  cpSync(join("build", CATALOGUE), join("dist", CATALOGUE), { recursive: true });
}
