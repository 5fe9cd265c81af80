//   const [train, test] = await load("imdb_reviews", { split: ["train", "test"], asSupervised: true });
import { posix } from "node:path";
import { DatasetError, IncompleteDatasetError } from "../manifest/errors.js";
import { OPTION_NAMES, type GenerateOptions } from "../datagen/options.js";
import { checkOptions } from "../dataset/arguments.js";
import { AS_DATASET_OPTIONS, checkAsDatasetOptions } from "../dataset/read/as-dataset.js";
import type { Dataset } from "../dataset/operators/dataset.js";
import { datasetNames, hasFlatDataset, openDataset, otherFormatFolder, tfdsFolderOf } from "../dataset/open/open.js";
import {
  prepared,
  type AnyExample,
  type AsDatasetOptions,
  type DatasetInfo,
  type DatasetsFor,
} from "../dataset/read/prepared.js";
import type { SplitSpec } from "../dataset/read/slices.js";
import type { StoredDataset } from "../dataset/open/stored-dataset.js";
import { isVersionFolder, splitVersion } from "../dataset/open/tfds-folders.js";
import { DEFAULT_FORMAT } from "../formats/formats.js";
import { ProblemError } from "../problem/errors.js";
import {
  getProblem,
  listProblems,
  loadCatalogue,
  problemRegistry,
  splitRegisteredName,
} from "../problem/registry/problem-registry.js";
import { UsageError } from "../support/errors.js";
import { absolutePath, joinPath } from "../storage/paths.js";
import { refuseIfOffline } from "../storage/storages.js";
import { showValue } from "../support/format.js";
import { DEFAULT_DATA_DIR } from "../support/own-output.js";
import { didYouMean } from "../support/suggest.js";
import type { LoadedExample } from "./example-types.js";
import { withVocabularyOfProblem } from "./problem-vocabulary.js";
import { locateBuilder } from "./registry.js";
import { locateTokenizer } from "../tokenizers/locate.js";
import { laterMember } from "../problem/overrides.js";
import { requirePreprocessing, storedNameOf, withProblemCode } from "./problem-code.js";

/** The options of `asDataset`, and those of `generateData` for data that is not there yet. */
export interface LoadOptions extends AsDatasetOptions, GenerateOptions {
  /** Whether data that is not there is generated, with the downloads that this needs. Default: true. */
  download?: boolean;
  /** Gives `[data, info]`. Default: false. */
  withInfo?: boolean;
  /** A problem's vocabulary, where it is not beside the shards. It takes what `loadTokenizer` takes. */
  vocabFile?: string;
}

const LOAD_OPTIONS = [...new Set([...AS_DATASET_OPTIONS, ...OPTION_NAMES, "download", "withInfo", "vocabFile"])];

type Loaded<Data, Options> = Options extends { withInfo: true } ? [Data, DatasetInfo] : Data;
type OneSplit = LoadOptions & { split: SplitSpec };
type SomeSplits = LoadOptions & { split: readonly SplitSpec[] };
type AllSplits = LoadOptions & { split?: undefined };
type WithInfo = { withInfo: true };

/**
 * Reads a dataset or a problem: `name`, `name/config`, `name:1.*.*`, `name_rev`. Data that is there is read as it is;
 * else the builder or problem of that name generates it first. In `load<T>`, `T` is the type of an element.
 */
export function load<Name extends string, const Options extends LoadOptions>(
  name: Name,
  options: Options,
): Promise<Loaded<DatasetsFor<AnyExample, Options>, Options>>;
/** Given the registered class of a builder or a problem in place of its name, it knows the type of the examples. */
export function load<Class extends new () => object, const Options extends LoadOptions = Record<never, never>>(
  registered: Class,
  options?: Options,
): Promise<Loaded<DatasetsFor<LoadedExample<InstanceType<Class>>, Options>, Options>>;
export function load<T>(name: string, options: OneSplit & { batchSize: -1 } & WithInfo): Promise<[T, DatasetInfo]>;
export function load<T>(name: string, options: OneSplit & { batchSize: -1 }): Promise<T>;
export function load<T>(name: string, options: OneSplit & WithInfo): Promise<[Dataset<T>, DatasetInfo]>;
export function load<T>(name: string, options: OneSplit): Promise<Dataset<T>>;
export function load<T>(name: string, options: SomeSplits & { batchSize: -1 } & WithInfo): Promise<[T[], DatasetInfo]>;
export function load<T>(name: string, options: SomeSplits & { batchSize: -1 }): Promise<T[]>;
export function load<T>(name: string, options: SomeSplits & WithInfo): Promise<[Dataset<T>[], DatasetInfo]>;
export function load<T>(name: string, options: SomeSplits): Promise<Dataset<T>[]>;
export function load<T>(
  name: string,
  options: AllSplits & { batchSize: -1 } & WithInfo,
): Promise<[Record<string, T>, DatasetInfo]>;
export function load<T>(name: string, options: AllSplits & { batchSize: -1 }): Promise<Record<string, T>>;
export function load<T>(
  name: string,
  options: AllSplits & WithInfo,
): Promise<[Record<string, Dataset<T>>, DatasetInfo]>;
export function load<T = AnyExample>(name: string, options?: AllSplits): Promise<Record<string, Dataset<T>>>;
export async function load(wanted: string | (new () => object), options: LoadOptions = {}): Promise<unknown> {
  const name = typeof wanted === "function" ? registeredName(wanted) : wanted;
  if (typeof name !== "string" || name === "")
    throw new UsageError(`load takes a dataset's name, not ${showValue(name)}.`);
  checkOptions("load", options, LOAD_OPTIONS);
  const reading = only(options, AS_DATASET_OPTIONS);
  checkAsDatasetOptions(reading);
  const { info, asDataset } = prepared(await obtain(name, options), options.maxRecordBytes);
  const data = asDataset(reading);
  return options.withInfo ? [data, info] : data;
}

function registeredName(problemClass: new () => object): string {
  const entry = problemRegistry.all().find(({ value }) => value === problemClass);
  if (entry) return entry.name;
  throw new UsageError(`load takes a name or a registered class. Put @registerProblem before ${problemClass.name}.`);
}

function only<Options extends object, Name extends keyof Options>(
  options: Options,
  names: readonly Name[],
): Pick<Options, Name> {
  return Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name as Name))) as Pick<
    Options,
    Name
  >;
}

/** Opens data that is there. `advice` is for when it is not, but could be generated. */
export function openStored(
  name: string,
  dataDir: string | undefined,
  advice: string,
  vocabFile?: string,
): Promise<StoredDataset> {
  return obtain(name, { dataDir, vocabFile, download: false }, advice);
}

async function obtain(
  name: string,
  options: LoadOptions,
  advice = "Leave out download: false to generate it.",
): Promise<StoredDataset> {
  const { download = true, userDir, layout } = options;
  const vocabFile = options.vocabFile && (await locateTokenizer(options.vocabFile));
  const dataDir = absolutePath(options.dataDir || DEFAULT_DATA_DIR);
  refuseIfOffline(dataDir, options);
  // Data may need the connectors that a user's folder registers.
  if (userDir) await (await import("../problem/loading/user-dir.js")).loadUserDir(userDir);
  await loadCatalogue([name]);
  const entry = problemRegistry.find(splitRegisteredName(name).registered);
  const isRegistered = entry !== undefined;
  const mayGenerate = download && isRegistered;
  const files = storedNameOf(name);
  const withCode = async (dataset: StoredDataset): Promise<StoredDataset> =>
    requirePreprocessing(await withProblemCode(dataset, name, { dataDir, tmpDir: options.tmpDir, vocabFile }));
  const open = (): StoredDataset | undefined => {
    const isFlat = layout !== "tfds" && hasFlatDataset(dataDir, files);
    if (isFlat) {
      const dataset = openDataset(folderToRead(dataDir, name, options, isRegistered), files, { vocabFile });
      return vocabFile ? dataset : withVocabularyOfProblem({ ...dataset, problem: name });
    }
    const stored = storedName(dataDir, files, mayGenerate);
    return stored === undefined ? undefined : openDataset(dataDir, stored, { vocabFile });
  };

  try {
    const dataset = open();
    const isAnothers = files === name && dataset?.isBuiltInsOutput && entry?.isBuiltIn === false;
    if (dataset && !isAnothers && !(options.force && mayGenerate)) return withCode(dataset);
    if (isAnothers && !mayGenerate) {
      throw new DatasetError(
        `${dataset.folder} has the built-in ${name}, not yours. Leave out download: false to replace it, or name another dataDir.`,
      );
    }
  } catch (error) {
    // Our own run can be completed. Whatever else is in the way, generateData refuses or, with force, replaces.
    const isMended = error instanceof IncompleteDatasetError || (options.force && error instanceof DatasetError);
    if (!isMended || !mayGenerate) throw error;
  }
  if (!mayGenerate) throw absent(dataDir, name, isRegistered, advice);
  const { generateData } = await import("../datagen/generate-data.js");
  await generateData(name, { ...only(options, OPTION_NAMES), dataDir });
  const dataset = open();
  if (dataset) return withCode(dataset);
  throw absent(dataDir, name, isRegistered, advice);
}

/** Where a problem is there both as TFRecords and in another format, the one that would be generated now is read. */
function folderToRead(dataDir: string, name: string, { settings }: LoadOptions, isRegistered: boolean): string {
  const other = otherFormatFolder(dataDir, storedNameOf(name));
  if (other === undefined) return dataDir;
  const format =
    settings?.format ?? (isRegistered ? laterMember(getProblem(name), "format") : undefined) ?? DEFAULT_FORMAT;
  return format === DEFAULT_FORMAT ? dataDir : other;
}

/** The name, with its version, of the folder in TFDS's layout that `given` means, if that is there. */
function storedName(dataDir: string, given: string, mayGenerate: boolean): string | undefined {
  const { name, version } = splitVersion(given);
  const located = isVersionFolder(dataDir) ? undefined : locateOwn(name);
  const config = located === undefined ? name : posix.dirname(located);
  // A registered builder's own version comes first, and an older one will do only if it cannot be generated.
  const isCurrent =
    located !== undefined && version === undefined && (mayGenerate || isVersionFolder(joinPath(dataDir, located)));
  const wanted = `${config}:${isCurrent ? posix.basename(located) : (version ?? "*.*.*")}`;
  const found = tfdsFolderOf(dataDir, wanted);
  return found && `${config}:${found.version}`;
}

/** A config that the builder no longer has may still be on disk. */
function locateOwn(name: string): string | undefined {
  try {
    return locateBuilder(name);
  } catch (error) {
    if (error instanceof ProblemError) return undefined;
    throw error;
  }
}

function absent(dataDir: string, name: string, isRegistered: boolean, howToGenerate: string): DatasetError {
  const stored = datasetNames(dataDir);
  const has = stored.length > 0 ? ` The folder has: ${stored.join(", ")}.` : "";
  if (isRegistered) return new DatasetError(`${dataDir} has no dataset ${name}.${has} ${howToGenerate}`);
  const advice = didYouMean(
    splitVersion(name).name,
    new Set([...stored, ...listProblems()].filter((each) => each !== splitVersion(name).name)),
  );
  return new DatasetError(
    `${dataDir} has no dataset ${name}, and nothing of that name is registered.${advice}${has} ` +
      "dataDir (--data_dir) names the data's folder, and userDir (--t2t_usr_dir) a folder of your own code.",
  );
}
