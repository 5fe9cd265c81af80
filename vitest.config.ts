import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const shared = {
  env: { T2T_OFFLINE: "1", GUTENBERG_MIRROR: "" },
  // The default leaves a core free, which is half of a small machine.
  maxWorkers: Math.min(8, availableParallelism()),
  setupFiles: ["test/setup.ts"],
  // "t2t-ts" is the built package, loaded by Node as a user's program would load it.
  server: { deps: { external: [/[\\/](build|dist)[\\/]/] } },
};

/** These start many processes, and would take `npm test` past five minutes. */
const SLOW = [
  "test/slow/**/*.test.ts",
  "test/datagen/{faults,tasks}.test.ts",
  "test/docs/pages.test.ts",
  "test/cli/own-files.test.ts",
  "test/steps/commands.test.ts",
  "test/problems/translate.test.ts",
];
const TIMEOUTS = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/corpora/**", "test/interop/**", "test/install/**", "test/fixtures/**", ...SLOW],
          ...TIMEOUTS,
        },
      },
      { test: { ...shared, ...TIMEOUTS, name: "slow", include: SLOW } },
      ...["corpora", "interop", "install"].map((name) => ({
        test: { ...shared, name, include: [`test/${name}/**/*.test.ts`], testTimeout: 600_000, hookTimeout: 600_000 },
      })),
    ],
  },
});
