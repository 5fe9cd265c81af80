// Which of the user's files and lines a call, or an error, comes from.
import { normalize } from "node:path";
import { fileURLToPath } from "node:url";

export interface Frame {
  file: string;
  line: number;
}

/** Enough to get past our own frames, and those of the helpers that run decorators. */
const FRAMES_NEEDED = 16;

const folder = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const FRAMEWORK = ["../", "../../encoders/", "../../../bin/"].map(folder);

/** A frame's file is a URL, a POSIX path, a path with a drive letter, or a network share's. */
const FILE = String.raw`(?:file:|/|[A-Za-z]:[\\/]|\\\\)`;
const PRINTED_FRAME = new RegExp(String.raw`^\s+at (?:async )?(?:.*? \()?(${FILE}.*?):(\d+):\d+\)?$`, "gm");
const DECORATOR_HELPERS = /[\\/](tslib|jiti|@swc|@babel)[\\/]/;

function toFrame(file: string, line: number): Frame {
  // On Windows too, the compiler of users' files names them with `/`.
  return { file: file.startsWith("file:") ? fileURLToPath(file) : normalize(file), line };
}

const isOutside = ({ file }: Frame): boolean => !FRAMEWORK.some((each) => file.startsWith(each));

/** The frames of an error's stack that lie outside Node and this package's framework, the innermost first. */
export function outsideFrames(stack = ""): Frame[] {
  return Array.from(stack.matchAll(PRINTED_FRAME), ([, file, line]) => toFrame(file, Number(line))).filter(isOutside);
}

/** Asks V8 itself, since a program may have shortened or reworded its stack traces. */
function callSites(): NodeJS.CallSite[] {
  const { stackTraceLimit, prepareStackTrace } = Error;
  try {
    // These fail in silence if `Error` is frozen.
    Reflect.set(Error, "stackTraceLimit", FRAMES_NEEDED);
    Reflect.set(Error, "prepareStackTrace", (_: Error, sites: NodeJS.CallSite[]) => sites);
    const sites: unknown = new Error().stack;
    return Array.isArray(sites) ? (sites as NodeJS.CallSite[]) : [];
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
    Reflect.set(Error, "prepareStackTrace", prepareStackTrace);
  }
}

/** The place in the user's code that has called into this package, if it can be told. */
export function callingPlace(): Frame | undefined {
  return callSites()
    .filter((site) => new RegExp(`^${FILE}`).test(site.getFileName() ?? ""))
    .map((site) => toFrame(site.getFileName()!, site.getLineNumber() ?? 0))
    .find((frame) => isOutside(frame) && !DECORATOR_HELPERS.test(frame.file));
}
