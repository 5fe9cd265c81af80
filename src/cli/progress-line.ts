// On a terminal, one line with a bar that is drawn again and again; elsewhere, a plain line now and then.
import { printable, tell } from "./output.js";

const BAR_WIDTH = 24;
const REDRAW_MS = 80;
const PLAIN_LINE_MS = 10_000;
const ERASE_LINE = "\r\u001b[K";

export class ProgressLine {
  readonly isTerminal = process.stderr.isTTY && process.env.TERM !== "dumb";
  private readonly shown = new Set<string>();
  private shownAt = 0;
  private hasBar = false;

  constructor(private readonly subject: string) {}

  /** A line that stays. */
  tell(message: string): void {
    this.clear();
    tell(`${this.subject}: ${message}`);
  }

  clear(): void {
    if (this.hasBar) process.stderr.write(ERASE_LINE);
    this.hasBar = false;
  }

  show(activity: string, fraction: number | undefined, detail: string): void {
    const now = performance.now();
    if (this.shown.has(activity) && now - this.shownAt < (this.isTerminal ? REDRAW_MS : PLAIN_LINE_MS)) return;
    this.shown.add(activity);
    this.shownAt = now;
    if (!this.isTerminal) return tell(`${this.subject}: ${activity}${detail && `, ${detail}`}`);
    const filled = Math.round(BAR_WIDTH * Math.min(1, fraction ?? 0));
    const bar = fraction === undefined ? "" : `[${"#".repeat(filled)}${"-".repeat(BAR_WIDTH - filled)}] `;
    const line = printable(`${this.subject}: ${bar}${activity}${detail && `, ${detail}`}`);
    // A line that wraps could not be erased.
    process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.hasBar = true;
  }
}
