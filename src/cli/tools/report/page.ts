// One page that holds all it needs, and no path of the machine that made it.
import { createHash } from "node:crypto";
import { splitBytes } from "../../../dataset/read/shards.js";
import type { DatasetStatistics } from "../../../dataset/inspect/statistics.js";
import type { StoredDataset } from "../../../dataset/open/stored-dataset.js";
import { droppedOutsideSteps, funnelRows } from "../../../manifest/cleaning.js";
import { readInto, withFile } from "../../../support/files.js";
import { formatBytes, formatCount, plural } from "../../../support/format.js";
import { PACKAGE_VERSION } from "../../../support/version.js";
import { cleaningSection, faultsSection } from "./cleaning.js";
import { classSections, examplesSection, realsSection, repeatsSection } from "./contents.js";
import { LIMIT_SCRIPT, lengthsSection, limitsSection } from "./lengths.js";
import { Markup, markup, remark, type Content } from "../../html/markup.js";
import { STYLE } from "./style.js";
import { searchSection, vocabularySections } from "./vocabulary.js";

const START =
  '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="t2t report">';

/** Should an escape ever be missed, the browser still runs no other script and fetches nothing. */
const POLICY =
  "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; " +
  `script-src 'sha256-${createHash("sha256").update(LIMIT_SCRIPT).digest("base64")}'`;

export function isReport(path: string): boolean {
  const head = Buffer.alloc(START.length);
  withFile(path, "r", (descriptor) => readInto(descriptor, head, 0));
  return head.toString() === START;
}

function keyFigures(dataset: StoredDataset, { splits }: DatasetStatistics): Content {
  const figure = (count: number, what: string, detail: string): Markup =>
    markup`<div class="card"><b>${formatCount(count)}</b>${what}<br><small>${detail}</small></div>`;
  const { vocabulary, dropped, cleaning, isPacked } = dataset;
  const cleaned = cleaning ? funnelRows(cleaning).reduce((sum, row) => sum + row.dropped, 0) : undefined;
  return [
    splits.map(({ name, examples, records }, index) => {
      const stored = dataset.splits[index];
      const files = `${plural(stored.shards.length, "shard")}, ${formatBytes(splitBytes(stored))}`;
      return figure(
        examples,
        `${name} ${examples === 1 ? "example" : "examples"}`,
        isPacked ? `${plural(records, "pack")} in ${files}` : files,
      );
    }),
    vocabulary &&
      figure(
        vocabulary.size,
        "vocabulary entries",
        vocabulary.type === "character" ? "one for each byte" : vocabulary.type,
      ),
    cleaned !== undefined && figure(cleaned, "dropped", "by the cleaning steps"),
    droppedOutsideSteps(dropped, cleaning).map(([reason, count]) => figure(count, "dropped", reason)),
  ];
}

export function reportPage(dataset: StoredDataset, statistics: DatasetStatistics, maxLength?: number): string {
  const { name, description, license, notes, vocabulary } = dataset;
  const { splits } = statistics;
  const stack = (...sections: Content[]): Content =>
    sections.flat().some(Boolean) && markup`<div class="stack">${sections}</div>`;
  return markup`${new Markup(START)}
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${name}: dataset report</title>
<style>${new Markup(STYLE)}</style></head>
<body><header><h1>${name}</h1>${description && markup`<p>${description}</p>`}${notes.map(remark)}</header>
<div class="figures">${keyFigures(dataset, statistics)}</div>
<main>${[
    cleaningSection(dataset),
    classSections(dataset, splits),
    realsSection(dataset, splits),
    lengthsSection(dataset, splits),
    stack(limitsSection(splits, maxLength), ...vocabularySections(dataset, statistics)),
    stack(repeatsSection(splits), faultsSection(dataset, splits), vocabulary && searchSection(vocabulary)),
    examplesSection(dataset, splits),
  ]}</main>
<footer>${license && `The data's terms: ${license} · `}Made by t2t-ts ${PACKAGE_VERSION}</footer>
<script>${new Markup(LIMIT_SCRIPT)}</script></body></html>
`.html;
}
