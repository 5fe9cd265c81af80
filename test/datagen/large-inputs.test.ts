import { statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { fingerprintOf, stampOf } from "../../src/manifest/fingerprints.js";
import { reasonsToRebuild, rememberStamps } from "../../src/datagen/publish/freshness.js";
import { scratch } from "../scratch.js";

vi.mock("../../src/manifest/fingerprints.js", { spy: true });

/** A published dataset whose one input is a sparse file, which the run read `age` ms after it was written. */
function published(bytes: number, age: number) {
  const folder = scratch({ input: "", "big.manifest.json": "" });
  const path = join(folder, "input");
  truncateSync(path, bytes);
  const options = { dataDir: folder, tmpDir: folder } as never;
  const stamp = stampOf(path);
  const recipe = { settings: {}, code: {}, sourceVersions: {} };
  const inputs = [{ path: "$TMP_DIR/input", bytes, fingerprint: fingerprintOf(path, stamp) }];
  const manifest = { problem: "big", splits: [], recipe, inputs } as never;
  rememberStamps("big", manifest, { "$TMP_DIR/input": stamp }, options, statSync(path).ctimeMs + age);
  const check = () => {
    vi.mocked(fingerprintOf).mockClear();
    const reasons = reasonsToRebuild({ name: "big", home: { name: "big" } } as never, manifest, recipe, options);
    return { reasons, hashed: vi.mocked(fingerprintOf).mock.calls.length > 0 };
  };
  return { path, check };
}

test("a large input is not hashed again while it is untouched, and is once it has been written to", () => {
  const { path, check } = published(2 ** 28, 60_000);
  expect(check()).toEqual({ reasons: [], hashed: false });

  const { atimeMs, mtimeMs } = statSync(path);
  writeFileSync(path, "x", { flag: "r+" });
  utimesSync(path, atimeMs / 1000, mtimeMs / 1000);
  expect(check()).toEqual({ reasons: [`${path} changed`], hashed: true });
});

test.each([
  ["a small input", 100, 60_000],
  ["a large one that was written within a tick of its reading", 2 ** 28, 500],
])("%s is always hashed", (_, bytes, age) => {
  expect(published(bytes, age).check()).toEqual({ reasons: [], hashed: true });
});
