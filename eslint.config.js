import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import globals from "globals";
import tseslint from "typescript-eslint";

/** From the top down. A folder may import from the rows below its own. */
const LAYERS = [
  ["src/cli"],
  ["src/entry"],
  ["problems"],
  ["src/models"],
  ["src/builder", "src/own-files", "src/testing"],
  ["src/datagen"],
  ["src/dataset", "src/problem"],
  ["src/remote"],
  ["src/tokenizers"],
  ["src/manifest", "src/formats", "src/steps"],
  ["src/features", "src/gutenberg"],
  ["src/sources", "src/download"],
  ["src/records"],
  ["src/storage"],
  ["src/support"],
  ["encoders"],
];

const zones = LAYERS.slice(1).flatMap((folders, row) =>
  folders.map((target) => ({ target, from: LAYERS.slice(0, row + 1).flat(), message: "Imports point downwards." })),
);

export default tseslint.config(
  { ignores: ["build", "dist", ".venv", "t2t_data", "test/fixtures"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }] },
  },
  {
    files: ["src/**/*.ts", "encoders/**/*.ts", "problems/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createNodeResolver({ extensionAlias: { ".js": [".ts", ".js"] } })],
    },
    rules: {
      "import-x/no-restricted-paths": ["error", { zones }],
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "no-sequences": ["error", { allowInParentheses: false }],
      "no-restricted-syntax": [
        "error",
        {
          selector: ":not(ExpressionStatement, ForStatement, ForStatement > SequenceExpression) > AssignmentExpression",
          message: "An assignment is a statement of its own.",
        },
      ],
      // Settings are declared in a merged interface, so that a subclass may use a field or a getter.
      "@typescript-eslint/no-unsafe-declaration-merging": "off",
    },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  // AssemblyScript has 64-bit integers.
  { files: ["**/kernels/**/*.ts"], rules: { "no-loss-of-precision": "off" } },
  {
    files: ["src/**/*.ts", "encoders/**/*.ts", "problems/**/*.ts"],
    ignores: ["src/cli/**"],
    rules: {
      "no-console": "error",
      "no-restricted-properties": [
        "error",
        ...["exit", "stdout", "stderr"].map((property) => ({
          object: "process",
          property,
          message: "Only src/cli prints or exits.",
        })),
      ],
    },
  },
  {
    files: ["src/**/*.ts"],
    ignores: ["src/support/files.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        ...["node:fs", "node:fs/promises"].map((name) => ({
          name,
          importNames: ["rename", "renameSync"],
          message: "Use renameOver, which waits while Windows refuses.",
        })),
      ],
    },
  },
  // A manifest holds the hash of its problem's file, so an edit would make users' datasets out of date.
  { files: ["problems/iliad-translators.ts"], rules: { "no-restricted-syntax": "off" } },
);
