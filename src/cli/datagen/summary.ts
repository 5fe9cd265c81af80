import { manifestName } from "../../manifest/file-names.js";
import type { GenerateResult } from "../../datagen/generate-data.js";
import { openingCode } from "../../datagen/publish/opening-code.js";
import { shardFiles, type SplitInfo, type VocabularyInfo } from "../../manifest/manifest.js";
import { formatBytes, formatCount, formatShare, plural } from "../../support/format.js";
import { vocabularyRows } from "../../tokenizers/stored.js";
import { funnelLines, funnelObject } from "./funnel-text.js";
import { mixtureLines, mixtureObject } from "../../dataset/mixtures/table.js";

const bytesOf = ({ shards }: SplitInfo): number =>
  shards.flatMap(shardFiles).reduce((sum, { bytes }) => sum + bytes, 0);

const briefly = ({ type, size, file, cut }: VocabularyInfo): object => ({ type, size, file, cut });

export function summaryObject(
  { generated, reasons, dataDir, manifest, statistics }: GenerateResult,
  seconds: number,
): object {
  const { problem, vocabulary, featureVocabularies, splits, dropped, notices } = manifest;
  return {
    problem,
    generated,
    reasons,
    dataDir,
    manifest: manifestName(problem),
    vocabulary: vocabulary && briefly(vocabulary),
    featureVocabularies:
      featureVocabularies &&
      Object.fromEntries(Object.entries(featureVocabularies).map(([name, info]) => [name, briefly(info)])),
    splits: Object.fromEntries(
      splits.map((info) => [info.split, { examples: info.examples, shards: info.shards.length, bytes: bytesOf(info) }]),
    ),
    ...statistics,
    dropped,
    cleaning: funnelObject(manifest.cleaning),
    mixture: manifest.mixture && mixtureObject(manifest.mixture),
    notices,
    seconds: Number(seconds.toFixed(3)),
  };
}

export function summaryText(
  { generated, dataDir, manifest, statistics = {} }: GenerateResult,
  seconds: number,
): string {
  const { problem, splits, features, dropped } = manifest;
  if (!generated) return `${problem}: up to date in ${dataDir}; nothing to do. --force rebuilds it.`;
  const rows = splits.map((info): [string, string] => {
    const { examples, shards } = info;
    const files = shards.length === 1 ? shards[0].file : shards[0].file.replace(/\d{5}(?=-of-\d+(\.\w+)?$)/, "*");
    return [
      info.split,
      `${plural(examples, "example")} in ${plural(shards.length, "shard")}, ${formatBytes(bytesOf(info))}: ${files}`,
    ];
  });
  rows.push(...vocabularyRows(manifest));
  const { unknownShare, vocabularyTextShare, fill, truncated } = statistics;
  if (vocabularyTextShare !== undefined && vocabularyTextShare < 1)
    rows.push(["", `built from ${formatShare(vocabularyTextShare)} of the text`]);
  if (unknownShare) rows.push(["unknown", `${formatShare(unknownShare)} of the tokens`]);
  if (fill !== undefined) rows.push(["packs", `${formatShare(fill)} full`]);
  if (truncated) rows.push(["truncated", plural(truncated, "example")]);
  if (features.targets?.type === "class") {
    const { labels } = features.targets;
    rows.push([
      "classes",
      `${formatCount(labels.length)}: ${labels.slice(0, 8).join(", ")}${labels.length > 8 ? ", ..." : ""}`,
    ]);
  }
  for (const [index, line] of (manifest.mixture ? mixtureLines(manifest.mixture) : []).entries())
    rows.push([index === 0 ? "mixture" : "", line]);
  rows.push(...funnelLines(dropped, manifest.cleaning));
  const lines = rows.map(([title, text]) => `  ${title.padEnd(10)}  ${text.replaceAll("\n", "\\n")}`);
  const code = openingCode(manifest, dataDir, manifest.files?.map(({ file }) => file) ?? []);
  const python = code.length > 0 ? ["", "# Open it in Python:", ...code] : [];
  return [`${problem}: written to ${dataDir} in ${seconds.toFixed(1)} s`, ...lines, ...python].join("\n");
}
