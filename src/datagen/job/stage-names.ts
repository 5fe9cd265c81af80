// Every stage that a job can have, with what it does. This file loads nothing, so that `--help` stays quick. Which of
// them a job has, and in what order, is up to its pipeline.

export const STAGE_ACTIVITIES = {
  plan: "planning",
  scan: "counting lines",
  stream: "reading and writing shards",
  read: "reading samples",
  dedupe: "finding duplicates",
  count: "counting tokens",
  vocab: "preparing the vocabulary",
  generate: "generating examples",
  encode: "encoding",
  dropped: "listing the dropped examples",
  build: "generating examples",
  parts: "generating the examples of each part",
  mix: "reading the parts",
  order: "putting the examples in order",
  fingerprint: "hashing the inputs",
  shuffle: "shuffling and writing shards",
  write: "writing shards",
  sort: "sorting and writing shards",
  publish: "publishing",
} as const;

export type StageName = keyof typeof STAGE_ACTIVITIES;

export const STAGE_NAMES = Object.keys(STAGE_ACTIVITIES) as StageName[];
