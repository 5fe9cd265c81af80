import type { Vocabularies } from "../../manifest/manifest.js";
import type { SettledVocabulary } from "./pipeline.js";

declare module "./pipeline.js" {
  interface SettledVocabulary {
    /** Set if the problem's own object must encode, and not what the files load as. */
    isOwnObject?: boolean;
    /** The hash of the file of that name in the data folder, for a vocabulary that planning settled. */
    existing?: string;
    /** Each text feature's, where they differ. `info` is then that of the largest, and bounds all ids. */
    byFeature?: Record<string, SettledVocabulary>;
  }
}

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
