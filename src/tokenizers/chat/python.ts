// Chat templates are written for Python. These functions stand in where @huggingface/jinja would give another text.

/** Unlike JavaScript, Python counts U+001C to U+001F and U+0085 as white space, and not U+FEFF. */
function isPythonSpace(character: string): boolean {
  return (character >= "\x1c" && character <= "\x1f") || /\p{White_Space}/u.test(character);
}

/** Python's `strip`, `lstrip` or `rstrip`. */
export function strip(method: string, text: unknown, characters?: string | null): string {
  const all = printed(text);
  const unwanted = typeof characters === "string" ? new Set(characters) : undefined;
  const isUnwanted = (character: string): boolean => (unwanted ? unwanted.has(character) : isPythonSpace(character));
  let start = 0;
  let end = all.length;
  while (method !== "rstrip" && start < end) {
    const first = String.fromCodePoint(all.codePointAt(start)!);
    if (!isUnwanted(first)) break;
    start += first.length;
  }
  while (method !== "lstrip" && start < end) {
    const last = Array.from(all.slice(Math.max(start, end - 2), end)).at(-1)!;
    if (!isUnwanted(last)) break;
    end -= last.length;
  }
  return all.slice(start, end);
}

/** What `{{ value }}` prints for a value that is defined. */
export function printed(value: unknown): string {
  if (typeof value === "string") return value;
  if (typeof value === "number") return String(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === undefined || value === null) return "None";
  throw new Error("it prints a list or an object in Python's notation, which is not supported; use the tojson filter");
}

/** The day that a template is told it is, so that the same input always gives the same data. */
export const TEMPLATE_DATE = "2024-07-26";

const DATE_FIELDS = new Map(
  Object.entries({
    Y: "2024",
    y: "24",
    m: "07",
    "-m": "7",
    b: "Jul",
    B: "July",
    d: "26",
    "-d": "26",
    e: "26",
    a: "Fri",
    A: "Friday",
    F: TEMPLATE_DATE,
    H: "00",
    I: "12",
    p: "AM",
    M: "00",
    S: "00",
    "%": "%",
  }),
);

/** Python's `strftime` for the start of `TEMPLATE_DATE`. */
export function formatDate(format: string): string {
  return format.replace(/%(-?.)/g, (code, field: string) => {
    const text = DATE_FIELDS.get(field);
    if (text === undefined) throw new Error(`the date code ${code} is not supported`);
    return text;
  });
}
