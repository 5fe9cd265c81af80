// Everything that the commands print goes through here, because messages and examples quote users' text.
import { once } from "node:events";

// C0 and C1 controls, and the marks that reorder or break a line on the screen.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const FLAG_NAME = /(?<=(?<![\w-])--(?:no-)?)(?!no-)[a-z]\w*/g;

/** Those of the running command, once it has read its command line. */
let ownFlags: readonly string[] | undefined;
let explained: Promise<void> | undefined;

export function setOwnFlags(flags: readonly string[]): void {
  ownFlags = flags;
}

/** The flags that `text` names, without their dashes. */
export function flagsIn(text: string): string[] {
  return text.match(FLAG_NAME) ?? [];
}

/** A line follows that says whose flags they are. It comes a moment later, since the other commands' flags must load. */
function explainOtherFlags(text: string): void {
  const others = flagsIn(text).filter((flag) => ownFlags?.includes(flag) === false);
  if (others.length === 0) return;
  explained = import("./flag-owners.js").then(({ ownerSentences }) => {
    for (const sentence of ownerSentences(others, text)) process.stderr.write(`${sentence}\n`);
  });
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
  explainOtherFlags(text);
}

/** Writes to stdout unchanged, and waits while the reader is behind. */
export async function writeOut(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, "drain");
}

/** Resolves when all that was printed has left the process. */
export async function flushOutput(): Promise<void> {
  await explained;
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
}
