// Windows' ways, acted out on any system: its name for the platform, its paths, and its refusal to rename.
import { readFileSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { DownloadManager } from "../../src/download/download-manager.js";
import { ClassLabel, FeaturesDict } from "../../src/features/index.js";
import { writeWholeFolder } from "../../src/models/saved/whole-folder.js";
import { outsideFrames } from "../../src/problem/stack.js";
import { writeFileAtomic } from "../../src/support/files.js";
import { tarGz } from "../archives.js";
import { scratch } from "../scratch.js";

vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});
vi.mock("node:path", async (original) => {
  const path = await original<typeof import("node:path")>();
  return { ...path, normalize: path.win32.normalize };
});

const { platform } = process;
beforeEach(() => void Object.defineProperty(process, "platform", { value: "win32" }));
afterEach(() => void Object.defineProperty(process, "platform", { value: platform }));

const failOnce = (code: string) =>
  vi.mocked(renameSync).mockImplementationOnce(() => {
    throw Object.assign(new Error(code), { code });
  });

test("a file that another program holds for a moment is replaced all the same; other failures are not waited for", () => {
  const file = join(scratch({ a: "old" }), "a");
  ["EPERM", "EBUSY"].forEach(failOnce);
  writeFileAtomic(file, "new");
  failOnce("ENOSPC");
  expect(() => writeFileAtomic(file, "newer")).toThrow("ENOSPC");
  expect(readFileSync(file, "utf8")).toBe("new");
});

test("so is a checkpoint", () => {
  const folder = scratch({ weights: "old" });
  ["EPERM", "EBUSY"].forEach(failOnce);
  writeWholeFolder(folder, new Map([["weights", [Buffer.from("new")]]]));
  expect(readFileSync(join(folder, "weights"), "utf8")).toBe("new");
});

test("an archive's names lose the characters that Windows forbids", async () => {
  const folder = scratch({ "a.tgz": tarGz({ 'why? "a:b" <c|d>*.txt': "text" }) });
  const extracted = await new DownloadManager({ downloadDir: folder }).extract(join(folder, "a.tgz"));
  expect(readdirSync(extracted)).toEqual(["why_ _a_b_ _c_d__.txt"]);
});

test("a feature whose labels would go to a hidden stream is refused", () => {
  const features = new FeaturesDict({ "dc:type": new ClassLabel({ names: ["a"] }) });
  expect(() => features.saveConfig(scratch())).toThrow(/"dc:type" cannot be part of a file's name/);
});

test("a user's file has one spelling, whichever the stack gives", () => {
  const stack = "Error\n    at C:/me/a.ts:3:1\n    at run (C:\\me\\a.ts:4:1)\n    at //server/share/b.ts:5:1";
  expect(outsideFrames(stack).map(({ file }) => file)).toEqual([
    "C:\\me\\a.ts",
    "C:\\me\\a.ts",
    "\\\\server\\share\\b.ts",
  ]);
});
