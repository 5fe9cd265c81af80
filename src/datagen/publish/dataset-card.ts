// README.md. From its YAML header, `datasets.load_dataset` learns which files make each split, and the columns' types.
import { shardFormat } from "../../formats/formats.js";
import { quoted } from "../../formats/python.js";
import type { Column } from "../../formats/tables/columns.js";
import { manifestName } from "../../manifest/file-names.js";
import { schemaOfManifest, shardsOf, type Manifest, type SplitInfo } from "../../manifest/manifest.js";
import { plural } from "../../support/format.js";
import { sha256 } from "../../support/hash.js";
import { openingCode, shardPattern } from "./opening-code.js";
import { mixtureTable } from "../../dataset/mixtures/table.js";

/** `sideFiles` are the names of the other files that lie beside the shards. */
export function datasetCard(manifest: Manifest, sideFiles: string[]): string {
  const { problem, description, homepage, license, citation, splits } = manifest;
  const columns = shardFormat(manifest.format).columns?.(schemaOfManifest(manifest));
  const paragraphs = [
    columns && ["---", ...configLines(manifest), ...featureLines(columns), "---"].join("\n"),
    `# ${problem}`,
    description,
    `t2t-ts wrote this in the format \`${manifest.format}\`. \`${manifestName(problem)}\` has the settings and hashes.`,
    splits.map(({ split, examples }) => `- ${split}: ${plural(examples, "example")}`).join("\n"),
    manifest.mixture && markdownTable(mixtureTable(manifest.mixture)),
    ["```python", ...openingCode(manifest, `path/to/${problem}`, sideFiles), "```"].join("\n"),
    homepage && `Source: ${homepage}`,
    license && `Terms: ${license}`,
    citation && `Cite as: ${citation}`,
  ];
  return `${paragraphs.filter(Boolean).join("\n\n")}\n`;
}

function markdownTable([headings, ...rows]: string[][]): string {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function configLines(manifest: Manifest): string[] {
  // `datasets` keeps a copy of what it has loaded, under the folder's name and a hash of this header. With the shards'
  // hash in the header, it cannot mistake new data for that copy.
  const hashes = shardsOf(manifest).map((shard) => shard.sha256);
  const lines = ["configs:", "- config_name: default", `  description: shards ${sha256(hashes.join(""))}`];
  lines.push("  data_files:");
  // It fails on a split with no examples, so those are left out.
  for (const split of manifest.splits.filter(({ examples }) => examples > 0))
    lines.push(`  - split: ${split.split}`, "    path:", ...pathsOf(split).map((path) => `    - ${quoted(path)}`));
  return lines;
}

function pathsOf({ shards }: SplitInfo): string[] {
  const filled = shards.filter(({ examples }) => examples > 0);
  return filled.length === shards.length ? [shardPattern(shards[0].file)] : filled.map(({ file }) => file);
}

function featureLines(columns: Column[]): string[] {
  const lines = ["dataset_info:", "  features:"];
  for (const { name, type, isList, labels } of columns) {
    lines.push(`  - name: ${quoted(name)}`);
    if (labels) {
      lines.push("    dtype:", "      class_label:", "        names:");
      for (const [id, label] of labels.entries()) lines.push(`          "${id}": ${quoted(label)}`);
    } else {
      lines.push(`    ${isList ? "list" : "dtype"}: ${type}`);
    }
  }
  return lines;
}
