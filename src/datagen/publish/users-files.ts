// A problem's own folder has a plain name, and its files have the names that a repository on the Hub has too. So the
// folder may well be the user's, and may even be the input. Nothing of theirs is replaced there, with --force or without.
import { realpathSync } from "node:fs";
import { sep } from "node:path";
import { DatasetError } from "../../manifest/errors.js";
import { CARD_FILE, manifestName } from "../../manifest/file-names.js";
import { listedFiles, type Manifest } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import { exists, hashIfPresent, namesIn } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { isLocal } from "../../storage/storages.js";
import { localPath } from "../job/work-log.js";
import type { RunOptions } from "../options.js";
import { homeFolder } from "./home.js";
import { layoutOf } from "./layouts.js";

/** A hidden file, or a version of the same problem in TensorFlow Datasets' layout. */
const HARMLESS = /^\.|^\d+\.\d+\.\d+$/;
const GO_ELSEWHERE = "Name another --data_dir, or with --from another --problem";

/** `names` are files that the job will write, apart from those that the layout claims. */
export function refuseUsersFiles(
  definition: Definition,
  { dataDir }: RunOptions,
  previous: Manifest | undefined,
  names: string[] = [],
): void {
  const layout = layoutOf(definition);
  if (!layout.sparesUsersFiles) return;
  const folder = homeFolder(definition, dataDir);
  const { name } = definition.home;
  const ours = new Set([manifestName(name), ...listedFiles(previous)]);
  const isInTheWay = (file: string): boolean =>
    previous ? layout.claims(file, name) || file === CARD_FILE || names.includes(file) : !HARMLESS.test(file);
  const foreign = namesIn(folder).find((file) => !ours.has(file) && isInTheWay(file));
  if (foreign !== undefined) {
    throw new DatasetError(
      `${name} would be written to ${folder}, which has files that no manifest lists, such as ${foreign}. ` +
        `They are kept, even with --force. ${GO_ELSEWHERE}, or move them away.`,
    );
  }
  const written = previous?.files?.find(({ file }) => file === CARD_FILE)?.sha256;
  const card = joinPath(folder, CARD_FILE);
  if (written !== undefined && (hashIfPresent(card) ?? written) !== written) {
    throw new DatasetError(
      `${card} has been edited, and new data needs a new one. Move it away, and copy your changes back afterwards.`,
    );
  }
}

/** `inputs` are portable paths. */
export function refuseInputsAtHome(definition: Definition, options: RunOptions, inputs: string[]): void {
  const folder = homeFolder(definition, options.dataDir);
  if (!layoutOf(definition).sparesUsersFiles || !exists(folder)) return;
  const asFolder = (path: string): string => (isLocal(path) ? realpathSync(path) + sep : `${path}/`);
  const home = asFolder(folder);
  const input = inputs
    .map((path) => localPath(path, options))
    .find((path) => isLocal(path) === isLocal(folder) && exists(path) && asFolder(path).startsWith(home));
  if (input === undefined) return;
  throw new DatasetError(
    `${definition.name} would be written to ${folder}, and is read from ${input}. ${GO_ELSEWHERE}.`,
  );
}
