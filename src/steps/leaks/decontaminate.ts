// Drops training samples that share a run of words with a benchmark, as in Brown et al. 2020, appendix C.
import { isAbsolute, relative } from "node:path";
import { findInputFiles } from "../../sources/files/find-files.js";
import { DatasetSplit } from "../../manifest/constants.js";
import { isLocal } from "../../storage/storages.js";
import { InputError } from "../../support/errors.js";
import { formatCount, plural } from "../../support/format.js";
import { currentSession, withSession } from "../../support/session.js";
import type { Gathered, StepMaker } from "../step.js";
import { textFields, textsIn } from "../texts.js";
import { HashTable } from "../words/hash-table.js";
import { benchmarkItems } from "./benchmark-files.js";
import { BenchmarkIndex, FEWEST_WORDS } from "./benchmark-index.js";

const DEFAULT_NGRAM = 13;

/** Each path's last parts, as few as tell it from the others. A manifest should not hold the machine's folders. */
function shortNames(paths: string[]): string[] {
  for (let parts = 1; ; parts++) {
    const names = paths.map((path) => path.split(/[\\/]/).slice(-parts).join("/"));
    if (new Set(names).size === paths.length) return names;
  }
}

/** A relative name stays relative, so that a run from another folder looks at the file that is there. */
async function filesOf(pattern: string): Promise<string[]> {
  const paths = await findInputFiles(pattern);
  return isLocal(pattern) && !isAbsolute(pattern) ? paths.map((path) => relative(process.cwd(), path)) : paths;
}

async function addFile(index: BenchmarkIndex, path: string, name: string, file: number): Promise<void> {
  let added = 0;
  let tooShort = 0;
  for await (const item of benchmarkItems(path)) {
    if (index.add(item, file)) added++;
    else if (item.trim() !== "") tooShort++;
  }
  if (added === 0) {
    const problem = `it has no text of ${FEWEST_WORDS} words or more, so --decontaminate has nothing to look for.`;
    throw new InputError({ file: path }, `${problem} Name the benchmark's own files.`);
  }
  if (tooShort === 0) return;
  currentSession().notice(
    `Looked for ${plural(added, "text")} of ${name}, and not for ${formatCount(tooShort)} of under ${FEWEST_WORDS} words.`,
  );
}

async function gather(patterns: string[], ngram: number): Promise<Gathered> {
  const paths = new Set<string>();
  for (const pattern of patterns) for (const path of await filesOf(pattern)) paths.add(path);
  const names = shortNames([...paths]);
  const index = new BenchmarkIndex(ngram);
  for (const [at, path] of [...paths].entries()) await addFile(index, path, names[at], at + 1);
  const { buffer, byteOffset, byteLength } = index.table.contents();
  return { bytes: new Uint8Array(buffer, byteOffset, byteLength), reasons: names.map((name) => `overlaps ${name}`) };
}

export const decontaminateStep: StepMaker = (settings, allFields) => {
  const ngram = (settings.ngram as number | null) ?? DEFAULT_NGRAM;
  const fields = textFields("decontaminate", allFields);
  let index: BenchmarkIndex;
  let reasons: string[];
  return {
    // The run's options for reading are meant for its data. A benchmark's broken row must not be passed over.
    gather: () =>
      withSession({ ...currentSession(), encoding: undefined, onError: "fail", dropped() {} }, () =>
        gather(settings.files as string[], ngram),
      ),

    load(gathered) {
      index = new BenchmarkIndex(ngram, new HashTable(new Int32Array(new Uint8Array(gathered!.bytes).buffer)));
      reasons = gathered!.reasons;
    },

    apply(sample, { split }) {
      if (split !== DatasetSplit.TRAIN) return sample;
      let file = Infinity;
      for (const field of fields) for (const text of textsIn(sample, field)) file = Math.min(file, index.find(text));
      return file === Infinity ? sample : reasons[file - 1];
    },
  };
};
