// Cuts a video file into frames with the `ffmpeg` program.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { errorCode, errorMessage } from "../../support/errors.js";
import { resolvePath, unlessMissing } from "../../support/files.js";
import { currentSession } from "../../support/session.js";
import { FeatureError } from "../errors.js";
import type { FileInput } from "./files.js";
import type { ImageFormat } from "./image-header.js";

const LINES_SHOWN = 3;

/** The path that ffmpeg reads. Bytes go to a file too, since many containers cannot be read from a pipe. */
function pathOf(video: FileInput, folder: string): string {
  if (video instanceof Uint8Array) {
    writeFileSync(join(folder, "video"), video);
    return join(folder, "video");
  }
  const path = typeof video === "string" ? resolvePath(video) : fileURLToPath(video);
  currentSession().dependsOn(path);
  if (unlessMissing(() => statSync(path))?.isFile()) return path;
  throw new FeatureError(`${video}: there is no such file. Give a video file's path, or a list of frames.`);
}

function runFfmpeg(args: string[], subject: string): void {
  const { error, status, signal, stderr } = spawnSync("ffmpeg", ["-nostdin", "-loglevel", "error", ...args], {
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 26,
    windowsHide: true,
  });
  if (errorCode(error) === "ENOENT") {
    throw new FeatureError(
      `${subject} needs the program ffmpeg, which is not on the PATH. Install it, as with \`apt install ffmpeg\` or ` +
        "`brew install ffmpeg`, or give the frames as images or arrays.",
    );
  }
  if (error) throw new FeatureError(`ffmpeg could not be run on ${subject}: ${errorMessage(error)}`, { cause: error });
  const complaint = stderr.trim().split("\n").slice(-LINES_SHOWN).join(" ");
  if (status !== 0)
    throw new FeatureError(`ffmpeg cannot read ${subject}: ${complaint || (signal ?? `exit code ${status}`)}`);
  // ffmpeg goes on past a damaged stretch, and its frames are then missing or wrong.
  if (complaint) currentSession().notice(`ffmpeg found faults in ${subject}, so some frames may be missing or wrong.`);
}

/** Each frame as an image file's bytes. `extraArgs` stand between the input and the output. */
export function framesOfVideo(video: FileInput, format: ImageFormat, extraArgs: readonly string[]): Buffer[] {
  const folder = mkdtempSync(join(tmpdir(), "t2t-video-"));
  try {
    const subject = video instanceof Uint8Array ? "a video file's bytes" : `the video file ${video}`;
    const frames = join(folder, "frames");
    mkdirSync(frames);
    // With "file:", no name is taken for a URL or an option. In the output's name, a % stands for the frame's number.
    const output = `file:${join(frames.replaceAll("%", "%%"), `%010d.${format}`)}`;
    runFfmpeg(["-i", `file:${pathOf(video, folder)}`, ...extraArgs, output], subject);
    const names = readdirSync(frames).sort();
    if (names.length === 0) throw new FeatureError(`ffmpeg found no frames in ${subject}.`);
    return names.map((name) => readFileSync(join(frames, name)));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
