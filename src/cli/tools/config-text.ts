import { examineDataset, onlyDataset } from "../../dataset/open/open.js";
import { DatasetError } from "../../manifest/errors.js";
import { readManifest } from "../../manifest/manifest.js";
import { configOfManifest } from "../datagen/stored-config.js";

/** It needs only the manifest, so it also serves a dataset whose shards are lost. */
export function configText(dataDir: string, problem: string | undefined): string {
  const { folder, name } = examineDataset(dataDir, problem ?? onlyDataset(dataDir));
  // In TensorFlow Datasets' layout, the manifest's name has no config or version.
  const manifest = readManifest(folder, name.replace(/[/:].*/, ""));
  if (!manifest) throw new DatasetError(`${name} in ${folder} has no manifest, so its flags are not known.`);
  return JSON.stringify(configOfManifest(manifest), undefined, 2);
}
