//   const { train } = await testProblem(MyProblem);
//   assert.equal(train[0].targets, "positive");
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DatasetError } from "../manifest/errors.js";
import { generateData } from "../datagen/generate-data.js";
import type { GenerateOptions } from "../datagen/options.js";
import type { DatasetSplit } from "../manifest/constants.js";
import type { ProblemLike } from "../problem/registry/problem-registry.js";
import { UsageError } from "../support/errors.js";
import type { DecodedExample } from "../dataset/open/stored-dataset.js";

/** Enough for the default 100 train shards to leave the eval shard some. */
const DEFAULT_MAX_CASES = 500;

/** The options of `testProblem`. */
export interface TestProblemOptions extends Omit<GenerateOptions, "dataDir" | "force"> {
  /** Stops each call of the sample generator after this many samples. Default: 500. */
  maxCases?: number;
  /** The number of threads. Default: 1. */
  workers?: number;
}

/**
 * Runs a problem on its first few samples in a temporary data folder, checks what was written as `t2t verify` does,
 * and returns each split's examples, decoded, in their shuffled order. A split that the problem lacks is empty.
 * `tmpDir` is as for `generateData`, so raw files and downloads are found where they usually are.
 */
export async function testProblem(
  problem: ProblemLike,
  options: TestProblemOptions = {},
): Promise<Record<DatasetSplit, DecodedExample[]>> {
  if ("dataDir" in options)
    throw new UsageError("testProblem has a data folder of its own. To keep the data, use generateData.");
  const dataDir = mkdtempSync(join(tmpdir(), "t2t-problem-"));
  try {
    const { maxCases = DEFAULT_MAX_CASES, workers = 1 } = options;
    // A few samples cannot fill a vocabulary of the real size.
    const settings = { exactVocabSize: false, ...options.settings };
    const { manifest } = await generateData(problem, { ...options, maxCases, workers, settings, dataDir });
    return await readBack(dataDir, typeof problem === "string" ? problem : manifest.problem, options.maxRecordBytes);
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}

async function readBack(dataDir: string, name: string, maxRecordBytes?: number): ReturnType<typeof testProblem> {
  const [{ decodeExample }, { openDataset }, { readExamples }, { verifyDataset }] = await Promise.all([
    import("../dataset/open/feature-views.js"),
    import("../dataset/open/open.js"),
    import("../dataset/read/shards.js"),
    import("../dataset/inspect/verify.js"),
  ]);
  const { storedNameOf, withProblemCode } = await import("../builder/problem-code.js");
  const { faults } = verifyDataset(dataDir, storedNameOf(name), { maxRecordBytes });
  if (faults.length > 0) {
    throw new DatasetError(`Problem ${name} wrote data that fails its checks: ${faults[0].message}`);
  }
  const dataset = await withProblemCode(openDataset(dataDir, storedNameOf(name)), name, { dataDir });
  const decoded = (wanted: DatasetSplit): DecodedExample[] =>
    dataset.splits
      .filter((split) => split.name === wanted)
      .flatMap((split) =>
        Array.from(readExamples(dataset, split, { maxRecordBytes }), (example) => decodeExample(dataset, example)),
      );
  return { train: decoded("train"), eval: decoded("eval"), test: decoded("test") };
}
