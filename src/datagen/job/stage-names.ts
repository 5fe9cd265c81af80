/** What `--stage` takes, in order. It stands apart from the stages so that `--help` need not load them. */
export const STAGE_NAMES = [
  "plan",
  "scan",
  "read",
  "dedupe",
  "count",
  "vocab",
  "generate",
  "encode",
  "build",
  "fingerprint",
  "shuffle",
  "sort",
  "publish",
] as const;

export type StageName = (typeof STAGE_NAMES)[number];
