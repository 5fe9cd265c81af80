// Answers each line of stdin with one line, as soon as it has come. The file readers look ahead, so they cannot.
import { isUtf8 } from "node:buffer";
import { byteOrderMark, namesUtf8 } from "../sources/text/detect-encoding.js";
import { InputError, T2TError, UsageError } from "../support/errors.js";
import { formatBytes } from "../support/format.js";
import { DEFAULT_MAX_SAMPLE_BYTES } from "../support/session.js";
import { writeOut } from "./output.js";

const LF = 0x0a;
const CR = 0x0d;
const LONGEST_MARK = 4;

/** Stdin's chunks, the first of them long enough to show a byte-order mark. */
async function* stdinChunks(): AsyncGenerator<Buffer, void> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    const bytes: Buffer = head ? Buffer.concat([head, chunk]) : chunk;
    head = head && bytes.length < LONGEST_MARK && !bytes.includes(LF) ? bytes : undefined;
    if (!head) yield bytes;
  }
  if (head) yield head;
}

async function decoderFor(encoding: string): Promise<{ write(bytes: Buffer): string; end(): string | undefined }> {
  const { default: iconv } = await import("iconv-lite");
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw new UsageError(
    `There is no encoding "${encoding}". Some that exist: utf-8, utf-16le, windows-1252, shift_jis.`,
  );
}

async function* asUtf8(chunks: AsyncIterable<Buffer>, given: string | undefined): AsyncGenerator<Buffer, void> {
  let decoder: Awaited<ReturnType<typeof decoderFor>> | undefined;
  let isFirst = true;
  for await (let chunk of chunks) {
    if (isFirst) {
      const mark = byteOrderMark(chunk);
      const encoding = mark?.encoding ?? given;
      if (encoding !== undefined && !namesUtf8(encoding)) decoder = await decoderFor(encoding);
      [chunk, isFirst] = [chunk.subarray(mark?.length), false];
    }
    yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
  }
  yield Buffer.from(decoder?.end() ?? "");
}

function cutAt(bytes: Buffer, separator: number): Buffer[] {
  const lines: Buffer[] = [];
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(separator, start);
    if (end < 0) end = bytes.length;
    lines.push(bytes.subarray(start, end > start && bytes[end - 1] === CR ? end - 1 : end));
  }
  return lines;
}

/** The lines that each chunk completes, without their ends. Input with no `\n` at all is cut at `\r`. */
async function* lineGroups(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer[], void> {
  let open: Buffer[] = [];
  let [openBytes, count] = [0, 0];
  for await (const chunk of chunks) {
    const whole = chunk.lastIndexOf(LF) + 1;
    if (whole > 0) {
      const lines = cutAt(Buffer.concat([...open, chunk.subarray(0, whole)]), LF);
      [open, openBytes, count] = [[], 0, count + lines.length];
      yield lines;
    }
    open.push(chunk.subarray(whole));
    openBytes += chunk.length - whole;
    if (openBytes > DEFAULT_MAX_SAMPLE_BYTES) {
      const problem = `the line is longer than ${formatBytes(DEFAULT_MAX_SAMPLE_BYTES)}. Cut the text into lines.`;
      throw new InputError({ file: "stdin", line: count + 1 }, problem);
    }
  }
  yield cutAt(Buffer.concat(open), count === 0 ? CR : LF);
}

/** An error of `answer` gets the line's number, and comes after the answers to the lines before. */
export async function filterLines(
  answer: (line: string) => string | Promise<string>,
  encoding?: string,
): Promise<void> {
  let line = 0;
  for await (const lines of lineGroups(asUtf8(stdinChunks(), encoding))) {
    let answers = "";
    try {
      for (const bytes of lines) {
        line++;
        if (!isUtf8(bytes)) throw new T2TError("this is not UTF-8. If it is text, name the encoding with --encoding.");
        const reply = answer(bytes.toString());
        answers += `${typeof reply === "string" ? reply : await reply}\n`;
      }
    } catch (error) {
      throw error instanceof T2TError
        ? new InputError({ file: "stdin", line }, error.message, { cause: error })
        : error;
    } finally {
      await writeOut(answers);
    }
  }
}
