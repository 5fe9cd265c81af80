import { expect, test } from "vitest";
import { bin, start } from "../run.js";
import { scratch } from "../scratch.js";
import { LOG_LOADS } from "./log-loads.js";

test.each(["t2t-datagen", "t2t-trainer", "t2t-decoder", "t2t-bleu", "t2t"])(
  "%s --help loads nothing heavy",
  async (name) => {
    const args = ["--import=./register.mjs", bin(name), "--problem=poetry_lines", "--help"];
    const { stdout, stderr } = await start(process.execPath, args, { cwd: scratch(LOG_LOADS) }).done;
    expect(stdout).toContain("--version");

    expect(stderr).not.toMatch(/node_modules\/|\/problems\//);
    const ownBytes = [...stderr.matchAll(/\/dist\/src\/(?!chunks\/libraries)\S+ (\d+)/g)].reduce(
      (sum, [, bytes]) => sum + Number(bytes),
      0,
    );
    expect(ownBytes).toBeGreaterThan(0);
    expect(ownBytes).toBeLessThan(60_000);
  },
);
