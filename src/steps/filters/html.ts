// Takes HTML's tags out of text that may be no HTML at all. A parser would take "a<b and c>d" or "List<String>" for
// markup, so only HTML's own elements count here, and only with attributes that are well formed.

const BLOCKS =
  "address article aside blockquote body br caption center dd details div dl dt fieldset figcaption figure footer " +
  "form h1 h2 h3 h4 h5 h6 head header hr html li main nav ol option p pre section summary table tbody tfoot thead " +
  "title tr ul";
const CELLS = "td th";
const INLINE =
  "a abbr audio b bdi bdo big button cite code col colgroup del dfn em embed font i iframe img input ins kbd label " +
  "link mark meta nobr noscript object picture q samp script select small source span strike strong style sub sup " +
  "svg textarea time tt u var video wbr";

const standingFor = (names: string, text: string): [string, string][] => names.split(" ").map((name) => [name, text]);
const REPLACEMENTS = new Map([...standingFor(BLOCKS, "\n"), ...standingFor(CELLS, " "), ...standingFor(INLINE, "")]);

const WITH_VALUE = String.raw`[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s"'<>]+)`;
const WITHOUT_VALUE =
  "allowfullscreen|async|autoplay|checked|controls|crossorigin|defer|disabled|hidden|itemscope|loop|multiple|muted|" +
  String.raw`nowrap|open|readonly|required|selected|data-[\w-]+`;
const TAG = String.raw`<(/?)([a-z][a-z0-9]*)(?:\s+(?:${WITH_VALUE}|${WITHOUT_VALUE}))*\s*/?>`;
const MARKUP = new RegExp(`${TAG}|<!--|<!doctype[^<>]*>`, "gi");

/** What ends each thing whose content is no text. */
const CLOSERS = new Map([
  ["<!--", /-->/g],
  ["script", /<\/script\s*>/gi],
  ["style", /<\/style\s*>/gi],
]);

export function withoutTags(text: string): string {
  if (!text.includes("<")) return text;
  /** A search that has failed is not made again, which keeps the time linear. */
  const unclosed = new Set<RegExp>();
  const endOf = (closer: RegExp | undefined, from: number): number | undefined => {
    if (!closer || unclosed.has(closer)) return undefined;
    closer.lastIndex = from;
    if (closer.test(text)) return closer.lastIndex;
    unclosed.add(closer);
    return undefined;
  };

  let result = "";
  let copied = 0;
  for (const { 0: markup, 1: slash, 2: element, index } of text.matchAll(MARKUP)) {
    if (index < copied) continue;
    const name = element?.toLowerCase();
    const replacement = name === undefined ? "" : REPLACEMENTS.get(name);
    const end = slash ? undefined : endOf(CLOSERS.get(name ?? markup), index + markup.length);
    if (replacement === undefined || (markup === "<!--" && end === undefined)) continue;
    result += text.slice(copied, index) + replacement;
    copied = end ?? index + markup.length;
  }
  return result + text.slice(copied);
}
