// Opens the dataset that a tool's flags name.
import type * as ProblemCode from "../../builder/problem-code.js";
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import { tell } from "../output.js";

/** The file or folder that `--vocab` stands for. */
export async function locateVocab(given: string | undefined): Promise<string | undefined> {
  return given === undefined ? undefined : (await import("../../tokenizers/locate.js")).locateTokenizer(given);
}

export interface ChosenDataset {
  data_dir: string;
  problem?: string;
  vocab?: string;
  t2t_usr_dir?: string;
}

async function loadProblems(name: string, { t2t_usr_dir: userDir }: ChosenDataset): Promise<typeof ProblemCode> {
  if (userDir) await (await import("../../problem/loading/user-dir.js")).loadUserDir(userDir);
  await (await import("../../problem/registry/problem-registry.js")).loadCatalogue([name]);
  return import("../../builder/problem-code.js");
}

/** The name that the files of `--problem` go by. No problem is loaded for a dataset that is there under its own. */
export async function storedNameFor(name: string, flags: ChosenDataset): Promise<string> {
  const [{ hasFlatDataset }, { absolutePath }] = await Promise.all([
    import("../../dataset/open/open.js"),
    import("../../storage/paths.js"),
  ]);
  if (!flags.t2t_usr_dir && hasFlatDataset(absolutePath(flags.data_dir), name)) return name;
  return (await loadProblems(name, flags)).storedNameOf(name);
}

/** Opens the dataset, and says on stderr what had to be assumed. */
export async function openChosen(flags: ChosenDataset): Promise<StoredDataset> {
  const { openDataset } = await import("../../dataset/open/open.js");
  const storedName = flags.problem && (await storedNameFor(flags.problem, flags));
  let dataset = openDataset(flags.data_dir, storedName, { vocabFile: await locateVocab(flags.vocab) });
  const name = flags.problem ?? dataset.name;
  const vocabularies = [dataset.vocabulary, ...Object.values(dataset.featureVocabularies ?? {})];
  if (flags.t2t_usr_dir || storedName !== flags.problem || vocabularies.some((each) => each?.needsCode))
    dataset = await (
      await loadProblems(name, flags)
    ).withProblemCode(dataset, name, { dataDir: flags.data_dir, vocabFile: flags.vocab });
  for (const note of dataset.notes) tell(note);
  if (dataset.preprocessExample ?? dataset.preprocessedBy)
    tell(`These are the stored examples. load and the trainer pass them through the preprocessExample of ${name}.`);
  return dataset;
}
