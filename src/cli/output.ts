// Everything that the commands print goes through here, because messages and examples quote users' text.
import { once } from "node:events";

// C0 and C1 controls, and the marks that reorder or break a line on the screen.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

type Remarks = (message: string) => Promise<string[]>;

let remarksOn: Remarks | undefined;
/** Resolves when the remarks on all messages so far are printed. */
let remarked: Promise<void> = Promise.resolve();

/** The lines that `remarks` gives for a message on stderr are printed a moment after it. */
export function followMessagesWith(remarks: Remarks): void {
  remarksOn = remarks;
}

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** One line of text that cannot control the terminal. */
export function printable(text: string): string {
  const short: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
  return text.replace(UNSAFE, (character) => short[character] ?? escapeCharacter(character));
}

/** As {@link printable}, with line breaks kept. */
export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

/** JSON on one line, with no raw control character. */
export function jsonLine(value: unknown): string {
  return safeJson(JSON.stringify(value));
}

/** As {@link jsonLine}, for JSON that is already written. */
export function safeJson(json: string): string {
  return json.replace(UNSAFE, escapeCharacter);
}

/** A result, on stdout. */
export function print(text: string): void {
  process.stdout.write(`${printableLines(text)}\n`);
}

/** Progress, a warning or an error, on stderr. */
export function tell(text: string): void {
  process.stderr.write(`${printableLines(text)}\n`);
  remarked = remarked.then(async () => {
    for (const line of (await remarksOn?.(text)) ?? []) process.stderr.write(`${line}\n`);
  });
}

/** Writes to stdout unchanged, and waits while the reader is behind. */
export async function writeOut(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, "drain");
}

/** Resolves when all that was printed has left the process. */
export async function flushOutput(): Promise<void> {
  await remarked;
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
}
