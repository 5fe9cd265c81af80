// A job's vocabularies as a list, and as a manifest describes them.
import type { Vocabularies } from "../../manifest/manifest.js";
import type { SettledVocabulary } from "./pipeline.js";

export function distinctVocabularies(settled: SettledVocabulary | undefined): SettledVocabulary[] {
  const all = settled?.byFeature ? Object.values(settled.byFeature) : settled ? [settled] : [];
  return [...new Map(all.map((each) => [JSON.stringify(each.info), each])).values()];
}

/** What a manifest says of them. */
export function vocabularyEntries(settled: SettledVocabulary | undefined): Vocabularies {
  if (distinctVocabularies(settled).length < 2) return { vocabulary: settled?.info };
  const entries = Object.entries(settled!.byFeature!).map(([name, { info }]) => [name, info]);
  return { featureVocabularies: Object.fromEntries(entries) };
}

/** The key under which a job keeps this vocabulary's tokenizer. */
export function loadedTokenizerKey(info: SettledVocabulary["info"]): string {
  return `tokenizer ${JSON.stringify(info)}`;
}
