// What reading a dataset takes from its problem's code: the name of its files, its encoders and its `preprocessExample`.
import { join } from "node:path";
import type { Tokenizer } from "../../encoders/core/tokenizer.js";
import { encodedView } from "../dataset/open/feature-views.js";
import { NEEDS_CODE } from "../dataset/open/from-manifest.js";
import { vocabularyOfFeature, type StoredDataset } from "../dataset/open/stored-dataset.js";
import { splitVersion } from "../dataset/open/tfds-folders.js";
import { DownloadManager } from "../download/download-manager.js";
import { DatasetError } from "../manifest/errors.js";
import type { VocabularyInfo } from "../manifest/manifest.js";
import { parseProblemName, storedFeatureOf } from "../manifest/problem-names.js";
import type { Preprocessor } from "../manifest/reading.js";
import type { ProblemContext } from "../problem/context.js";
import { ProblemError, fromUserCode } from "../problem/errors.js";
import { hasEncoders, tokenizersFromCode } from "../problem/ported/feature-encoders.js";
import type { ExampleLists, PortedMembers } from "../problem/kinds/ported-members.js";
import { TextProblem } from "../problem/kinds/text-problem.js";
import { dataNameOf, laterMember, namedMembers } from "../problem/overrides.js";
import { getProblem, problemRegistry, splitRegisteredName } from "../problem/registry/problem-registry.js";
import { DOWNLOADS_FOLDER, defaultTmpDir } from "../support/own-output.js";
import { withUnlistedEncoders } from "./unlisted-encoders.js";

/** No problem is made unless it has the member, so that stored data opens whatever a constructor needs. */
function portedMember<Name extends keyof PortedMembers>(name: string, member: Name): PortedMembers[Name] | undefined {
  const { registered } = splitRegisteredName(name);
  const prototype = problemRegistry.find(registered)?.value.prototype as object | undefined;
  if (!prototype || !namedMembers(prototype).includes(member)) return undefined;
  return laterMember(getProblem(registered), member) as PortedMembers[Name] | undefined;
}

/** `name` with the problem's `datasetFilename` in place of its own name. A suffix such as `_rev` stays. */
export function storedNameOf(name: string): string {
  if (!portedMember(name, "datasetFilename")) return name;
  const { registered } = splitRegisteredName(name);
  return dataNameOf(getProblem(registered)) + name.slice(registered.length);
}

export function preprocessorOf(name: string): Preprocessor | undefined {
  const method = portedMember(name, "preprocessExample");
  if (!method) return undefined;
  return (example, mode, hparams, convert) => {
    try {
      return [method(example as ExampleLists, mode, { ...hparams })].flat().map(convert);
    } catch (error) {
      const doing = `Problem ${name}: preprocessExample failed`;
      const failure = fromUserCode(error, doing);
      throw failure === error ? new ProblemError(`${doing}: ${failure.message}`, { cause: error }) : failure;
    }
  };
}

interface CodeFolders {
  dataDir: string;
  tmpDir?: string;
  /** A vocabulary that the user has named comes before what the problem says of shards with no manifest. */
  vocabFile?: string;
}

function readingContext({ dataDir, tmpDir = defaultTmpDir() }: CodeFolders): ProblemContext {
  const ignore = (): void => {};
  const downloads = new DownloadManager({ downloadDir: join(tmpDir, DOWNLOADS_FOLDER) });
  return { dataDir, tmpDir, downloads, dependsOn: ignore, notice: ignore, dropped: ignore };
}

/** The problem's own encoders for these features, as `name` reads them. There are none if its code is not loaded. */
export async function encodersOfProblem(
  name: string,
  vocabularies: Record<string, VocabularyInfo>,
  folders: CodeFolders,
): Promise<Record<string, Tokenizer>> {
  const { registered } = splitRegisteredName(name);
  const wanted = Object.entries(vocabularies);
  const problem = wanted.length > 0 && problemRegistry.find(registered) ? getProblem(registered) : undefined;
  if (!(problem instanceof TextProblem) || !hasEncoders(problem)) return {};
  const stored = (feature: string): string => storedFeatureOf(parseProblemName(splitVersion(name).name), feature);
  const asStored = Object.fromEntries(wanted.map(([feature, info]) => [stored(feature), info]));
  const tokenizers = await tokenizersFromCode(problem, readingContext(folders), asStored);
  return Object.fromEntries(wanted.map(([feature]) => [feature, tokenizers[stored(feature)]]));
}

/** `dataset`, as the problem `name` reads it. */
export async function withProblemCode(
  dataset: StoredDataset,
  name: string,
  folders: CodeFolders,
): Promise<StoredDataset> {
  const encoded = [...dataset.features].flatMap(([feature, { kind, isLabel }]) => {
    const vocabulary = kind === "text" || isLabel ? vocabularyOfFeature(dataset, feature) : undefined;
    return vocabulary ? [[feature, vocabulary] as const] : [];
  });
  const tokenizers = await encodersOfProblem(
    name,
    Object.fromEntries(encoded.filter(([, { needsCode }]) => needsCode)),
    folders,
  );
  const preprocessExample = preprocessorOf(name);
  const isOwnName = storedNameOf(name) === name;
  const read = { ...dataset, preprocessExample, dataDir: folders.dataDir, problem: isOwnName ? undefined : name };
  if (!isOwnName) read.preprocessedBy = undefined;
  if (Object.keys(tokenizers).length === 0) {
    if (folders.vocabFile) return read;
    return (await withUnlistedEncoders(read, () => readingContext(folders))) ?? read;
  }

  const features = new Map(dataset.features);
  const vocabularies = encoded.map(([feature, stored]) => {
    const vocabulary = feature in tokenizers ? { ...stored, tokenizer: tokenizers[feature] } : stored;
    features.set(
      feature,
      encodedView({ ...vocabulary, needsCode: undefined }, vocabulary.size, features.get(feature)!.isLabel),
    );
    return [feature, vocabulary] as const;
  });
  const notes = dataset.notes.filter((note) => note !== NEEDS_CODE);
  if (dataset.vocabulary) return { ...read, features, notes, vocabulary: vocabularies[0][1] };
  return { ...read, features, notes, featureVocabularies: Object.fromEntries(vocabularies) };
}

export function requirePreprocessing(dataset: StoredDataset): StoredDataset {
  if (dataset.preprocessedBy === undefined || dataset.preprocessExample) return dataset;
  throw new DatasetError(
    `${dataset.name} is read through its problem's preprocessExample, which is not loaded. ` +
      "Name the folder of its code with userDir (--t2t_usr_dir). If it has none any more, generate the data again.",
  );
}
