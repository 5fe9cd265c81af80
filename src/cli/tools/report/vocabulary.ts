// The report's account of the vocabulary: how it is used, and how it was found.
import type { DatasetStatistics } from "../../../dataset/inspect/statistics.js";
import type { StoredDataset } from "../../../dataset/open/stored-dataset.js";
import type { StoredVocabulary } from "../../../tokenizers/stored.js";
import { formatCount, plural } from "../../../support/format.js";
import { bar, countAndShare, markup, remark, section, table, type Content } from "../../html/markup.js";

const RARE_BELOW = 10;
const COMMONEST_SHOWN = 16;

function charactersPerToken({ splits }: DatasetStatistics, only?: string): Content[][] {
  const { decoded, lengths, name } = splits.find((split) => split.decoded.size > 0) ?? splits[0];
  return [...decoded]
    .filter(([feature]) => feature === (only ?? feature))
    .map(([feature, { characters, ids, examples }]) => {
      const basis = examples < lengths.get(feature)!.size ? `first ${formatCount(examples)} of ${name}` : name;
      return [markup`Characters per token, ${feature} <small>${basis}</small>`, (characters / (ids || 1)).toFixed(2)];
    });
}

/** One for each vocabulary whose ids could be decoded. */
export function vocabularySections(
  { vocabulary, featureVocabularies = {} }: StoredDataset,
  statistics: DatasetStatistics,
): Content[] {
  const decoded = [...new Set(statistics.splits.flatMap(({ decoded }) => [...decoded.keys()]))];
  if (vocabulary)
    return vocabulary.needsCode && decoded.length === 0 ? [] : [vocabularySection(vocabulary, statistics)];
  return decoded.flatMap((feature) => {
    const own = featureVocabularies[feature];
    return own ? [vocabularySection(own, statistics, feature)] : [];
  });
}

function vocabularySection(
  { tokenizer, file, type }: StoredVocabulary,
  statistics: DatasetStatistics,
  feature?: string,
): Content {
  const idCounts = feature === undefined ? statistics.idCounts : statistics.featureIdCounts[feature];
  const { start, end } = tokenizer.framing("one");
  const special = new Set([tokenizer.padId, tokenizer.eosId, ...start, ...end]);
  const ids = Array.from(idCounts.keys()).filter((id) => !special.has(id));
  const used = ids.filter((id) => idCounts[id] > 0).sort((a, b) => idCounts[b] - idCounts[a]);
  const total = used.reduce((sum, id) => sum + idCounts[id], 0);
  const covering = (share: number): number => {
    let entries = 0;
    for (let seen = 0; entries < used.length && seen < share * total; entries++) seen += idCounts[used[entries]];
    return entries;
  };
  const rows = [
    ["Entries that occur", countAndShare(used.length, ids.length)],
    [
      `Entries that occur fewer than ${RARE_BELOW} times`,
      countAndShare(used.filter((id) => idCounts[id] < RARE_BELOW).length, ids.length),
    ],
    ["Entries that make up 90% of the tokens", countAndShare(covering(0.9), ids.length)],
    ...charactersPerToken(statistics, feature),
  ];
  const commonest = used
    .slice(0, COMMONEST_SHOWN)
    .map(
      (id) => markup`<code title="id ${id}: ${plural(idCounts[id], "time")}">${tokenizer.decodeList([id])[0]}</code> `,
    );
  return section(
    feature === undefined ? "vocabulary" : `vocabulary-${feature}`,
    feature === undefined ? "Vocabulary use" : `Vocabulary use: ${feature}`,
    remark(
      `${plural(total, "token")} from ${file ?? (type === "custom" ? "the problem's encoder" : "the 256 bytes")}, without padding and end of sequence.`,
    ),
    table([], rows),
    markup`<p class="commonest"><small>Commonest</small> ${commonest}</p>`,
  );
}

export function searchSection({ tries, minCount, targetSize }: StoredVocabulary): Content {
  if (!tries?.length) return undefined;
  const largest = Math.max(...tries.map(({ size }) => size));
  const rows = tries.map((attempt, step) => [
    markup`${step + 1}${attempt.minCount === minCount && markup` <mark>chosen</mark>`}`,
    formatCount(attempt.minCount),
    formatCount(attempt.size),
    bar(attempt.size, largest),
  ]);
  const aim = targetSize === undefined ? "" : ` The aim was ${formatCount(targetSize)} entries.`;
  return section(
    "search",
    "The search for the min-count",
    remark(`A subword is kept if it occurs at least min-count times.${aim}`),
    table(["Try", "Min-count", "Size", ""], rows),
  );
}
