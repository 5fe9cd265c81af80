// A job that has made the published data again leaves the shards alone, and only records what it relied on this time.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { manifestName } from "../../manifest/file-names.js";
import type { Manifest } from "../../manifest/manifest.js";
import { joinPath } from "../../storage/paths.js";
import { storageOf } from "../../storage/storages.js";
import { writeFileAtomic } from "../../support/files.js";
import { asJson } from "../../support/json.js";
import type { Job } from "../job/job.js";
import { rememberVariables, storedTrace } from "./doubts.js";
import { fingerprintedInputs } from "./fingerprint-stage.js";
import { homeFolder } from "./home.js";

export function confirmManifest(job: Job, published: Manifest): Manifest {
  const { definition, options } = job.spec;
  const { trace } = job.logBefore();
  const inputs = fingerprintedInputs(job);
  const manifest = asJson({ ...published, inputs, trace: storedTrace(job, trace, inputs) });
  if (!isDeepStrictEqual(manifest, published)) {
    const name = manifestName(manifest.problem);
    const staged = join(job.stagingDir, name);
    const path = joinPath(homeFolder(definition, options.dataDir), name);
    writeFileAtomic(staged, `${JSON.stringify(manifest, undefined, 1)}\n`);
    storageOf(path).put(staged, path);
  }
  rememberVariables(manifest, trace, options);
  return manifest;
}
