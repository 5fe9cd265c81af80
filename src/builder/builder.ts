// A dataset described as TensorFlow Datasets does it:
//
//   @registerProblem
//   class Greetings extends GeneratorBasedBuilder {
//     override readonly version = "1.0.0";
//     override info() {
//       return { features: { text: new Text(), polite: "bool" } } as const;
//     }
//     override *generateExamples() {
//       yield ["first", { text: "Good morning", polite: true }] as const;
//     }
//   }
import { DatasetError } from "../manifest/errors.js";
import { DATASET_INFO_FILE, manifestName } from "../manifest/file-names.js";
import { generate } from "../datagen/generate-data.js";
import { resolveOptions, type GenerateOptions } from "../datagen/options.js";
import { builderFromDirectory, type DatasetInfo, type PreparedDataset } from "../dataset/read/prepared.js";
import type { DownloadManager } from "../download/download-manager.js";
import type { FeatureConnector, FeatureSpec, InputOf, OutputOf } from "../features/index.js";
import type { ProblemContext } from "../problem/context.js";
import { ProblemError } from "../problem/errors.js";
import { callingPlace } from "../problem/stack.js";
import { AS_PROBLEM, type KeyedProblem } from "../problem/kinds/keyed-problem.js";
import { nameOfClass } from "../problem/registry/class-names.js";
import { BuilderProblem, chooseConfig, type BuilderConfig, type BuilderInfo } from "./builder-problem.js";
import { chooseFormat } from "./file-format.js";
import { DatasetSplit } from "../manifest/constants.js";
import { exists } from "../storage/files.js";
import { joinPath } from "../storage/paths.js";

/** Sets an example's place in the order on disk. It must be unique in its split, and the same on every run. */
export type ExampleKey = string | number | bigint | Uint8Array;

/** A sync or async iterable of `[key, example]`. */
export type KeyedExamples<Example = unknown> =
  Iterable<readonly [ExampleKey, Example]> | AsyncIterable<readonly [ExampleKey, Example]>;

/** The examples of each split, by its name. */
export type SplitGenerators<Example = unknown> = Record<string, KeyedExamples<Example>>;

/** What a builder's constructor takes. */
export interface BuilderOptions extends Pick<GenerateOptions, "dataDir"> {
  /** The name of one of `builderConfigs`. Default: `defaultConfig`. */
  config?: string;
}

/** The options of `downloadAndPrepare`. */
export interface PrepareOptions extends Omit<
  GenerateOptions,
  "dataDir" | "userDir" | "randomSeed" | "layout" | "settings"
> {
  /** The number of shards of the train split. Default: by its size, as in TensorFlow Datasets. */
  numShards?: number;
  /** TensorFlow Datasets' `file_format`. Default: that of the data which is there, else "tfrecord". */
  fileFormat?: "tfrecord" | "array_record" | "parquet";
}

type FeaturesOf<Builder extends { info(): BuilderInfo }> = ReturnType<Builder["info"]>["features"];

/** What a builder's `generateExamples` yields beside each key. */
export type ExampleOf<Builder extends { info(): BuilderInfo }> = InputOf<FeaturesOf<Builder>>;

/** Override each as a field or as a getter. */
export interface GeneratorBasedBuilder<Config extends BuilderConfig = BuilderConfig> {
  /** `MAJOR.MINOR.PATCH`. Each version has a folder of its own. Default: "1.0.0". */
  readonly version: string;
  /** What changed, by version. */
  readonly releaseNotes: Readonly<Record<string, string>> | undefined;
  /** The variants of the dataset. Default: none. */
  readonly builderConfigs: readonly Config[];
  /** The config for a name without one. Default: the first. */
  readonly defaultConfig: string | undefined;
  /** Shown when `downloads.manualDir` is needed and empty. */
  readonly manualDownloadInstructions: string | undefined;
}

export abstract class GeneratorBasedBuilder<Config extends BuilderConfig = BuilderConfig> {
  readonly #options: BuilderOptions;
  #problem: BuilderProblem | undefined;

  constructor(options: BuilderOptions = {}) {
    this.#options = options;
  }

  /** @internal */
  static [AS_PROBLEM](name: string, suffix: string): KeyedProblem {
    const [, config, version] = /^(?:\/([^:]*))?(?::(.*))?$/s.exec(suffix) ?? [];
    const builder = new (this as unknown as new (options: BuilderOptions) => GeneratorBasedBuilder)({ config });
    if (builder.name !== name) Object.defineProperty(builder, "name", { value: name });
    builder.#asProblem().isMadeByName = true;
    return builder.#asProblem().requireVersion(version);
  }

  /** The name that the class is registered under, else its own in snake case. */
  get name(): string {
    return nameOfClass(this.constructor);
  }

  /** The chosen one of `builderConfigs`. It is an error to ask a builder that has none. */
  get config(): Config {
    const config = chooseConfig(this, this.#options.config);
    if (config) return config;
    throw new ProblemError(`${this.name} has no builderConfigs, so it has no config.`);
  }

  /** The features of `info`, made once. Set labels or a vocabulary on them in `splitGenerators`, and they are saved. */
  get features(): FeatureConnector<InputOf<FeaturesOf<this>>, OutputOf<FeaturesOf<this>>> {
    return this.#asProblem().features as FeatureConnector<InputOf<FeaturesOf<this>>, OutputOf<FeaturesOf<this>>>;
  }

  /** The absolute path of this version's folder. */
  get folder(): string {
    return joinPath(resolveOptions({ dataDir: this.#options.dataDir }).dataDir, this.#asProblem().identify().folder);
  }

  /** What the dataset is. It is called once, and must not download or read anything large. */
  abstract info(): BuilderInfo<FeatureSpec>;

  /** Fetches the raw files, and names the splits. Default: a `train` split from `generateExamples()`. */
  splitGenerators(_downloads: DownloadManager, _context: ProblemContext): SplitGenerators | Promise<SplitGenerators> {
    return { train: this.generateExamples() };
  }

  /** Yields `[key, example]`. It takes whatever `splitGenerators` passes it. */
  generateExamples(..._args: never[]): KeyedExamples {
    throw new ProblemError(`${this.name} needs a generateExamples method.`);
  }

  /** Writes the dataset, unless it is there and current. One that TensorFlow Datasets wrote is left as it is. */
  async downloadAndPrepare({ numShards, fileFormat, ...options }: PrepareOptions = {}): Promise<DatasetInfo> {
    const caller = callingPlace()?.file;
    const has = (file: string): boolean => exists(joinPath(this.folder, file));
    const isOthers = !options.force && has(DATASET_INFO_FILE) && !has(manifestName(this.name));
    const format = chooseFormat(this.folder, fileFormat, isOthers);
    if (!isOthers) {
      const resolved = resolveOptions({ ...options, dataDir: this.#options.dataDir });
      const datasetSplits = numShards === undefined ? undefined : [{ split: DatasetSplit.TRAIN, shards: numShards }];
      const settings = { datasetSplits, format };
      await generate(
        { problem: this.#asProblem(), settings, caller, madeByCaller: "builder" },
        resolved,
        options.onEvent,
      );
    }
    return this.#open().info;
  }

  /** Reads the prepared dataset. */
  get asDataset(): PreparedDataset<OutputOf<FeaturesOf<this>>>["asDataset"] {
    const prepared = this.#open();
    return prepared.asDataset.bind(prepared);
  }

  #open(): PreparedDataset<OutputOf<FeaturesOf<this>>> {
    if (!exists(this.folder)) {
      throw new DatasetError(`${this.folder} does not exist. Call downloadAndPrepare() first, or run t2t-datagen.`);
    }
    return builderFromDirectory(this.folder);
  }

  #asProblem(): BuilderProblem {
    this.#problem ??= new BuilderProblem(this, this.#options.config);
    return this.#problem;
  }
}

Object.assign(GeneratorBasedBuilder.prototype, {
  version: "1.0.0",
  releaseNotes: undefined,
  builderConfigs: [],
  defaultConfig: undefined,
  manualDownloadInstructions: undefined,
});
