// The mixture that a command line means.
import type { ProblemRequest } from "../../problem/loading/request.js";
import { loadUserDir } from "../../problem/loading/user-dir.js";
import { Mixture, type MixtureOptions } from "../../problem/mixtures/mixture.js";
import { problemRegistry } from "../../problem/registry/problem-registry.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import type { DatagenFlags } from "./flags.js";
import { OWN_FILES_FLAGS } from "./own-files-flags.js";
import { overridesFor } from "./subjects.js";

/** A version, as in `name:1.0.0`, is part of the name. */
const WEIGHTED = /^(.+?)(?::(\d+\.\d+\.\d+))?(?::([^:]*))?$/s;

function parseMix(lists: readonly string[]): Record<string, number> {
  const weights = new Map<string, number>();
  for (const entry of lists.flatMap((list) => list.split(",")).map((text) => text.trim())) {
    const [, base, version, weight = "1"] = WEIGHTED.exec(entry) ?? [];
    if (base === undefined || !/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(weight))
      throw new UsageError(
        `--mix takes names with weights of 0 or more, such as a:2,b:0.5,c, not ${showValue(entry)}.`,
      );
    const name = version === undefined ? base : `${base}:${version}`;
    if (weights.has(name))
      throw new UsageError(`--mix names ${name} twice. Name it once, with the sum of its weights.`);
    weights.set(name, Number(weight));
  }
  return Object.fromEntries(weights);
}

function optionsOf({ temperature, rate_cap, num_examples }: DatagenFlags): Partial<MixtureOptions> {
  const given = Object.entries({ temperature, rateCap: rate_cap, numExamples: num_examples });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

export function refuseMixtureFlags(flags: DatagenFlags, subject: string): void {
  const stray = (["temperature", "rate_cap", "num_examples"] as const).find((flag) => flags[flag] !== undefined);
  if (stray) throw new UsageError(`--${stray} goes with --mix or a registered mixture, and ${subject} is neither.`);
}

/** A registered mixture with the flags in place of its options. Any other problem is returned as it is. */
export function withMixtureFlags(request: ProblemRequest, flags: DatagenFlags): ProblemRequest {
  const { problem } = request;
  if (!(problem instanceof Mixture)) {
    refuseMixtureFlags(flags, problem.name);
    return request;
  }
  if (flags.max_cases) throw new UsageError("--max_cases stops a generator. A mixture's size is --num_examples.");
  return { ...request, problem: new Mixture(problem.name, { ...problem.options, ...optionsOf(flags) }) };
}

/** The mixture of `--mix`. */
export async function mixtureRequest(flags: DatagenFlags): Promise<ProblemRequest> {
  const stray = [...Object.keys(OWN_FILES_FLAGS), "exclude_problems"].find((flag) => flag in flags);
  if (stray) {
    throw new UsageError(
      `--${stray} does not go with --mix, which joins datasets as they are. Make each part with a command of its own.`,
    );
  }
  const { problem: name } = flags;
  if (name === undefined) throw new UsageError("With --mix, --problem names the result. Pass --problem=NAME.");
  const mixture = new Mixture(name, { parts: parseMix(flags.mix!) });
  if (flags.t2t_usr_dir) await loadUserDir(flags.t2t_usr_dir);
  if (problemRegistry.find(name)?.isBuiltIn === false)
    throw new UsageError(
      `${name} is registered in your folder. With --mix, --problem names the result: choose another name.`,
    );
  return { problem: mixture, settings: overridesFor(mixture, flags) };
}
