// Guesses the encoding of text that is not UTF-8. chardet knows the languages, but on a short or mostly English text
// its verdicts are noise; so each candidate also pays for every character that no one would write where it stands.

const SAMPLE_BYTES = 2 ** 15;
/** The confidence that chardet gives to any bytes that a multi-byte encoding merely allows. */
const NO_EVIDENCE = 10;

/** Each candidate, with a head start for being common, and the verdicts of chardet that speak for it. */
const CANDIDATES: [encoding: string, headStart: number, verdicts: RegExp][] = [
  ["windows-1252", 12, /1252|8859-1$/],
  ["macintosh", 0, /1252|8859-1$/],
  ["cp850", 0, /1252|8859-1$/],
  ["windows-1250", 1, /1250|8859-2/],
  ["ISO-8859-2", 0, /1250|8859-2/],
  ["windows-1254", 0, /1254|8859-9/],
  ["windows-1257", -15, /1257/],
  ["windows-1251", 5, /1251/],
  ["KOI8-R", 0, /KOI8/],
  ["ISO-8859-5", 0, /8859-5/],
  ["cp866", -5, /866/],
  ["windows-1253", 0, /1253|8859-7/],
  ["ISO-8859-7", 0, /1253|8859-7/],
  ["windows-1255", 0, /1255|8859-8/],
  ["windows-1256", 0, /1256/],
  ["ISO-8859-6", 0, /8859-6/],
  ["windows-874", -15, /874/],
  ["GB18030", 2, /GB18030/],
  ["Shift_JIS", 1, /JIS/],
  ["EUC-JP", 0, /EUC-JP/],
  ["EUC-KR", 0, /EUC-KR/],
  ["Big5", 0, /Big5/],
];

const FOREIGN_LETTER = String.raw`[^\P{L}\p{sc=Latin}µ]`;
/** Each of these matches a non-ASCII character that is out of place. */
const ODDITIES = new RegExp(
  [
    String.raw`[\ufffd\x80-\x9f\p{Co}\u2500-\u259f\uff61-\uff9f¤¦¨¬¯¸ˆ˜ˇ˘˙˛˝‡ƒ‰∂∏∫◊⁄ΐΰ]`,
    // A symbol inside a word, or a number sign or opening quotation mark stuck to one.
    String.raw`(?<=\p{L})[^\0-\x7f\p{L}\p{M}’‘´–—…·\xa0\xad\u3000-\u303f\u30fb\uff01-\uff60](?=\p{L})`,
    String.raw`(?<=\p{L})[‚„¹¼½¾±¶§÷¿¡]|[¹³¼¾±¶÷](?=\p{L})`,
    // A capital after a small letter.
    String.raw`(?<=\p{Ll})(?![A-Z])\p{Lu}|(?![a-z])\p{Ll}(?=\p{Lu})`,
    // Two scripts in one word.
    String.raw`(?<=[A-Za-z])${FOREIGN_LETTER}|${FOREIGN_LETTER}(?=[a-z])`,
    // Another script read as Latin is all accents.
    String.raw`(?<=[\xa1-\u024f]{3})[\xa1-\u024f]`,
  ].join("|"),
  "gu",
);

export async function guessLegacyEncoding(bytes: Buffer): Promise<string> {
  const [{ analyse }, { default: iconv }] = await Promise.all([import("chardet"), import("iconv-lite")]);
  const sample = nonAsciiPassages(bytes);
  const verdicts = analyse(sample);
  const highBytes = sample.reduce((count, byte) => count + (byte >> 7), 0);
  // A few letters tell little about the language.
  const trust = Math.min(1, highBytes / 12);
  const scores = CANDIDATES.map(([encoding, headStart, names]) => {
    const confidence = verdicts.find(({ name }) => names.test(name))?.confidence ?? 0;
    const oddities = iconv.decode(sample, encoding).match(ODDITIES)?.length ?? 0;
    return headStart + trust * (confidence > NO_EVIDENCE ? confidence : 0) - (400 * oddities) / highBytes;
  });
  return CANDIDATES[scores.indexOf(Math.max(...scores))][0];
}

/** The lines that have anything but ASCII; of a long one, the stretch from a little before that. */
function nonAsciiPassages(bytes: Buffer): Buffer {
  const text = bytes.toString("latin1");
  const nonAscii = /[\x80-\xff][^\r\n]{0,2000}/g;
  let sample = "";
  let end = 0;
  for (const found of text.matchAll(nonAscii)) {
    if (sample.length >= SAMPLE_BYTES) break;
    const before = text.slice(Math.max(end, found.index - 200), found.index);
    sample += `${before.split(/[\r\n]/).at(-1)}${found[0]} `;
    end = found.index + found[0].length;
  }
  return Buffer.from(sample, "latin1");
}
