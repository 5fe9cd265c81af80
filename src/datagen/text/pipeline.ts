// The pipeline of a problem, as in Tensor2Tensor: its samples are encoded, dealt over the shards, and shuffled there.
import type { Job } from "../job/job.js";
import type { Pipeline, WrittenShard } from "../job/pipeline.js";
import type { AnyStage } from "../job/stage.js";
import { fingerprintStage } from "../publish/fingerprint-stage.js";
import { droppedStage } from "./cleaning/dropped-stage.js";
import { cleaningOutput } from "./cleaning/funnel.js";
import { corpusStepsIn, gatherForSteps } from "./cleaning/job-steps.js";
import { layoutOf } from "../publish/layouts.js";
import { countStage } from "./count-stage.js";
import { dedupeStage } from "./dedupe-stage.js";
import { encodeStage } from "./encode-stage.js";
import { generateStage } from "./generate-stage.js";
import { memoryNeeds } from "./memory-needs.js";
import type { TextPlan } from "./plan.js";
import { readStage } from "./read-stage.js";
import { inspectCall, listCalls } from "./read/generator-calls.js";
import { cutsToScan, scanStage } from "./scan-stage.js";
import { shuffleStage } from "./shuffle-stage.js";
import { vocabStage } from "./vocab-stage.js";
import { chooseOrigin, type VocabularyOrigin } from "./vocabulary/origin.js";
import { UNUSED_ENCODER } from "./vocabulary/encoder-watch.js";
import { isVocabularyUnused, undecodableOutput, vocabularyOutput } from "./vocabulary/output.js";
import { readyVocabulary } from "./vocabulary/ready.js";
import { spelledTokenNotices, statisticsOf } from "./statistics.js";
import { isOneStream } from "./shards/ordered-spills.js";
import { streamStage } from "./stream-stage.js";
import { canStream } from "./stream/stream-plan.js";
import { writeStage } from "./write-stage.js";
import { refuseUnfitFormat } from "../../problem/definition.js";
import { VocabType } from "../../manifest/constants.js";
import { isConversation } from "../../problem/fields.js";
import { chooseChatTemplate } from "./examples/conversations.js";
import { ExampleMaker } from "./examples/example-maker.js";
import { refuseVocabularyWithoutSentinels } from "./objectives/given-vocabulary.js";

export const textPipeline: Pipeline<TextPlan, VocabularyOrigin | null> = {
  recipeSettings({ settings: given, vocabulary, fields, steps }, { seed }) {
    const { fields: _, owner, method, ...vocabularySettings } = vocabulary ?? {};
    // The code of the problem's own steps is in the recipe with the rest of its code.
    const ownSteps = steps.filter(({ own }) => own !== undefined).map(({ name }) => name);
    const settings = { ...given, steps: given.steps && ownSteps };
    if (fields.length > 0 && !vocabulary) return { ...settings, vocabType: VocabType.NONE, fields, randomSeed: seed };
    return { ...settings, ...vocabularySettings, vocabOwner: owner, vocabSource: method, fields, randomSeed: seed };
  },

  premise(planning) {
    const { definition, tell } = planning;
    const chosen = chooseOrigin(planning);
    if (chosen?.origin === "found")
      tell(`Using the vocabulary ${definition.vocabulary!.vocabFilename} that is in the data folder.`);
    return chosen;
  },

  async plan(planning, origin) {
    const { definition, options } = planning;
    const isByFeature = definition.vocabulary?.method === "featureEncoders";
    const ready = origin || isByFeature ? undefined : await readyVocabulary(planning);
    refuseUnfitFormat(definition, ready?.tokenizer.vocabSize);
    // Making one shows what the tokenizer cannot do, such as ending a text, before any text is read.
    if (ready && !definition.encodesItself) new ExampleMaker(definition, ready.tokenizer, options.maxRecordBytes);
    if (origin && definition.settings.objective === "span_corruption")
      await refuseVocabularyWithoutSentinels(planning, origin);
    const isChat = ready && isConversation(definition.fields);
    const chatTemplate = isChat ? chooseChatTemplate(planning, ready.tokenizer) : undefined;
    const gathered = await gatherForSteps(planning);
    const settled = isByFeature
      ? await (await import("./vocabulary/by-feature.js")).settleByFeature(planning)
      : ready?.settled;
    const calls = listCalls(definition, origin?.origin === "built", options.maxCases);
    for (const call of calls) await inspectCall(call, planning);
    return { calls, readyVocabulary: settled, chatTemplate, gathered };
  },

  stages({ definition, options, premise, plan: { calls, readyVocabulary: ready } }) {
    const stages: AnyStage[] = [];
    if (cutsToScan(calls).length > 0) stages.push(scanStage);
    // A dry run reads only some ranges, and a streamed shard needs all of its own.
    const isDryRun = options.dryRunDir !== undefined;
    const encodesAtOnce = !premise && !definition.encodesItself && !ready?.isOwnObject;
    if (encodesAtOnce && !isDryRun && canStream(definition, calls)) stages.push(streamStage);
    if (calls.some(({ method }) => method !== "generateEncodedSamples")) stages.push(readStage);
    if (corpusStepsIn(definition).length > 0) stages.push(dedupeStage);
    if (calls.some(({ forVocabulary }) => forVocabulary)) stages.push(countStage);
    if (premise) stages.push(vocabStage);
    if (definition.encodesItself) stages.push(generateStage);
    stages.push(encodeStage);
    if (options.dropped !== undefined) stages.push(droppedStage);
    if (!isDryRun) stages.push(fingerprintStage);
    const isShuffled = definition.settings.shuffle !== false;
    if (isShuffled) stages.push(shuffleStage);
    if (!isShuffled || isOneStream(definition.settings)) stages.push(writeStage);
    return stages;
  },

  memoryNeeds,

  output(job) {
    const shards = shardsOf(job);
    const log = job.logBefore();
    const { tallies } = log;
    const isUnused = isVocabularyUnused(job, log);
    const { vocabulary, fields } = job.spec.definition;
    const canSplit = vocabulary?.tokenizer !== undefined && !isConversation(fields);
    const { notices: cleaningNotices, ...cleaning } = cleaningOutput(job);
    return {
      shards,
      ...cleaning,
      droppedFiles: job.results(droppedStage),
      notices: [
        ...cleaningNotices,
        ...emptySplits(job, shards),
        ...spelledTokenNotices(tallies, canSplit),
        ...(isUnused ? [UNUSED_ENCODER] : []),
      ],
      statistics: statisticsOf(tallies, job.spec.definition.settings),
      ...(isUnused ? undecodableOutput(job) : vocabularyOutput(job)),
    };
  },
};

/** They are in the order of the problem's splits, whichever stages wrote them. */
function shardsOf(job: Job): WrittenShard[] {
  const { definition } = job.spec;
  const splits = definition.settings.datasetSplits.map(({ split }) => layoutOf(definition).splitName(split));
  const shards = [
    ...job.results(streamStage).map(({ shard }) => shard),
    ...job.results(shuffleStage).flatMap((result) => result.shards),
    ...job.results(writeStage).flat(),
  ];
  return shards.sort((a, b) => splits.indexOf(a.split) - splits.indexOf(b.split));
}

function emptySplits({ spec }: Job, shards: WrittenShard[]): string[] {
  const { settings } = spec.definition;
  const isDealt = !settings.isGeneratePerSplit && settings.splitBy === undefined && !isOneStream(settings);
  const advice = isDealt ? " There are fewer samples than shards; see datasetSplits." : "";
  return [...new Set(shards.map(({ split }) => split))]
    .filter((split) => !shards.some((shard) => shard.split === split && shard.examples > 0))
    .map((split) => `The ${split} split has no examples.${advice}`);
}
