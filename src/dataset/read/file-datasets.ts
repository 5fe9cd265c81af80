// Datasets of files that nothing describes.
import { toFeature, type FeatureSpec, type OutputOf } from "../../features/index.js";
import { scanRecords, type RecordReadOptions } from "../../records/record-reader.js";
import { decodeBatch } from "../../sources/batch-source.js";
import { readLines } from "../../sources/lines/lines.js";
import { pathList, type ReadOptions } from "../../sources/read-options.js";
import { InputError } from "../../support/errors.js";
import { statusOf } from "../../storage/files.js";
import { absolutePath } from "../../storage/paths.js";
import { checkOptions } from "../arguments.js";
import { pacedGroups } from "./as-dataset.js";
import { Dataset } from "../operators/dataset.js";
import { versionOf, placed } from "./shards.js";
import { inElementGroups, replaying } from "../operators/operator.js";

/** The lines of text files in turn, as `readLines` gives them: in any encoding, gzipped or not, and trimmed. */
export function textLineDataset(paths: string | readonly string[], options: ReadOptions = {}): Dataset<string> {
  const lines = readLines(paths, checkOptions("textLineDataset", options, ["encoding", "onError"]));
  return Dataset.of(
    replaying(undefined, async function* () {
      for await (const batch of lines.batches()) yield* inElementGroups(decodeBatch(batch, []) as string[]);
    }),
  );
}

/** The records of TFRecord files in turn, compressed or not: as examples of `features`, or else as bytes. */
export function tfRecordDataset(paths: string | readonly string[], options?: RecordReadOptions): Dataset<Uint8Array>;
export function tfRecordDataset<const F extends FeatureSpec>(
  paths: string | readonly string[],
  options: RecordReadOptions & { features: F },
): Dataset<OutputOf<F>>;
export function tfRecordDataset(
  paths: string | readonly string[],
  options: RecordReadOptions & { features?: FeatureSpec } = {},
): Dataset<unknown> {
  const { features, maxRecordBytes } = checkOptions("tfRecordDataset", options, ["features", "maxRecordBytes"]);
  const connector = features === undefined ? undefined : toFeature(features);
  const files = pathList(paths).map(absolutePath);
  const missing = files.find((file) => statusOf(file)?.kind !== "file");
  if (missing !== undefined) throw new InputError({ file: missing }, "there is no such file.");

  function* elements(onRecord: (bytes: number) => void): Generator<unknown, void> {
    for (const file of files) {
      const version = versionOf(file);
      const afterRead = (): void => {
        if (versionOf(file) !== version)
          throw new InputError({ file }, "it changed while it was being read. Read it again.");
      };
      for (const { payload, offset } of scanRecords(file, { maxRecordBytes, afterRead })) {
        onRecord(payload.length);
        try {
          // A copy, so that an element does not keep a whole block of its file in memory.
          yield connector ? connector.deserializeExample(payload) : payload.slice();
        } catch (error) {
          throw placed(error, { file, offset });
        }
      }
    }
  }
  const operator = replaying(undefined, () => {
    let total = 0;
    return pacedGroups(
      elements((bytes) => {
        total += bytes;
      }),
      () => total,
    );
  });
  return Dataset.of(operator, connector?.getTensorInfo());
}
