// The catalogue keeps the marks that divide a library record's title: "Peter Pan : $b [Peter and Wendy]". They are
// taken out as values are read, and not as the index is built, so that an index of any age gives the same titles.

/** A mark follows a space or punctuation, so "Ca$h" has none. One that stands alone may follow a word, too. */
const SUBFIELD_MARK = / *(?:(?<=^|[\s:;,.=/\]])\$[a-z]|\$b(?= )) */g;

/** A value of a feature, or a part of one, as it is shown and searched for. */
export function withoutMarcMarks(feature: string, value: string): string {
  if (feature !== "title" || !value.includes("$")) return value;
  const lines = value.split("\n").map((line) => line.replace(SUBFIELD_MARK, " ").trim());
  return lines.join("\n");
}
