// The files that come with a dataset and are no part of it.
import { basename } from "node:path";
import { formatByExtension } from "../../sources/files/formats.js";
import { joinPath, parentOf } from "../../storage/paths.js";

/** These are no data beside any kind of file. */
const PAPERWORK = [
  /^_?(readme|licen[cs]e|copying|notice|citation|dataset_infos?)(\.|$)/i,
  /^(_about|_info|classes)\.txt$/i,
  /^(dataset_dict|dataset-metadata)\.json$/,
  /^((md5|sha\d+)sums?|checksums?)(\.txt)?$/i,
  // What a Kaggle competition's answers are to look like.
  /^sample_?submission\./i,
];

/** These could be texts among texts, but are no data beside tables. */
const BESIDE_TABLES = [
  /^(_.*|about|info|labels|label_names|categories|notes|changelog|changes|requirements|vocab)(\.txt)?$/i,
  /\.(md|rst|pdf|html?|py|ipynb|sh|ya?ml|toml|cfg|bib|log|png|jpe?g|gif|svg|md5|sha256|lock)$/i,
];

/** The side files among those of one folder or glob. There are none if that would leave no data. */
export function sideFilesAmong(paths: readonly string[]): Set<string> {
  const savedStates = paths
    .filter((path) => basename(path) === "dataset_info.json")
    .map((path) => joinPath(parentOf(path), "state.json"));
  const isPaperwork = (path: string): boolean => savedStates.includes(path) || matches(path, PAPERWORK);
  const rest = paths.filter((path) => !isPaperwork(path));
  if (rest.length === 0) return new Set();

  const sideFiles = new Set(paths.filter(isPaperwork));
  const texts = rest.filter((path) => (formatByExtension(path) ?? "text") === "text");
  // A few tables among many documents, as in a tree of source code, do not make the documents side files.
  const isBesideTables = texts.length < rest.length && texts.length <= Math.max(5, rest.length - texts.length);
  if (isBesideTables) {
    for (const path of texts) if (matches(path, BESIDE_TABLES)) sideFiles.add(path);
  }
  return sideFiles;
}

function matches(path: string, patterns: readonly RegExp[]): boolean {
  const name = basename(path);
  return patterns.some((pattern) => pattern.test(name));
}
