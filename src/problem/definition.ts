// A problem as plain data, checked. Everything after this point works from the definition, not from the class.
import type { Schema } from "../formats/shard-format.js";
import type { ProblemFacts } from "../manifest/manifest.js";
import { faultOfName } from "../manifest/problem-names.js";
import type { StepChoice } from "../steps/step.js";
import { chooseSteps } from "../steps/steps.js";
import { ProblemError, fromUserCode } from "./errors.js";
import type { ColumnField, Field } from "./fields.js";
import { KeyedProblem, type Needs, type TfdsIdentity } from "./kinds/keyed-problem.js";
import type { AllSettings, LaterSettings } from "./kinds/later-members.js";
import type { Problem, ProblemSettings } from "./kinds/problem.js";
import { TextProblem, type VocabularySettings } from "./kinds/text-problem.js";
import { FOR_ANY_TOKENIZER, checkSpelling, overridesMethod, unnamedMembers, unusedPrefixes } from "./mistakes.js";
import { withSentinels } from "./objectives/objective.js";
import { FACT_RULES, FIELD_RULES, PORTED_RULES, PROBLEM_RULES, readSettings } from "./setting-rules.js";
import { dataNameOf, laterMember } from "./overrides.js";
import { fieldsOf } from "./ported/reading-spec.js";
import { textIdentity } from "./tfds-identity.js";
import { unportedMembers } from "./ported/unported-members.js";
import { defineVocabulary, type VocabularyDefinition } from "./vocabulary-definition.js";
import { furtherColumns, storedFeatures } from "./stored-features.js";
import { findConflict, layoutConflict, packingConflict } from "./conflicts.js";
import { DEFAULT_FORMAT, schemaFor, shardFormat, type FormatName } from "../formats/formats.js";
import type { MixtureDefinition } from "./mixtures/definition.js";
import { Mixture } from "./mixtures/mixture.js";
import { mixtureSettings } from "./mixtures/settings.js";

/** Settings that a run may give in place of the problem's own. */
export type SettingOverrides = Partial<ProblemSettings & LaterSettings & VocabularySettings>;

/** "t2t" is Tensor2Tensor's flat folder of shards, and "tfds" TensorFlow Datasets' folder for each version. */
export type Layout = "t2t" | "tfds";

/** Where a dataset's files go. */
interface Placement {
  /** "folder" is the layout of the formats that neither of the other two has. */
  layout: Layout | "folder";
  /** The dataset's own folder within the data folder, if it has one, and the name that its files go by. */
  home: { folder?: string; name: string };
  /** In TensorFlow Datasets' layout, what dataset_info.json holds apart from the splits. */
  tfdsInfo?: TfdsIdentity["info"];
}

export interface Definition extends Placement {
  /** The name that its data goes by, which `datasetFilename` may make another than the problem's. */
  name: string;
  /** "keyed" is for a builder, whose splits and examples are known only once it has run. */
  pipeline: "text" | "keyed" | "mixture";
  /** A mixture has this once its parts have been looked at. Until then, it has no fields. */
  mixture?: MixtureDefinition;
  facts: ProblemFacts;
  settings: AllSettings;
  /** Empty for a problem that is no text problem. */
  fields: Field[];
  /** What is read of each sample beside its fields. */
  columns: ColumnField[];
  /** A text problem has none if its text is stored as it is. */
  vocabulary: VocabularyDefinition | undefined;
  /** Whether the examples come from the problem's own `generateEncodedSamples`. */
  encodesItself: boolean;
  /** Set if the problem that the data is named after has a `preprocessExample`. */
  preprocessedBy?: string;
  steps: StepChoice[];
  format: FormatName;
  needs: Needs;
  /** For a builder, the shard counts that a run asks for, by split. */
  fixedShards?: Record<string, number>;
  /** Things that look like mistakes, but need not be. */
  warnings: string[];
}

export function defineProblem(problem: Problem, overrides: SettingOverrides = {}, layout?: Layout): Definition {
  try {
    if (problem instanceof Mixture) return defineMixture(problem, overrides, layout);
    return problem instanceof KeyedProblem
      ? defineBuilder(problem, overrides, layout)
      : defineOwnProblem(problem, overrides, layout);
  } catch (error) {
    throw fromUserCode(error, `A setting of ${problem.constructor.name} failed`);
  }
}

function inTfdsLayout({ dataset, folder, info }: TfdsIdentity): Placement {
  return { layout: "tfds", home: { folder, name: dataset }, tfdsInfo: info };
}

function placementOf(
  described: Pick<Definition, "name" | "facts" | "fields" | "format">,
  settings: AllSettings,
  layout?: Layout,
): Placement {
  const { name, format } = described;
  if (layout === "tfds") return inTfdsLayout(textIdentity(described, settings));
  if (layout === "t2t" || format === DEFAULT_FORMAT) return { layout: "t2t", home: { name } };
  return { layout: "folder", home: { folder: name, name } };
}

function defineOwnProblem(problem: Problem, overrides: SettingOverrides, layout?: Layout): Definition {
  readSettings(problem, PORTED_RULES, {});
  const name = dataNameOf(problem);
  const fault = faultOfName(name, layout === "tfds");
  const remedy = name === problem.name ? 'Use registerProblem("name")' : "Change what datasetFilename returns";
  if (fault) throw new ProblemError(`"${name}" cannot name a problem: ${fault}. ${remedy}.`);
  if (overrides.steps !== undefined)
    throw new ProblemError(
      `Problem ${name}: steps are code, and cannot be given as a setting of a run. Put them in the class.`,
    );
  const warnings = [...checkSpelling(problem), ...unnamedMembers(problem), ...unportedMembers(problem)];
  const isText = problem instanceof TextProblem;
  if (isText) readSettings(problem, FIELD_RULES, {});
  const facts = readSettings<ProblemFacts>(problem, FACT_RULES, {});
  const chosen = readSettings<AllSettings>(problem, PROBLEM_RULES, overrides);
  // Naming the default changes nothing, so it must not change the recipe.
  const settings = chosen.format === DEFAULT_FORMAT ? { ...chosen, format: undefined } : chosen;
  const { fields, lists } = fieldsOf(problem, isText);
  const described = {
    name,
    facts,
    fields,
    format: settings.format ?? DEFAULT_FORMAT,
  };
  if (isText) warnings.push(...unusedPrefixes(problem, described.fields));
  const definition: Definition = {
    ...described,
    ...placementOf(described, settings, layout),
    pipeline: "text",
    settings,
    columns: [...furtherColumns(settings, fields), ...lists],
    vocabulary: isText ? withSentinels(defineVocabulary(problem, overrides, warnings), settings) : undefined,
    encodesItself: overridesMethod(problem, "generateEncodedSamples"),
    preprocessedBy: name === problem.name && laterMember(problem, "preprocessExample") ? name : undefined,
    steps: chooseSteps(settings, described.fields),
    needs: {},
    warnings,
  };
  const makesOwnIds = definition.encodesItself && !FOR_ANY_TOKENIZER.has(problem.generateEncodedSamples);
  if (makesOwnIds && definition.vocabulary?.tokenizer !== undefined) {
    warnings.push(
      "generateEncodedSamples makes its own ids, and EOS_ID and PAD_ID are not those of a model's tokenizer. " +
        "Its context.encoder is a Tokenizer, which has eosId and framing().",
    );
  }
  const conflict = findConflict(problem, definition);
  if (conflict) throw new ProblemError(`Problem ${name} ${conflict}.`);
  return definition;
}

function defineBuilder(problem: KeyedProblem, overrides: SettingOverrides, layout?: Layout): Definition {
  const { name } = problem;
  const { datasetSplits, format = DEFAULT_FORMAT, ...others } = overrides;
  const stray = Object.entries(others).find(([, value]) => value !== undefined)?.[0];
  if (stray || layout === "t2t") {
    throw new ProblemError(
      `${name} is a builder, so ${stray ? `the setting ${stray}` : "the layout t2t"} does not apply to it.`,
    );
  }
  const identity = problem.identify();
  const definition: Definition = {
    name,
    ...inTfdsLayout(identity),
    pipeline: "keyed",
    facts: readSettings(problem, FACT_RULES, {}),
    settings: readSettings(problem, PROBLEM_RULES, { datasetSplits }),
    fields: [],
    columns: [],
    vocabulary: undefined,
    encodesItself: true,
    steps: [],
    format,
    needs: identity.needs ?? {},
    fixedShards: datasetSplits && Object.fromEntries(datasetSplits.map(({ split, shards }) => [split, shards])),
    warnings: [],
  };
  const conflict = layoutConflict(definition);
  if (conflict) throw new ProblemError(`${name} is a builder, and ${conflict}.`);
  return definition;
}

function defineMixture(problem: Mixture, overrides: SettingOverrides, layout?: Layout): Definition {
  const { name, settled } = problem;
  const fault = faultOfName(name, layout === "tfds");
  if (fault) throw new ProblemError(`"${name}" cannot name a mixture: ${fault}.`);
  const settings = readSettings<AllSettings>(problem, PROBLEM_RULES, mixtureSettings(problem, overrides));
  const facts = { ...readSettings<ProblemFacts>(problem, FACT_RULES, {}), ...settled?.facts };
  const described = { name, facts, fields: settled?.fields ?? [], format: settings.format ?? DEFAULT_FORMAT };
  // That layout describes the features, so it has to wait for them.
  const placement = placementOf(described, settings, layout === "tfds" && !settled ? undefined : layout);
  const definition: Definition = {
    ...described,
    ...placement,
    // Without this, readers of that layout would have the shards take turns, and lose the mixture's order.
    tfdsInfo: placement.tfdsInfo && { ...placement.tfdsInfo, disableShuffling: true },
    pipeline: "mixture",
    mixture: settled,
    settings,
    columns: [],
    vocabulary: undefined,
    encodesItself: false,
    steps: [],
    needs: {},
    warnings: settled?.notices ?? [],
  };
  const conflict = layoutConflict(definition) ?? (settled && packingConflict(definition));
  if (conflict) throw new ProblemError(`Mixture ${name} ${conflict}.`);
  return definition;
}

/** What a format is told of the problem's examples. */
export function schemaOf(definition: Definition, vocabSize: number | undefined): Schema {
  const { packedLength, packedSpacing } = definition.settings;
  return { ...schemaFor(storedFeatures(definition), vocabSize, packedLength), packedSpacing };
}

/** `vocabSize` is undefined while the vocabulary is not known. */
export function refuseUnfitFormat(definition: Definition, vocabSize: number | undefined): void {
  const refusal = shardFormat(definition.format, definition.layout).refusal?.(schemaOf(definition, vocabSize));
  if (!refusal) return;
  // A format's own advice is to join the pairs, which an objective does not allow.
  const why = definition.settings.objective
    ? "it cannot hold the pairs that an objective makes. Use --format=tfrecord, or --format=parquet without packing"
    : refusal;
  throw new ProblemError(`Problem ${definition.name} cannot be written as ${definition.format}: ${why}.`);
}
