import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LANGUAGES } from "../../src/steps/filters/language.js";
import { tokensOf } from "../../src/steps/words/tokens.js";
import { PAIR, filter, freshWords, textFilter } from "./helpers.js";

const LINES = [
  "The harbour was quiet that morning, and the boats lay still upon the water.",
  "Nobody had come down to mend their nets since last week's storm.",
  "A single gull stood watch on top of the old customs house.",
  "Later some children arrived with buckets to look for crabs.",
  "By noon every shop along that narrow street had opened again.",
  "Rain is expected tomorrow, though few people here believe forecasts.",
];
const PROSE = LINES.join("\n");
const times = (count: number, text: string, between = " ") => Array(count).fill(text).join(between);

describe("how a filter is written", () => {
  test.each([
    ["gopher_qualty", /no filter "gopher_qualty"\. Did you mean gopher_quality\?/],
    ["dedupe", /Pass --dedupe/],
    ["gopher_quality:min_word=3", /no setting "min_word"\. Did you mean min_words/],
    ["gopher_quality:min_words=many", /a number of 0 or more or "off" for min_words, not "many"/],
    ["gopher_quality:min_words=-1", /a number of 0 or more/],
    ["gopher_quality:min_words= ", /NAME=VALUE/],
    ["gopher_quality:min_alphabetic_share=80", /a number from 0 to 1/],
    ["gopher_quality:20", /NAME=VALUE/],
    ["length:min_words=2,min_words=3", /"min_words" twice/],
    ["length:min_words=9,max_words=3", /would drop everything/],
    ["length:field=inputs", /The fields with text are: targets/],
    ["length:__proto__=1", /no setting "__proto__"/],
    ["c4:javascript=maybe", /true or false/],
    ["language", /needs the languages to keep/],
    ["language:keep=english", /does not know "english"/],
    ["normalize:form=NFX", /NFC, NFD, NFKC, NFKD/],
    ["parallel", /is for pairs/],
  ])("%s is refused", async (written, message) => {
    await expect(filter(written)).rejects.toThrow(message);
  });

  test("a threshold can be moved, or turned off", async () => {
    expect((await textFilter("gopher_quality"))(LINES[0])).toEqual({ reason: "too few words" });
    expect((await textFilter("gopher_quality:min_words=10"))(LINES[0])).toBe(LINES[0]);
    const lax = await textFilter("gopher-quality:min-words=off,stop_words=der,die,und,min_stop_words=3");
    expect([lax("der Hund und die Katze"), lax("der Hund und eine Katze")]).toEqual([
      "der Hund und die Katze",
      { reason: "too few stop words" },
    ]);
  });
});

describe("the quality filters", () => {
  const eachLine = (change: (line: string) => string) => LINES.map(change).join("\n");
  const filler = (series: number) => freshWords(60, series).join(" ");
  const scattered = (count: number, phrase: string) => freshWords(count, 0).join(` ${phrase} `);

  test.each(["gopher_quality", "gopher_repetition", "c4", "fineweb"])("%s keeps prose as it is", async (name) => {
    expect((await textFilter(name))(PROSE)).toBe(PROSE);
  });

  test.each([
    ["gopher_quality", "too few words", ""],
    ["gopher_quality:max_words=60", "too many words", PROSE],
    ["gopher_quality", "words too short", times(30, "to be")],
    ["gopher_quality", "words too long", times(60, "incomprehensibilities")],
    ["gopher_quality", "too many hash signs", `${PROSE} ${times(15, "#sea")}`],
    ["gopher_quality", "too many ellipses", `${times(15, "well...")} ${PROSE}`],
    ["gopher_quality", "too many bullet lines", eachLine((line) => ` • ${line}`)],
    ["gopher_quality", "too many lines end in an ellipsis", eachLine((line) => `${line}..`)],
    ["gopher_quality", "too few words with letters", `${PROSE} ${times(20, "1234")}`],
    ["gopher_quality", "too few stop words", `the the ${filler(1)}`],
    ["gopher_repetition", "empty", ""],
    ["gopher_repetition", "repeated paragraphs", `${PROSE}\n\n${times(3, "More", "\n\n")}`],
    ["gopher_repetition", "much text in repeated paragraphs", `${PROSE}\n\na\n\nb\n\n${PROSE}`],
    ["gopher_repetition", "repeated lines", `${PROSE}\n${times(5, "More", "\n")}`],
    ["gopher_repetition", "much text in repeated lines", `${PROSE}\n${LINES[0]}\n${LINES[1]}`],
    ["gopher_repetition", "much text in one 2-gram", scattered(20, "buy now")],
    ["gopher_repetition", "much text in repeated 5-grams", `${filler(1)} ${filler(2)} ${filler(1)}`],
    ["c4", "too few sentences", "Mr. Lee met Dr. Ng. J. Doe was there... He left! Why? Nobody"],
    ["c4", "lorem ipsum", `${PROSE}\nLorem Ipsum dolor sit.`],
    ["c4", "curly bracket", `${PROSE}\nThen call main() { here.`],
    ["fineweb", "empty", " \n "],
    ["fineweb", "too few lines end in punctuation", eachLine((line) => line.slice(0, -1))],
    ["fineweb", "too many short lines", eachLine((line) => `${line.slice(0, 20)}.`)],
    ["fineweb", "much text in repeated lines", `${PROSE}\n${LINES[3]}`],
    ["fineweb", "too many line breaks", LINES.join("\n".repeat(8))],
  ])("%s: %s", async (written, reason, text) => {
    expect((await textFilter(written))(text)).toEqual({ reason });
  });

  test("c4 takes lines and citations out", async () => {
    const clutter = [
      "Home | About",
      "Go on.",
      "Please enable JavaScript now.",
      "This site uses cookies.",
      "And so on...",
    ];
    const page = [...clutter, `It is ${"x".repeat(1001)}.`, ` ${LINES[0]}[12][edit] `, ...LINES.slice(1)].join("\r\n");
    expect((await textFilter("c4"))(page)).toBe(PROSE);
  });

  test("marks are tokens of their own, and the tokens are all of the text but its spaces", () => {
    const tokens = (text: string) => {
      const { count, starts, ends } = tokensOf(text);
      return Array.from({ length: count }, (_, at) => text.slice(starts.values[at], ends.values[at]));
    };
    expect(tokens("Mr. Lee didn't (well-nigh) faint...😀").join(" ")).toBe(
      "Mr. Lee did n't ( well - nigh ) faint ... 😀",
    );
    const unit = fc.constantFrom(..."aZ1.'-,…(😀𐐀 \n/sn’t");
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        expect(tokens(text).join("")).toBe(text.replace(/\s/g, ""));
        expect(tokens(text).every((token) => token.isWellFormed())).toBe(true);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

test.each([
  ["Good morning", "Guten Morgen", undefined],
  ["Good morning", " ", "an empty side"],
  ["Click  Here", "click here", "one side is a copy of the other"],
  ["abc", "123456789", undefined],
  ["abc", "1234567890", "sides of very different lengths"],
  ["The government announced new economic measures yesterday.", "政府昨天宣布了新的经济措施。", undefined],
  ["Thank you very much for your understanding.", "ご理解に感謝します。", undefined],
  ["Yes.", "政府昨天宣布了新的经济措施。", "sides of very different lengths"],
])("parallel: %j and %j", async (inputs, targets, reason) => {
  expect((await filter("parallel", PAIR))({ inputs, targets })).toEqual(reason ?? { inputs, targets });
});

test("length counts code points and words, in all fields or in one", async () => {
  const byCharacters = await textFilter("length:min_chars=2,max_chars=3");
  expect(["", "😀", "😀😀😀", "abcd"].map(byCharacters)).toEqual([
    { reason: "empty" },
    { reason: "too few characters" },
    "😀😀😀",
    { reason: "too many characters" },
  ]);
  const byWords = await textFilter("length:min_words=2,max_words=3");
  expect(["one -", "it's well-known", "你好吗", "a b c d"].map(byWords)).toEqual([
    { reason: "too few words" },
    "it's well-known",
    "你好吗",
    { reason: "too many words" },
  ]);
  const sample = { inputs: "", targets: "a" };
  expect((await filter("length", PAIR))(sample)).toBe("empty");
  expect((await filter("length:field=targets", PAIR))(sample)).toBe(sample);
});

test("language keeps the chosen ones, and is not misled by a foreign heading", async () => {
  const german = "Der Hafen war an diesem Morgen ruhig, und die Boote lagen still auf dem Wasser.";
  const english = await textFilter("language:keep=en");
  expect([LINES[0], german, "12345"].map(english)).toEqual([
    LINES[0],
    { reason: "in another language (de)" },
    { reason: "in no known language" },
  ]);
  const withHeading = `${times(5, german)}\n${times(4, PROSE)}`;
  expect(english(withHeading)).toBe(withHeading);
  expect([german, "12345"].map(await textFilter("language:keep=en,DE,keep_unsure=true"))).toEqual([german, "12345"]);
  const { eld } = await import("eld/small");
  expect(LANGUAGES).toEqual(Object.values(eld.info().Languages).sort());
});

describe("normalize", () => {
  test.each([
    ["Cafe\u0301\u0000\u200b  au\t\u00a0lait \r\n\r\n\r\n next ", "Café au lait\n\nnext"],
    ['<P class="a">One<br />two <b>bold</b></p><!-- <i> --><script>if (a < b) go();</SCRIPT>', "One\ntwo bold"],
    ["<td>a</td><td nowrap>b</td>", "a b"],
    ["&lt;b&gt; &amp;amp; &eacute;&#x1F600; ?a=1&copy=2", "<b> &amp; é😀 ?a=1&copy=2"],
    ["if a<b and c>d, List<String> <3 <!-- open", "if a<b and c>d, List<String> <3 <!-- open"],
    ["می\u200cخواهم ﬁ", "می\u200cخواهم ﬁ"],
  ])("%j", async (text, expected) => {
    expect((await textFilter("normalize"))(text)).toBe(expected);
  });

  test("each part can be chosen", async () => {
    const text = "<b>ﬁ</b>  &amp;\u0001";
    expect((await textFilter("normalize:form=nfkc"))(text)).toBe("fi &");
    expect((await textFilter("normalize:tags=off,entities=off,controls=off,white_space=off,form=off"))(text)).toBe(
      text,
    );
  });

  test("it reaches lists and conversations, in each of their forms", async () => {
    const inList = await filter("normalize", [{ key: "inputs", type: "texts" }]);
    expect(inList({ inputs: ["a  b", "c"], label: 1 })).toEqual({ inputs: ["a b", "c"], label: 1 });
    const inChat = await filter("normalize", [{ key: "messages", type: "messages" }]);
    const chat = (text: string) => [{ role: "user", content: text }, { tool_calls: [] }, { from: "gpt", value: text }];
    expect(inChat({ messages: chat("a  b") })).toEqual({ messages: chat("a b") });
    expect(inChat({ messages: JSON.stringify(chat("a  b")) })).toEqual({ messages: chat("a b") });
    expect(inChat({ messages: 7 })).toEqual({ messages: 7 });
  });
});

test("long runs of one pattern are got through", async () => {
  const names = ["normalize", "gopher_quality:min_words=off", "gopher_repetition", "c4:max_word_length=off", "fineweb"];
  for (const apply of await Promise.all(names.map(textFilter))) {
    for (const pattern of ["<!--", "<script>", "<a b=c ", " ", ".", "a-", "-", "(", "[1"]) {
      const result = apply(`x a${pattern.repeat(10_000)}b y z.`);
      expect(result.reason ?? result).toEqual(expect.any(String));
    }
  }
});
