/** 1234567 as "1,234,567". `toLocaleString` would cost a command 15 ms to load its locale data. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 shard", "2 shards". */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/** 0.1234 as "12.3%". A share is shown as none or as all only if it is that exactly. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return "under 0.1%";
  return share < 1 && share > 0.999 ? "over 99.9%" : `${Number((100 * share).toFixed(1))}%`;
}

export function formatBytes(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

/** A short rendering of a value, for an error message. */
export function showValue(value: unknown): string {
  let text: string | undefined;
  try {
    text = typeof value === "string" || typeof value === "object" ? JSON.stringify(value) : String(value);
  } catch {
    text = Object.prototype.toString.call(value);
  }
  text ??= String(value);
  // JSON leaves the control characters from U+007F on as they are, and a terminal would obey some.
  text = text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
  return text.length > 80 ? `${text.slice(0, 77).toWellFormed()}...` : text;
}
