import { availableParallelism } from "node:os";
import type { DownloadProgress } from "../download/options.js";
import type { Layout, SettingOverrides } from "../problem/definition.js";
import { DEFAULT_MAX_RECORD_BYTES } from "../records/framing.js";
import { UsageError } from "../support/errors.js";
import { resolvePath, uniqueSuffix } from "../support/files.js";
import { showValue } from "../support/format.js";
import { MEMORY_WANTED, defaultMaxMemory, parseMemory } from "../support/memory.js";
import { DEFAULT_MAX_SAMPLE_BYTES, isOffline } from "../support/session.js";
import { didYouMean } from "../support/suggest.js";
import { DEFAULT_DATA_DIR, defaultTmpDir } from "../support/own-output.js";
import { absolutePath } from "../storage/paths.js";
import { isLocal, refuseIfOffline } from "../storage/storages.js";
import { shareOfAThread } from "./job/thread-memory.js";

const DEFAULT_SEED = 429459;

/** The options of `generateData`, which match the flags of `t2t-datagen`. */
export interface GenerateOptions {
  /** A folder or `s3://` URL for the shards, the vocabulary and the manifest. Default: `t2t_data` in the current folder. */
  dataDir?: string;
  /** For raw files, downloads and work in progress. Default: `t2t_datagen` in the system's temporary folder. */
  tmpDir?: string;
  /** A folder of problems to load first, so that one of them can be named. */
  userDir?: string;
  /** Seeds the shuffle. Default: 429459. */
  randomSeed?: number | bigint;
  /** Stops each call of the sample generator after this many samples. Default: no limit. */
  maxCases?: number;
  /** The number of threads. The output does not depend on it. Default: all cores. */
  workers?: number;
  /**
   * The most memory to take, in bytes or as text such as "8GB". Threads give way to it. A vocabulary whose tokens do not
   * fit is built from the commonest, with a notice. Default: 2 GB, or less in a smaller container.
   */
  maxMemory?: number | string;
  /** Rebuilds from the start even if the data is current, and replaces shards that others wrote. Default: false. */
  force?: boolean;
  /** Forbids the network, as `T2T_OFFLINE=1` does. Default: false. */
  offline?: boolean;
  /** A URL or folder to take Project Gutenberg's books from. Default: `GUTENBERG_MIRROR`, else public mirrors. */
  gutenbergMirror?: string;
  /** A folder of files fetched by hand, which are used in place of downloads of the same name. */
  manualDir?: string;
  /** The encoding of text files. Default: detected. */
  encoding?: string;
  /** What readers do with a broken line or row: stop, or leave it out and count it. Default: "fail". */
  onError?: "fail" | "skip";
  /** The most UTF-8 bytes in one sample. Default: 64 MiB. */
  maxSampleBytes?: number;
  /** The most bytes in one stored example. Default: 256 MiB. */
  maxRecordBytes?: number;
  /** "tfds" writes a text problem in TensorFlow Datasets' layout, as builders always are. Default: "t2t". */
  layout?: Layout;
  /** Settings to use in place of the problem's own. */
  settings?: SettingOverrides;
  /** A file to write a line of JSON to for each sample that a step or `maxLength` drops. */
  dropped?: string;
  /** Told what is going on. Nothing is printed without it; notices are also in the manifest. */
  onEvent?: (event: GenerateEvent) => void;
}

/** What `onEvent` is told. Later releases may add types and stages. */
export type GenerateEvent =
  /** `done` of a stage's `total` pieces of work are finished. `samples` is given while a generator runs. */
  | { type: "progress"; stage: string; done: number; total: number; samples?: number }
  | ({ type: "download" } & DownloadProgress)
  /** Something about the data that the user should know. */
  | { type: "notice"; message: string }
  /** Something about the run: why it rebuilds, what it waits for, what it reuses. */
  | { type: "status"; message: string };

export type Emit = (event: GenerateEvent) => void;

/** The options as JSON, which every thread and machine of a run gets. */
export interface RunOptions extends Pick<
  GenerateOptions,
  "maxCases" | "gutenbergMirror" | "manualDir" | "encoding" | "layout" | "dropped"
> {
  dataDir: string;
  tmpDir: string;
  /** Within a run, a remote file keeps the version that it was first seen with. */
  runId: string;
  /** In decimal, as it may be beyond 2^53. */
  seed: string;
  workers: number;
  maxMemory: number;
  /** The share of `maxMemory` that one thread has, which the units' sizes go by. */
  threadMemory: number;
  force: boolean;
  offline: boolean;
  onError: "fail" | "skip";
  maxSampleBytes: number;
  maxRecordBytes: number;
  /** Set for a dry run: the folder that all of its work and its shards go in. */
  dryRunDir?: string;
}

export const OPTION_NAMES: readonly (keyof GenerateOptions)[] = [
  ...(["dataDir", "tmpDir", "userDir", "randomSeed", "maxCases", "workers", "force", "offline"] as const),
  ...(["gutenbergMirror", "manualDir", "encoding", "onError", "maxSampleBytes", "maxRecordBytes"] as const),
  ...(["layout", "settings", "dropped", "maxMemory", "onEvent"] as const),
];

/** Offsets within a piece of work are 32-bit. */
const MOST_BYTES = 2 ** 29;

export function resolveOptions(options: GenerateOptions): RunOptions {
  const unknown = Object.keys(options).find((name) => !OPTION_NAMES.includes(name as keyof GenerateOptions));
  if (unknown) throw new UsageError(`generateData has no option ${unknown}.${didYouMean(unknown, OPTION_NAMES)}`);
  const { randomSeed = DEFAULT_SEED, onError = "fail", dropped } = options;
  if (dropped !== undefined && (typeof dropped !== "string" || ["", "-"].includes(dropped) || !isLocal(dropped)))
    throw new UsageError(`--dropped (dropped) names a local file to write, not ${showValue(dropped)}.`);
  if (typeof randomSeed !== "bigint" && !Number.isSafeInteger(randomSeed)) {
    throw new UsageError(`randomSeed must be a whole number or a bigint, not ${showValue(randomSeed)}.`);
  }
  if (!["fail", "skip"].includes(onError))
    throw new UsageError(`onError is "fail" or "skip", not ${showValue(onError)}.`);
  if (![undefined, "t2t", "tfds"].includes(options.layout))
    throw new UsageError(`layout is "t2t" or "tfds", not ${showValue(options.layout)}.`);
  const count = (
    name: "maxCases" | "workers" | "maxSampleBytes" | "maxRecordBytes",
    most: number,
  ): number | undefined => {
    const value = options[name];
    if (value === undefined || (Number.isInteger(value) && value >= 1 && value <= most)) return value;
    throw new UsageError(`${name} must be a whole number from 1 to ${most}, not ${showValue(value)}.`);
  };
  const workers = count("workers", 1_000_000) ?? availableParallelism();
  const maxMemory = options.maxMemory === undefined ? defaultMaxMemory() : parseMemory(options.maxMemory);
  if (maxMemory === undefined)
    throw new UsageError(`maxMemory must be ${MEMORY_WANTED}, not ${showValue(options.maxMemory)}.`);
  const dataDir = absolutePath(options.dataDir || DEFAULT_DATA_DIR);
  if (/^(hf|https?):\/\//.test(dataDir))
    throw new UsageError(`Data can be written only to a folder or to s3://, and not to ${dataDir}.`);
  refuseIfOffline(dataDir, options);
  return {
    dataDir,
    tmpDir: resolvePath(options.tmpDir || defaultTmpDir()),
    runId: uniqueSuffix(),
    seed: String(randomSeed),
    maxCases: count("maxCases", Number.MAX_SAFE_INTEGER),
    workers,
    maxMemory,
    threadMemory: shareOfAThread(maxMemory, workers),
    force: options.force ?? false,
    offline: options.offline === true || isOffline(),
    gutenbergMirror: options.gutenbergMirror || process.env.GUTENBERG_MIRROR || undefined,
    manualDir: options.manualDir ? resolvePath(options.manualDir) : undefined,
    encoding: options.encoding,
    layout: options.layout,
    dropped: dropped === undefined ? undefined : resolvePath(dropped),
    onError,
    maxSampleBytes: count("maxSampleBytes", MOST_BYTES) ?? DEFAULT_MAX_SAMPLE_BYTES,
    maxRecordBytes: count("maxRecordBytes", 2 * MOST_BYTES) ?? DEFAULT_MAX_RECORD_BYTES,
  };
}
