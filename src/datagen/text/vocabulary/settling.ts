// One of the vocabularies of ./by-feature.ts: built, found in the data folder, or kept from an encoder.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { TokenTable } from "../../../../encoders/core/token-table.js";
import type { TokenizerFile } from "../../../../encoders/core/tokenizer.js";
import { sourcePaths } from "../../../../encoders/core/vocabulary-file.js";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import { DatasetSplit } from "../../../manifest/constants.js";
import { DatasetError } from "../../../manifest/errors.js";
import type { VocabularyInfo } from "../../../manifest/manifest.js";
import type { SampleContext, Samples } from "../../../problem/context.js";
import { ProblemError, fromUserCode } from "../../../problem/errors.js";
import { refuseSpecialTokens } from "../../../problem/ported/feature-encoders.js";
import { isNumeric } from "../../../problem/fields.js";
import { defaultVocabFilename, type TextProblem } from "../../../problem/kinds/text-problem.js";
import { seededGenerators } from "../../../problem/random/seeding.js";
import { vocabularySkipsHeldOut } from "../../../problem/splits.js";
import { vocabularyOwner, type VocabularyDefinition } from "../../../problem/vocabulary-definition.js";
import { exists, hashIfPresent } from "../../../storage/files.js";
import { joinPath } from "../../../storage/paths.js";
import { uniqueSuffix } from "../../../support/files.js";
import { sha256 } from "../../../support/hash.js";
import { loadedVocabularies } from "../../../tokenizers/open-vocabulary.js";
import { describeEncoder, type FeatureEncoder } from "../../../tokenizers/own-encoder.js";
import { readTokenizerFile, tokenizerOptionsOf } from "../../../tokenizers/stored.js";
import type { Planning, SettledVocabulary } from "../../job/pipeline.js";
import { SpillingCounter, type CountFile } from "../counts/count-files.js";
import { roomFor } from "../counts/fitting.js";
import { trainTokenizer } from "../counts/training.js";
import { BATCH_WEIGHT, TextBatchBuilder } from "../read/sample-batch.js";
import { originOfFile, type VocabularyOrigin } from "./origin.js";
import { pinTokenizer, readyVocabulary } from "./ready.js";

/** Of the memory. The rest is for the text that is being read. */
const SHARE_FOR_COUNTING = 0.7;
/** A dry run builds its vocabularies from this many samples at most. */
const TRIED_SAMPLES = 100_000;

export interface VocabularyOrder {
  /** Its `fields` are those whose text it is built from, unless there are `texts`. */
  vocabulary: VocabularyDefinition;
  /** What the folder of a tokenizer's copy is named after. */
  label: string;
  texts?(context: SampleContext): Samples<string>;
}

function trainingContext({ recorder, options, recipe }: Planning, provider: string, part?: number): SampleContext {
  const generators = seededGenerators(BigInt(options.seed), DatasetSplit.TRAIN, part);
  const sourceVersion = recipe.sourceVersions[provider];
  return { ...recorder.context, ...generators, split: DatasetSplit.TRAIN, part: undefined, sourceVersion };
}

/** The train split's samples, of all parts. There are no encoders yet, and asking for one throws `withoutEncoders`. */
export async function* trainingSamples(
  planning: Planning,
  provider: TextProblem<unknown>,
  method: "generateSamples" | "generateEncodedSamples",
  withoutEncoders?: Error,
): AsyncGenerator<unknown, void> {
  const { recorder } = planning;
  const missing = new Proxy(
    {},
    {
      get: () => {
        throw withoutEncoders;
      },
    },
  ) as never;
  recorder.countsDrops = false;
  try {
    const parts = provider.parts ? [...(await provider.parts(trainingContext(planning, provider.name)))] : [undefined];
    for (const [index, part] of parts.entries()) {
      const context = { ...trainingContext(planning, provider.name, provider.parts && index), part };
      yield* await provider[method]({ ...context, ...{ encoder: missing, encoders: missing } });
    }
  } catch (error) {
    throw fromUserCode(error, `Problem ${provider.name}, split train: ${method} failed`);
  } finally {
    recorder.countsDrops = true;
  }
}

async function countPieces(
  planning: Planning,
  { vocabulary, texts }: VocabularyOrder,
  folder: string,
): Promise<CountFile[]> {
  const { definition, options, problem } = planning;
  if (!texts && vocabularySkipsHeldOut(definition.settings)) {
    throw new ProblemError(
      `Problem ${definition.name} holds samples out, and with featureEncoders they cannot be kept from the vocabulary. ` +
        "Generate each split, or give the vocabulary a generateTextForVocab.",
    );
  }
  const owner = vocabularyOwner(problem as TextProblem<unknown>);
  const fields = texts ? [] : vocabulary.fields.filter((field) => !isNumeric(field));
  const builder = new TextBatchBuilder(fields, options.maxSampleBytes);
  const table = new TokenTable();
  const newFile = (): string => join(folder, `counts-${uniqueSuffix()}`);
  const counter = new SpillingCounter(table, SHARE_FOR_COUNTING * roomFor(options.maxMemory), newFile);
  const count = (): void => {
    tokenizerKind(vocabulary.vocabType).training!.split(builder.take(), table, vocabulary);
    table.forgetNumbers();
    counter.makeRoom();
  };
  const limit = Math.min(
    (texts ? undefined : vocabulary.maxSamplesForVocab) ?? Infinity,
    (vocabulary.owner === definition.name ? options.maxCases : undefined) ?? Infinity,
    options.dryRunDir === undefined ? Infinity : TRIED_SAMPLES,
  );
  const place = { problem: owner.name, split: DatasetSplit.TRAIN, sample: 0 };
  try {
    const samples = texts
      ? await texts(trainingContext(planning, owner.name))
      : trainingSamples(planning, owner, "generateSamples");
    for await (const sample of samples) {
      place.sample++;
      builder.add(sample, place);
      if (builder.weight >= BATCH_WEIGHT) count();
      if (place.sample === limit) break;
    }
  } catch (error) {
    throw fromUserCode(error, `Problem ${owner.name}: generateTextForVocab failed`);
  }
  count();
  return place.sample === 0 ? [] : counter.finish();
}

/** Copies the file to the job's folder, so that all units use the same one. */
function pinned(
  { jobFolder, definition }: Planning,
  info: VocabularyInfo,
  { bytes }: TokenizerFile,
  { origin, existing }: VocabularyOrigin,
): SettledVocabulary {
  const path = join(jobFolder, "vocabularies", sha256(bytes));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  const owner = definition.vocabulary!.owner;
  return { info: { ...info, sha256: sha256(bytes), origin, owner }, paths: [path], existing };
}

export async function buildVocabulary(planning: Planning, order: VocabularyOrder): Promise<SettledVocabulary> {
  const folder = join(planning.jobFolder, "counts");
  mkdirSync(folder, { recursive: true });
  try {
    return await buildIn(folder, planning, order);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function buildIn(folder: string, planning: Planning, order: VocabularyOrder): Promise<SettledVocabulary> {
  const { definition, options, recorder, tell } = planning;
  const { vocabulary } = order;
  const { vocabType: type, vocabFilename: file } = vocabulary;
  const kind = tokenizerKind(type);
  if (vocabulary.tokenizer !== undefined || !kind.training)
    return (await readyVocabulary(planning, vocabulary, order.label))!.settled;

  const path = joinPath(options.dataDir, file);
  const info = { type, file, ...tokenizerOptionsOf(vocabulary) };
  const chosen = originOfFile(planning, file);
  const counts = chosen.origin === "built" ? await countPieces(planning, order, folder) : undefined;
  // A problem may write its vocabulary while it generates samples, as Tensor2Tensor's do.
  if (!counts || (chosen.existing === undefined && exists(path))) {
    tell(`Using the vocabulary ${file} that is in the data folder.`);
    recorder.context.dependsOn(path);
    const found = readTokenizerFile(path);
    const { vocabSize } = kind.load([found], vocabulary, (warning) =>
      recorder.context.notice(warning.replace(path, file)),
    );
    return pinned(planning, { ...info, size: vocabSize }, found, counts ? { origin: "found" } : chosen);
  }
  if (counts.length === 0)
    throw new ProblemError(`Problem ${definition.name} has no training text to build ${file} from.`);
  const notice = (message: string): void => recorder.context.notice(`${file}: ${message}`);
  const { maxMemory, workers: threads } = options;
  const scratchFolder = (): string => mkdtempSync(join(folder, "scratch-"));
  const { tokenizer, ...search } = trainTokenizer(counts, vocabulary, { maxMemory, threads, scratchFolder, notice });
  if (search.cut) recorder.log.tallies.cutVocabularies = 1;
  return pinned(planning, { ...info, size: tokenizer.vocabSize, ...search }, tokenizer.files[0], chosen);
}

/** Saves what can be saved of an encoder. `feature` is undefined for the problem's common one. */
export function keepEncoder(
  planning: Planning,
  encoder: FeatureEncoder,
  feature: string | undefined,
): SettledVocabulary {
  const { definition, options, recorder } = planning;
  const { owner, vocabFilename, vocabType, approxVocabSize } = definition.vocabulary!;
  const label = feature === undefined ? definition.name : `${definition.name}.${feature}`;
  if (feature === undefined) refuseSpecialTokens(definition.vocabulary!);
  const loaded = loadedVocabularies.get(encoder);
  if (loaded) return pinTokenizer(planning, loaded, label).settled;
  if ("framing" in encoder)
    throw new ProblemError(
      `Problem ${definition.name}: a Tokenizer can be an encoder only as loadTokenizer returns it.`,
    );

  const { info: described, files, isPlain } = describeEncoder(encoder);
  const info = { ...described, firstFeature: described.needsCode && feature };
  const isOwnObject = !isPlain;
  if (files.length === 0) return { info: { ...info, owner }, paths: [], isOwnObject };
  const source = sourcePaths.get(encoder);
  if (source !== undefined && resolve(dirname(source)) === options.dataDir) {
    const file = basename(source);
    const { origin, existing } = originOfFile(planning, file);
    // The problem may have loaded a copy that we saved, which stays ours.
    const chosen = { origin: origin === "built" && existing ? origin : ("found" as const), existing };
    recorder.context.dependsOn(source);
    return { ...pinned(planning, { ...info, file }, readTokenizerFile(source), chosen), isOwnObject };
  }
  if (source !== undefined) recorder.context.dependsOn(source);

  const isNamed = feature === undefined && vocabFilename !== defaultVocabFilename(owner, vocabType, approxVocabSize);
  const file =
    isNamed || (feature === undefined && info.type === vocabType) ? vocabFilename : `vocab.${label}.${info.type}`;
  const chosen = originOfFile(planning, file);
  const path = joinPath(options.dataDir, file);
  if (chosen.origin !== "built") recorder.context.dependsOn(path);
  const isInTheWay = chosen.origin !== "built" && hashIfPresent(path) !== sha256(files[0].bytes);
  if (isInTheWay && definition.home.folder === undefined)
    throw new DatasetError(`The encoder of ${label} is saved as ${path}, where another file is. Move that away.`);
  return { ...pinned(planning, { ...info, file }, files[0], isInTheWay ? { origin: "built" } : chosen), isOwnObject };
}
