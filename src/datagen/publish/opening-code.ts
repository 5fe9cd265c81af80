// The lines of Python that open a dataset in a folder of its own. The summary and the dataset card show them.
import { shardFormat, tfdsFormat } from "../../formats/formats.js";
import { quoted, type PythonCode } from "../../formats/python.js";
import { DATASET_INFO_FILE } from "../../manifest/file-names.js";
import { schemaOfManifest, type Manifest } from "../../manifest/manifest.js";
import { isLocal } from "../../storage/storages.js";

const TOKENIZER_FILES = ["tokenizer.json", "tokenizer_config.json"];

const TOKENIZER_CODE: PythonCode = {
  imports: ["from transformers import AutoTokenizer"],
  lines: ["tokenizer = AutoTokenizer.from_pretrained(folder)"],
};

const TFDS_CODE: PythonCode = {
  imports: ["import tensorflow_datasets as tfds"],
  lines: ["splits = tfds.builder_from_directory(folder).as_data_source()"],
};

/** `train-00000-of-00010.bin` gives `train-*-of-00010.bin`. */
export function shardPattern(file: string): string {
  return file.replace(/\d{5}(?=-of-)/, "*");
}

/** None for TFRecords. `sideFiles` are the names of the files that lie beside the shards. */
export function openingCode(manifest: Manifest, folder: string, sideFiles: string[]): string[] {
  const parts = partsOf(manifest, sideFiles);
  if (parts.length === 0) return [];
  const folderLine = isLocal(folder)
    ? `folder = ${quoted(folder)}`
    : `folder = ${quoted(manifest.problem)}  # a local copy of ${quoted(folder)}`;
  return [...parts.flatMap(({ imports }) => imports), folderLine, ...parts.flatMap(({ lines }) => lines)];
}

function partsOf(manifest: Manifest, sideFiles: string[]): PythonCode[] {
  const { format, splits } = manifest;
  if (format === undefined) return [];
  if (sideFiles.includes(DATASET_INFO_FILE) && tfdsFormat(format)) return [TFDS_CODE];
  const filled = splits.filter(({ examples }) => examples > 0);
  const [shown] = [...filled.filter(({ split }) => split === "train"), ...filled, ...splits];
  const shards = shardPattern(shown.shards[0].file).replace(/\..*/, "");
  const code = shardFormat(format).python?.({ schema: schemaOfManifest(manifest), shards });
  if (!code) return [];
  return sideFiles.some((file) => TOKENIZER_FILES.includes(file)) ? [code, TOKENIZER_CODE] : [code];
}
