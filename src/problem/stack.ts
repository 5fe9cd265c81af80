// Whose code is calling, as a stack trace shows it.
import { normalize } from "node:path";
import { fileURLToPath } from "node:url";

export interface Frame {
  file: string;
  line: number;
}

const folder = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const FRAMEWORK = ["../", "../../encoders/", "../../../bin/"].map(folder);
export const CATALOGUE = folder("../../problems/");

/** A frame's file is a URL, a POSIX path, a path with a drive letter, or a network share's. */
const FRAME = /^\s+at (?:async )?(?:.*? \()?((?:file:|\/|[A-Za-z]:[\\/]|\\\\).*?):(\d+):\d+\)?$/gm;

function framesOf(stack: string): Frame[] {
  return [...stack.matchAll(FRAME)].map(([, file, line]) => ({
    // On Windows too, the compiler of users' files names them with `/`.
    file: file.startsWith("file:") ? fileURLToPath(file) : normalize(file),
    line: Number(line),
  }));
}

const isFramework = ({ file }: Frame): boolean => FRAMEWORK.some((each) => file.startsWith(each));

/** The frames of a stack that lie outside Node and this package's framework, the innermost first. */
export function outsideFrames(stack = ""): Frame[] {
  return framesOf(stack).filter((frame) => !isFramework(frame));
}

/** The module of this package whose loading made the call, if no one else's code stands between the two. */
export function packageCaller(stack = ""): Frame | undefined {
  // Beyond Node's loader lies whoever imported the module.
  const frames = framesOf(stack.split(/^\s+at .*\bnode:/m)[0]);
  const isOurs = frames.every((frame) => isFramework(frame) || frame.file.startsWith(CATALOGUE));
  // A lone frame is the callee's own, as when Node calls it back.
  return isOurs && frames.length > 1 ? frames.at(-1) : undefined;
}
