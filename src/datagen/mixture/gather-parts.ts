// Has a mixture's parts ready in the data folder. What cannot be right is refused before any of them is generated.
import { parseProblemName } from "../../manifest/problem-names.js";
import type { Definition, SettingOverrides } from "../../problem/definition.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import { mixtureError } from "../../problem/mixtures/checks.js";
import { plural } from "../../support/format.js";
import type { Manifest } from "../../manifest/manifest.js";
import { sum } from "../job/unit-sizes.js";
import { resolveOptions, type Emit, type RunOptions } from "../options.js";
import { homeFolder } from "../publish/home.js";
import type { PartShape } from "./features.js";
import { findPart, type FoundPart } from "./find-parts.js";
import { openPart, shapeOfProblem, type OpenPart } from "./part-data.js";
import {
  clueOfDataset,
  clueOfProblem,
  clueOfTokenizer,
  refuseDifferentTokenizers,
  type TokenizerClue,
} from "./shared-tokenizer.js";

/** Generates a problem, unless its data is current. */
export type GeneratePart = (
  request: ProblemRequest,
  options: RunOptions,
  emit: Emit,
) => Promise<{ generated: boolean; manifest: Manifest }>;

interface Gathering {
  /** The mixture's own. */
  definition: Definition;
  options: RunOptions;
  emit: Emit;
  /** What the parts that are problems are generated with. */
  settings: SettingOverrides;
  caller: string | undefined;
  /** Without it, as in a dry run, all parts must be there. */
  generatePart: GeneratePart | undefined;
  /** Throws if parts of these shapes cannot be mixed. */
  checkShapes(shapes: PartShape[]): void;
}

/** The seed, the layout and --force are the mixture's alone, so that a part is what its own command would write. */
function optionsForParts(options: RunOptions): RunOptions {
  return { ...options, seed: resolveOptions({}).seed, layout: undefined, force: false };
}

function refuseIdleOptions(parts: FoundPart[], { definition, options, settings }: Gathering): void {
  const { name } = definition;
  if (options.dropped !== undefined) throw mixtureError(name, "it drops nothing, so leave out --dropped");
  const taken = parts.find(({ job }) => !job);
  if (taken && options.maxCases !== undefined)
    throw mixtureError(name, `maxCases stops a generator, and ${taken.name} is taken as it is. Set numExamples`);
  if (parts.some(({ job }) => job)) return;
  const given = {
    encoding: options.encoding,
    manual_dir: options.manualDir,
    on_error: options.onError === "skip" || undefined,
    split_special_tokens: settings.splitSpecialTokens,
    ...(settings.tokenizer === undefined && { add_eos: settings.addEos, eos_token: settings.eosToken }),
  };
  const idle = Object.entries(given).find(([, value]) => value !== undefined)?.[0];
  if (idle)
    throw mixtureError(name, `--${idle} is for parts that are generated, and all are taken as they are. Leave it out`);
}

async function clueOfWish(gathering: Gathering): Promise<TokenizerClue[]> {
  const { tokenizer } = gathering.settings;
  if (tokenizer === undefined) return [];
  return [
    await clueOfTokenizer("the tokenizer that was asked for is", { ...gathering.settings, tokenizer }, gathering),
  ];
}

async function checkBeforehand(found: FoundPart[], stored: Map<string, OpenPart>, gathering: Gathering): Promise<void> {
  const { definition, options, emit } = gathering;
  const clues: TokenizerClue[] = [];
  const shapes: PartShape[] = [];
  for (const { name, job } of found) {
    if (!job) {
      clues.push(clueOfDataset(stored.get(name)!.dataset));
      shapes.push(stored.get(name)!.shape);
    } else if (job.definition.pipeline === "text") {
      clues.push(await clueOfProblem(job.definition, options, emit));
      if (parseProblemName(name).base === name) shapes.push(shapeOfProblem(job.definition));
    }
  }
  refuseDifferentTokenizers(definition.name, [...clues, ...(await clueOfWish(gathering))]);
  // The features of a mixture within, and of `_rev` and `_copy`, are known only when they are opened.
  if (shapes.length === found.length) gathering.checkShapes(shapes);
}

async function generateProblems(found: FoundPart[], gathering: Gathering, generatePart: GeneratePart): Promise<void> {
  const { options, emit, settings, caller } = gathering;
  const problems = new Map(found.flatMap(({ job }) => (job ? [[job.problem.name, job.problem] as const] : [])));
  for (const [name, problem] of problems) {
    const emitForPart: Emit = (event) =>
      emit("message" in event ? { ...event, message: `The part ${name}: ${event.message}` } : event);
    const { generated, manifest } = await generatePart(
      { problem, settings, caller },
      optionsForParts(options),
      emitForPart,
    );
    const examples = sum(manifest.splits, (split) => split.examples);
    if (generated)
      emit({ type: "status", message: `Generated the part ${name}, with ${plural(examples, "example")}.` });
  }
}

export async function gatherParts(names: string[], gathering: Gathering): Promise<OpenPart[]> {
  const { definition, options, emit, settings, generatePart } = gathering;
  const found = names.map((name) => findPart(definition.name, name, settings, optionsForParts(options)));
  refuseIdleOptions(found, gathering);
  const open = ({ name, dataName, job }: FoundPart): OpenPart =>
    openPart(definition.name, name, {
      dataName,
      folder: job ? homeFolder(job.definition, options.dataDir) : options.dataDir,
    });
  const stored = new Map(found.filter(({ job }) => !job).map((part) => [part.name, open(part)]));

  if (stored.size < found.length) await checkBeforehand(found, stored, gathering);
  const absent = found.find(({ isStored }) => !isStored);
  if (generatePart) await generateProblems(found, gathering, generatePart);
  else if (absent)
    throw mixtureError(
      definition.name,
      `a dry run needs the size of each part, and ${absent.name} is not there yet. Generate it first`,
    );

  const parts = found.map((part) => stored.get(part.name) ?? open(part));
  const clues = parts.map(({ dataset }) => clueOfDataset(dataset));
  refuseDifferentTokenizers(definition.name, [...clues, ...(await clueOfWish(gathering))]);
  const notices = [...found.flatMap(({ notice }) => notice ?? []), ...parts.flatMap(({ dataset }) => dataset.notes)];
  for (const message of notices) emit({ type: "notice", message });
  return parts;
}
