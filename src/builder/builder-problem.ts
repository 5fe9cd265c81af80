// A builder, checked and put in the form that the pipeline runs.
import type { DownloadManager } from "../download/download-manager.js";
import { FeatureConnector, FeaturesDict, type FeatureSpec, type FeatureSpecs } from "../features/index.js";
import type { ProblemContext } from "../problem/context.js";
import { ProblemError } from "../problem/errors.js";
import { uncoverGetters } from "../problem/hidden-getters.js";
import { KeyedProblem, type TfdsIdentity } from "../problem/kinds/keyed-problem.js";
import { faultOfName } from "../manifest/problem-names.js";
import type { ProblemFacts } from "../manifest/manifest.js";
import { describeForTfds } from "../problem/tfds-identity.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";

/** A variant of a dataset. Add whatever else the builder needs to know. */
export interface BuilderConfig {
  /** The name of its folder, and what follows the `/` in `name/config`. */
  readonly name: string;
  /** How it differs from the other configs. */
  readonly description?: string;
  /** In place of the builder's. */
  readonly version?: string;
}

/** What a builder's `info` returns. */
export interface BuilderInfo<Features extends FeatureSpec = FeatureSpec> extends Partial<ProblemFacts> {
  /** What an example holds: a connector, or an object of connectors and dtypes. */
  readonly features: Features;
  /** The features that `asSupervised` gives: the input and the target. */
  readonly supervisedKeys?: readonly string[];
  /** In bytes. Where these are given, the free disk space is checked before anything is downloaded. */
  readonly downloadSize?: number;
  /** The bytes of the prepared dataset, for the same check. */
  readonly datasetSize?: number;
}

/** The members of a builder that are read here. */
interface Builder<Config extends BuilderConfig = BuilderConfig> {
  name: string;
  version: string;
  releaseNotes: Readonly<Record<string, string>> | undefined;
  builderConfigs: readonly Config[];
  defaultConfig: string | undefined;
  manualDownloadInstructions: string | undefined;
  info(): BuilderInfo;
  splitGenerators(downloads: DownloadManager, context: ProblemContext): object | Promise<object>;
}

const VERSION = /^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)$/;
/** These become folders and parts of file names, and TensorFlow Datasets must be able to parse them. */
const CONFIG_NAME = /^\w[\w.-]*$/;
const SPLIT_NAME = /^\w[\w-]*$/;

export function chooseConfig<Config extends BuilderConfig>(
  builder: Builder<Config>,
  asked: string | undefined,
): Config | undefined {
  const { name, builderConfigs } = builder;
  const names = builderConfigs.map((config) => config?.name);
  const odd = names.find(
    (each, index) => !CONFIG_NAME.test(each ?? "") || VERSION.test(each) || names.indexOf(each) !== index,
  );
  if (names.includes(odd!)) {
    throw new ProblemError(
      `${name}: each config needs its own name of letters, digits, "_", "." and "-", and ${showValue(odd)} is none.`,
    );
  }
  const wanted = asked ?? builder.defaultConfig;
  const config = wanted === undefined ? builderConfigs[0] : builderConfigs[names.indexOf(wanted)];
  if (config || wanted === undefined) return config;
  const advice =
    names.length > 0 ? `${didYouMean(wanted, names)} Its configs are: ${names.join(", ")}.` : " It has no configs.";
  throw new ProblemError(`${name} has no config "${wanted}".${advice}`);
}

export class BuilderProblem extends KeyedProblem {
  readonly features: FeatureConnector;
  private readonly info: BuilderInfo;
  private readonly config: BuilderConfig | undefined;
  private readonly version: string;

  constructor(
    readonly author: Builder,
    configName: string | undefined,
  ) {
    super();
    uncoverGetters(author);
    const refusal = (problem: string): ProblemError => new ProblemError(`${author.name}: ${problem}.`);
    const fault = faultOfName(author.name, true);
    if (fault) throw refusal(`${fault}. Use registerProblem("name")`);
    this.config = chooseConfig(author, configName);
    this.version = this.config?.version ?? author.version;
    if (!VERSION.test(this.version))
      throw refusal(`a version is three numbers, such as "1.0.0", not ${showValue(this.version)}`);
    if (typeof author.info !== "function") throw refusal("info must be a method that returns { features }");
    this.info = author.info();
    const { features, supervisedKeys, description, homepage, citation, license } = this.info ?? {};
    if (typeof features !== "object" || features === null) throw refusal("info() must return an object with features");
    this.features = features instanceof FeatureConnector ? features : new FeaturesDict(features as FeatureSpecs);

    const keys = Object.keys(this.features.getTensorInfo());
    if (supervisedKeys && (supervisedKeys.length < 2 || !supervisedKeys.every((key) => keys.includes(key)))) {
      throw refusal(
        `supervisedKeys must be an input and a target among the features (${keys.join(", ")}), not ${showValue(supervisedKeys)}`,
      );
    }
    Object.assign(this, { description, homepage, citation, license });
  }

  override get name(): string {
    return this.config ? `${this.author.name}/${this.config.name}` : this.author.name;
  }

  /** A part of `wanted` may be `*`. */
  requireVersion(wanted: string | undefined): this {
    const parts = this.version.split(".");
    if (wanted === undefined || wanted.split(".").every((part, index) => part === "*" || part === parts[index]))
      return this;
    throw new ProblemError(`${this.name} is at version ${this.version}, and cannot generate ${wanted}.`);
  }

  override identify(): TfdsIdentity {
    const { author, config, info, version } = this;
    return {
      dataset: author.name,
      folder: `${this.name}/${version}`,
      info: {
        ...describeForTfds(info, info.supervisedKeys),
        name: author.name,
        version,
        configName: config?.name,
        configDescription: config?.description,
        releaseNotes: author.releaseNotes,
      },
      needs: {
        downloadBytes: info.downloadSize,
        datasetBytes: info.datasetSize,
        manualInstructions: author.manualDownloadInstructions,
      },
    };
  }

  override async openSplits(context: ProblemContext): Promise<Record<string, unknown>> {
    const splits = await this.author.splitGenerators(context.downloads, context);
    const names = typeof splits === "object" && splits !== null && !Array.isArray(splits) ? Object.keys(splits) : [];
    if (names.length === 0) {
      throw new ProblemError(
        `${this.name}: splitGenerators must return an object such as { train: this.generateExamples() }.`,
      );
    }
    const odd = names.find((name) => !SPLIT_NAME.test(name) || name.toLowerCase() === "all");
    if (odd === undefined) return splits as Record<string, unknown>;
    throw new ProblemError(
      `${this.name}: "${odd}" cannot name a split. Use letters, digits, "_" and "-", and not "all".`,
    );
  }
}
