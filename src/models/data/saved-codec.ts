// The codec of a model on disk. Most need only their folder, and some the code of their problem too.
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import type { VocabularyInfo } from "../../manifest/manifest.js";
import { loadCatalogue } from "../../problem/registry/problem-registry.js";
import { encodersOfProblem, preprocessorOf } from "../../builder/problem-code.js";
import { ModelError } from "../errors.js";
import { readVocabularyFiles, type ModelDescription } from "../saved/model-folder.js";
import { Codec } from "./codec.js";
import { loadVocabulary, splitVocabularyFiles, type VocabularyFormat } from "./vocabulary.js";

/** As far as they can be had without the problem's code. */
export function savedTokenizers(
  folder: string,
  description: ModelDescription,
): { main: Tokenizer; inputs?: Tokenizer } {
  const { text } = description;
  const files = splitVocabularyFiles(readVocabularyFiles(folder, description));
  const inputs = text.inputVocabulary && loadVocabulary(text.inputVocabulary, files.inputs, folder);
  return { main: loadVocabulary(text, files.main, folder), inputs };
}

export async function savedCodec(folder: string, description: ModelDescription): Promise<Codec> {
  const { text, problem, task } = description;
  const { main, inputs } = savedTokenizers(folder, description);
  if (text.dataDir === undefined) return new Codec(text, main, { inputTokenizer: inputs });

  await loadCatalogue([problem]);
  const mainFeature = task.kind === "class" ? "inputs" : "targets";
  const formats: [string, VocabularyFormat | undefined][] = [
    [mainFeature, text],
    ["inputs", text.inputVocabulary],
  ];
  const wanted = formats.flatMap(([feature, format]) =>
    format?.code ? [[feature, format.code as VocabularyInfo] as const] : [],
  );
  const own = await encodersOfProblem(problem, Object.fromEntries(wanted), { dataDir: text.dataDir });
  const preprocessExample = text.isPreprocessed ? preprocessorOf(problem) : undefined;
  if (wanted.some(([feature]) => !own[feature]) || (text.isPreprocessed && !preprocessExample)) {
    throw new ModelError(
      `${folder} needs the ${text.isPreprocessed ? "preprocessExample" : "encoders"} of the problem ${problem}. ` +
        "Name the folder of its code with --t2t_usr_dir, or with userDir.",
    );
  }
  return new Codec(text, own[mainFeature] ?? main, {
    inputTokenizer: inputs && (own.inputs ?? inputs),
    preprocessExample,
  });
}
