import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Problem, Text2TextProblem, generateData, overrides } from "t2t-ts";
import ts from "typescript";
import { expect, test } from "vitest";
import { LATER_MEMBERS, OVERRIDABLE } from "../../src/problem/setting-rules.js";
import { scratch } from "../scratch.js";

const FILE = fileURLToPath(new URL("own-members.ts", import.meta.url));

async function manifestOf(problem: string | (new () => Problem)) {
  const root = scratch();
  const options = { userDir: FILE, dataDir: join(root, "data"), tmpDir: join(root, "tmp"), workers: 1 };
  return (await generateData(problem, options)).manifest;
}

test("a class's own members may have the names of later ones, with any types", () => {
  const options = { strict: true, noImplicitOverride: true, skipLibCheck: true, types: [], noEmit: true };
  const program = ts.createProgram([FILE], {
    ...options,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
  });
  const errors = program.getSemanticDiagnostics(program.getSourceFile(FILE));
  expect(errors.map((error) => ts.flattenDiagnosticMessageText(error.messageText, "\n"))).toEqual([]);
});

test("they change nothing in its data, and each gets a warning", async () => {
  const [plain, own] = [await manifestOf("plain"), await manifestOf("with_own_members")];
  const hashesOf = ({ splits }) => splits[0].shards.map(({ sha256 }) => sha256);
  expect(hashesOf(own)).toEqual(hashesOf(plain));
  expect(own.formatVersion).toBe(1);
  expect(own.notices).toContainEqual(
    expect.stringMatching(/^format is taken as a member of your own.*@overrides\("format"\)/),
  );
});

test("a member that overrides names is the setting", async () => {
  expect(await manifestOf("as_json_lines")).toMatchObject({ format: "jsonl" });
  await expect(manifestOf("mistyped")).rejects.toThrow(/steps must be a list of functions, not 1000/);
});

test("overrides refuses a name that it does not know", async () => {
  const naming = (name) => overrides(name)(class Named extends Text2TextProblem {});
  await expect(manifestOf(naming("shufle"))).rejects.toThrow(/does not take shufle. Did you mean "?shuffle/);
  await expect(manifestOf(naming("dedupe"))).rejects.toThrow(/does not take dedupe. It works as it is/);
});

test("every member that the first release did not have needs overrides", () => {
  const released = `datasetSplits isGeneratePerSplit evalFraction alreadyShuffled packedLength packedSpacing dedupe
    maxLength inputSpaceId targetSpaceId vocabType approxVocabSize exactVocabSize vocabFilename oovToken
    additionalReservedTokens maxSamplesForVocab maxVocabTokens maxSubtokenLength inputsPrefix targetsPrefix numClasses
    classLabels ntasks useVocabFromOtherProblem generateSamples generateEncodedSamples generateTextForVocab loadVocab
    sourceVersion`.split(/\s+/);
  expect(OVERRIDABLE.filter((name) => !LATER_MEMBERS.includes(name))).toEqual(released);
});
