// What all commands share: how flags are parsed and refused, and how a failure is told.
import yargs, { type Argv, type InferredOptionTypes, type Options } from "yargs";
import { onReplacement } from "../problem/registry/registry.js";
import { T2TError, UsageError, errorCode } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { PACKAGE_VERSION } from "../support/version.js";
import { flushOutput, tell } from "./output.js";
import { endWithStarter, needsRestart, restart } from "./restart.js";

/** What yargs knows of the flags of the command that it is parsing. Its published types leave this out. */
interface FlagTable {
  getOptions(): { key: Record<string, boolean>; array: string[]; boolean: string[] };
}

const SYSTEM_ADVICE: Record<string, string> = {
  ENOSPC: "That disk is full. Free some space, or name a folder on another disk, and run again.",
  EDQUOT: "The disk quota is used up. Free some space, or name a folder on another disk, and run again.",
  EFBIG: "A file grew past the size that this system allows. Raise the limit, or name a folder on another disk.",
  EACCES: "Check the permissions, or name another path.",
  EPERM: "Check the permissions, or name another path.",
  EROFS: "That disk is read-only. Name another folder.",
  ENOENT: "Check the path.",
  EEXIST: "A file is in the way of a folder. Name another path.",
  ENOTDIR: "A file is in the way of a folder. Name another path.",
  EISDIR: "That is a folder, and a file is needed.",
  EMFILE: "Too many files are open. Raise the limit with ulimit -n.",
};

/** Those of the running command, once it has read its command line. */
let ownFlags: string[] | undefined;

export function lacksFlag(flag: string): boolean {
  return ownFlags?.includes(flag) === false;
}

/** `--data-dir` as `--data_dir`. A negating `--no-` keeps its hyphen. */
function withUnderscores(args: string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const respell = (arg: string): string =>
    arg.replace(/^(--(?:no-)?)([^=]+)/, (_, dashes: string, name: string) => dashes + name.replaceAll("-", "_"));
  // yargs takes the quotes off a value that follows `=`, though the shell has left them as part of the text.
  const apart = (arg: string): string[] => /^(--[^=]+)=(['"].*)$/s.exec(arg)?.slice(1) ?? [arg];
  return args.flatMap((arg, index) => (index < end ? apart(respell(arg)) : arg));
}

/** yargs takes any value of a switch but "true" as false, such as Python's `True`. */
function readSwitches(args: string[], switches: string[], parsed: Record<string, unknown>): void {
  for (const name of switches) {
    const given = args.findLast((arg) => new RegExp(`^--(no-)?${name}(=|$)`).test(arg));
    const value = given?.includes("=") ? given.slice(given.indexOf("=") + 1) : undefined;
    if (value === undefined) continue;
    if (!/^(true|yes|1|false|no|0)$/i.test(value))
      throw new UsageError(`--${name} takes true or false, not "${value}".`);
    parsed[name] = /^(true|yes|1)$/i.test(value);
  }
}

/** A yargs parser for flags that are defined with `_` and may be typed with `_` or `-`. */
export function commandLine(name: string, args: string[]): Argv {
  const parser = yargs(withUnderscores(args));
  const flags = (): ReturnType<FlagTable["getOptions"]> => (parser as unknown as FlagTable).getOptions();
  const advice = (message: string): string =>
    message.startsWith("Unknown argument") && args.some((arg) => /^--[\w-]*from\b/.test(arg))
      ? 'Put a glob in quotes, as in --from="*.txt", or repeat the flag for each file.'
      : message.startsWith("Not enough arguments following")
        ? 'A value that starts with "-" needs an "=" before it.'
        : `See ${name} --help.`;
  const refuseUnknown = (given: Record<string, unknown>): void => {
    if (given.help) return;
    const { key, array, boolean } = flags();
    ownFlags = Object.keys(key);
    readSwitches(withUnderscores(args), boolean, given);
    for (const [flag, value] of Object.entries(given)) {
      if (["_", "$0", "--"].includes(flag)) continue;
      if (!(flag in key)) {
        const advice = didYouMean(flag, Object.keys(key), "--") || ` See ${name} --help.`;
        throw new UsageError(`There is no flag --${flag}.${advice}`);
      }
      // As in Tensor2Tensor, the last of a repeated flag counts.
      if (Array.isArray(value) && !array.includes(flag)) given[flag] = value.at(-1);
    }
  };
  return parser
    .scriptName(name)
    .parserConfiguration({ "camel-case-expansion": false, "dot-notation": false, "parse-positional-numbers": false })
    .detectLocale(false)
    .version(PACKAGE_VERSION)
    .alias("help", "h")
    .wrap(Math.min(120, process.stdout.columns || 120))
    .middleware(refuseUnknown, true)
    .strict()
    .exitProcess(false)
    .fail((message, error) => {
      throw error && error.name !== "YError" ? error : new UsageError(`${message}. ${advice(message)}`);
    });
}

type AllOf<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The parsed values of flags that are defined in groups, by the groups' titles. */
export type GroupedFlags<Groups extends Record<string, Record<string, Options>>> = AllOf<
  { [Title in keyof Groups]: InferredOptionTypes<Groups[Title]> }[keyof Groups]
>;

/** Undefined if the command line asked only for help or the version. */
export async function parseGroups<Groups extends Record<string, Record<string, Options>>>(
  parser: Argv,
  groups: Groups,
): Promise<GroupedFlags<Groups> | undefined> {
  for (const [title, flags] of Object.entries(groups)) parser.options(flags).group(Object.keys(flags), title);
  const flags = await parser.parseAsync();
  return flags.help || flags.version ? undefined : (flags as unknown as GroupedFlags<Groups>);
}

export function textFlag(describe: string): { type: "string"; requiresArg: true; describe: string } {
  return { type: "string", requiresArg: true, describe };
}

/** `NAME=VALUE,...`. If the flag is repeated, all its values count. */
export function pairsFlag(
  describe: string,
): ReturnType<typeof repeatableFlag> & { coerce: (given: string[]) => string } {
  return { ...repeatableFlag(describe), coerce: (given) => given.join() };
}

export function switchFlag(describe: string): { type: "boolean"; describe: string } {
  return { type: "boolean", describe };
}

/** A flag that may be given again and again, with one value each time. */
export function repeatableFlag(describe: string): { type: "string"; array: true; nargs: 1; describe: string } {
  return { type: "string", array: true, nargs: 1, describe };
}

/** The definition of a flag that takes a whole number, which yargs alone would let through as NaN. */
export function wholeNumberFlag(
  flag: string,
  describe: string,
  least = 0,
): { type: "string"; number: true; describe: string; requiresArg: true; coerce: (text: string) => number } {
  const coerce = (given: string | string[]): number => {
    const text = String([given].flat().at(-1));
    const value = Number(text.replace(/(?<=\d)_(?=\d)/g, "") || NaN);
    if (Number.isSafeInteger(value) && value >= least) return value;
    const range = least > Number.MIN_SAFE_INTEGER ? ` of ${least} or more` : "";
    throw new UsageError(`--${flag} takes a whole number${range}, not "${text}"`);
  };
  // yargs then shows it as a number, and still hands it over as it was typed.
  return { type: "string", number: true, describe, requiresArg: true, coerce };
}

function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (process.env.T2T_DEBUG) return error.stack ?? error.message;
  if (error instanceof T2TError) return error.message;
  const advice = SYSTEM_ADVICE[errorCode(error) ?? ""];
  return advice ? `${error.message}. ${advice}` : (error.stack ?? error.message);
}

/** Runs a command. A mistake gets a sentence and exit code 1 (2 for a bad flag); only our own bugs get a stack. */
export async function runCommand(name: string, main: () => Promise<unknown>): Promise<void> {
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error) => {
    if (errorCode(error) === "EPIPE") process.exit();
    tell(`${name}: ${describeFailure(error)}`);
    process.exit(1);
  });
  process.stderr.on("error", () => {});
  onReplacement((message) => tell(`${name}: ${message}`));
  try {
    if (needsRestart()) await restart();
    endWithStarter();
    await main();
  } catch (error) {
    tell(`${name}: ${describeFailure(error)}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}

/** As {@link runCommand}, and then ends the process: users' code may have left a timer or a connection open. */
export async function runAndExit(name: string, main: () => Promise<unknown>): Promise<void> {
  await runCommand(name, main);
  await flushOutput();
  process.exit();
}
