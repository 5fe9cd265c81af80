import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stripHeaders } from "../../src/gutenberg/index.js";
import { observed } from "../download/support.js";
import { VERSE, book } from "./samples.js";

const START = "*** START OF THE PROJECT GUTENBERG EBOOK KETTLE SONGS ***";
const END = "*** END OF THE PROJECT GUTENBERG EBOOK KETTLE SONGS ***";
const SMALL_PRINT = "***START**THE SMALL PRINT!**START***\nTerms.\n\nMore terms.\n*END*THE SMALL PRINT! Ver.1*END*";
const NOTICE = "<<THIS EDITION IS COPYRIGHT 1990, AND COMES FROM PROJECT\nGUTENBERG. DO NOT SELL IT.>>";

test("keeps the blank lines around a book, and ends lines with \\n", () => {
  expect(stripHeaders(book())).toBe(`\n\n${VERSE}\n\n`);
});

test.each([
  ["a byte-order mark before the marker", `\ufeff${START}\n${VERSE}\n${END}`],
  ["lone carriage returns", `${START}\n${VERSE}\n${END}\nTerms.`.replaceAll("\n", "\r")],
  ["a wrapped title", `***START OF THE PROJECT GUTENBERG EBOOK KETTLE\nSONGS***\n${VERSE}\n${END}`],
  ["a marker with no closing stars", `*** START OF THE PROJECT GUTENBERG EBOOK 7\n${VERSE}\n${END}`],
  ["small print", `Welcome.\n\n${SMALL_PRINT}\n\n${VERSE}\n\nEnd Project Gutenberg Etext Kettle Songs,\nby Tom Hob\n`],
  ["small print after the marker", `${START}\nWelcome.\n${SMALL_PRINT}\n${VERSE}\n${END}`],
  [
    "small print at the foot",
    `${VERSE}\n\nEnd of Project Gutenberg's Kettle Songs\n\nPlease give.\n\n${SMALL_PRINT}\n`,
  ],
  ["two sign-offs", `${START}\n${VERSE}\n\nEnde dieses Projekt Gutenberg Etextes\n\nEnd of this Etext\n\n${END}`],
  ["a licence with no end marker", `${START}\n${VERSE}\n\n*** START: FULL LICENSE ***\nTerms.`],
  ["a note on formats", book(`Note: Project Gutenberg has this\n  with pictures too.\n\n${VERSE}`)],
  ["a long credit", book(VERSE, { credit: "E-text prepared by a volunteer and\nfriends (from a library's\nscans)" })],
  ["a title right under the credit", `${START}\nProduced by a volunteer\n${VERSE}\n${END}`],
])("finds the book in a file with %s", (_, text) => {
  expect(stripHeaders(text).trim()).toBe(VERSE);
});

test("leaves the bare end of a credit, on which line numbers count", () => {
  const text = book(VERSE, { credit: "Produced by a volunteer and the\nProofreading Team." });
  expect(stripHeaders(text)).toBe(`Proofreading Team.\n\n\n${VERSE}\n\n`);
  expect(stripHeaders(text, { removeNotes: true }).trim()).toBe(VERSE);
});

test("cuts notices out of the middle", () => {
  const body = `One\n${NOTICE}\nTwo\nEnd of Project Gutenberg Etext of Volume 1\n${SMALL_PRINT}\nThree\n\nFour`;
  expect(stripHeaders(book(body)).trim()).toBe("One\nTwo\nThree\n\nFour");
});

test("keeps a book's own lines that look like boilerplate", () => {
  const body =
    "A PLAY\n\nProduced by the village school\n\n<<Bonjour,\nmadame.>>\n\nEnd of the Project\n\n***\n\nTHE END";
  expect(stripHeaders(book(body), { removeNotes: true }).trim()).toBe(body);
});

test("keeps every book of a joined file", () => {
  expect(stripHeaders(book("One") + book("Two"))).toBe("\n\nOne\n\n\n\nTwo\n\n");
});

test("leaves any text without markers whole, and finds it between markers", () => {
  const line = fc.oneof(
    fc.string({ unit: "grapheme" }),
    fc.constantFrom("", "***", "Produced by us", "<<", ">>", "\f"),
  );
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      const text = lines.join("\n");
      expect(stripHeaders(text)).toBe(text);
      expect(stripHeaders(book(`Title\n${text}`))).toBe(`\n\nTitle\n${text}\n\n`);
    }),
  );
});

test("names the mistake of passing a promise", () => {
  expect(() => stripHeaders(Promise.resolve("") as never)).toThrow(/await loadEtext/);
});

describe("removeNotes", () => {
  test.each([
    "[Transcriber's Note: one [sic] is ours.\n\nSo is another.]",
    "Transcriber’s note: the spelling\nis unchanged.",
    "TRANSCRIBER'S NOTES\n\nThe spelling is unchanged.\n\nSo are the hyphens.",
    "+------------------+\n| Transcriber's note: |\n| None. |\n+------------------+",
    "Anmerkungen zur Transkription\n\nKeine.",
    "Scanned and checked by a volunteer",
  ])("removes %j only when asked", (note) => {
    const text = book(`${note}\n\n\n${VERSE}`);
    expect(stripHeaders(text)).toContain(note);
    expect(stripHeaders(text, { removeNotes: true }).trim()).toBe(VERSE);
  });

  test("removes a list of corrections that closes the book", () => {
    const body = Array(10).fill(VERSE).join("\n\n");
    const text = book(`${body}\n\nTranscriber's Notes:\n\np. 1: a comma\n\n\np. 2: a stop`);
    expect(stripHeaders(text, { removeNotes: true }).trim()).toBe(body);
  });

  test("takes one paragraph when a note has no visible end", () => {
    const body = Array(30).fill(VERSE).join("\n\n");
    for (const note of ["Transcriber's Note\n\nNone.", "[Transcriber's Note: never closed"]) {
      expect(stripHeaders(book(`${note}\n\n${body}`), { removeNotes: true }).trim()).toBe(body);
    }
  });

  test("keeps the book's text beside a note, and its talk of transcribers", () => {
    const body = "[Transcriber's note: sic] and so to bed.\n\nHe lost the\ntranscriber's notes.\n\nThen he slept.";
    expect(stripHeaders(book(body), { removeNotes: true }).trim()).toBe(body);
  });
});

test("warns if almost nothing is left, or more than a licence is gone", async () => {
  const lines = (count: number) => "A line of the book, or of its licence.\n".repeat(count);
  const cutAfter = (kept: number, removed: number) => book(lines(kept)) + lines(removed);
  const warnings = (text: string) => {
    const said: string[] = [];
    stripHeaders(text, { onWarning: (message) => said.push(message) });
    return said;
  };
  expect(warnings(cutAfter(10, 500))).toEqual([expect.stringMatching(/removed 98% of the book ".*Kettle Songs"/)]);
  expect(warnings(cutAfter(2000, 2000))).toEqual([expect.stringContaining("removed 50%")]);
  expect([cutAfter(100, 500), cutAfter(100, 500).repeat(3), book(), ""].flatMap(warnings)).toEqual([]);
  expect((await observed(async () => stripHeaders(cutAfter(10, 500)))).notices).toHaveLength(1);
});
