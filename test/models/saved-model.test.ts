// What can be seen of a SavedModel without TensorFlow. test/interop/saved-model.test.ts runs it.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Transformer, exportSavedModel, registerModel, train } from "t2t-ts/models";
import { expect, test } from "vitest";
import { scratch } from "../scratch.js";
import { MICRO, classifying, reversing, spaced, words } from "./toys.js";

const TEXTS = spaced(words(120));

async function trained(model = "transformer") {
  const options = await reversing(scratch(), TEXTS.slice(0, 4), TEXTS.slice(0, 1));
  const { checkpoint } = await train({ ...options, model, hparams: MICRO, trainSteps: 1, schedule: "train" });
  return { outputDir: options.outputDir, checkpoint };
}

test("a SavedModel carries its vocabulary, and replaces only an earlier one", async () => {
  const { outputDir, checkpoint } = await trained();
  const folder = join(outputDir, "saved");
  const read = (path: string) => readFileSync(join(folder, path));
  expect(await exportSavedModel(outputDir, folder)).toMatchObject({ folder, source: checkpoint });
  const graph = read("saved_model.pb");
  expect(read("assets.extra/vocabulary")).toEqual(readFileSync(join(checkpoint, "vocabulary")));
  expect(readdirSync(join(folder, "assets.extra/tokenizer"))).toContain("tokenizer.json");

  await exportSavedModel(checkpoint, folder, { beamSize: 1 });
  const description = JSON.parse(String(read("assets.extra/description.json")));
  expect(description).toMatchObject({ padId: 0, endId: 1, decodeHparams: { beamSize: 1, alpha: 0.6 } });
  expect(read("saved_model.pb").equals(graph)).toBe(false);
  await exportSavedModel(checkpoint, folder);
  expect(read("saved_model.pb").equals(graph)).toBe(true);

  writeFileSync(join(folder, "assets.extra/notes.txt"), "mine");
  await expect(exportSavedModel(outputDir, folder)).rejects.toThrow("holds assets.extra/notes.txt");
  await expect(exportSavedModel(outputDir, outputDir)).rejects.toThrow("Name a new or empty folder");
  await expect(exportSavedModel(outputDir, join(folder, "saved_model.pb"))).rejects.toThrow("is a file");
  expect(String(read("assets.extra/notes.txt"))).toBe("mine");
});

test("a user's model, and settings that the graph would not follow, are refused", async () => {
  registerModel("my_transformer")(class extends Transformer {});
  const out = join(scratch(), "saved");
  const { outputDir } = await trained("my_transformer");
  await expect(exportSavedModel(outputDir, out)).rejects.toThrow('"my_transformer", whose code is your own');
  await expect(exportSavedModel(outputDir, out, { samplingTemp: 1 } as object)).rejects.toThrow(
    "no option samplingTemp",
  );

  const options = await classifying(scratch(), (text) => text.includes("a"), TEXTS);
  await train({ ...options, model: "bag_of_words", trainSteps: 1, schedule: "train" });
  await expect(exportSavedModel(options.outputDir, out, { beamSize: 2 })).rejects.toThrow("does not search");
  expect(readdirSync(join(out, ".."))).toEqual([]);
});
