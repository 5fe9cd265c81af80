import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readLines } from "../../src/sources/lines/lines.js";
import { UsageError } from "../../src/support/errors.js";
import { collect } from "../scratch.js";
import { bytes, file, read } from "./helpers.js";

const RUSSIAN = "Сегодня утром мы пошли на рынок и купили свежий хлеб.\nПотом начался дождь, и все вернулись домой.";
const JAPANESE = "今朝は市場へ行って、新しいパンを買いました。\nそれから雨が降ったので、みんな家に帰りました。";
const POLISH =
  "Dziś rano poszliśmy na targ i kupiliśmy świeży chleb.\nPotem zaczął padać deszcz, więc wszyscy wrócili.";
const GERMAN = "Heute früh gingen wir über die Brücke zum Bäcker.\nDie Straße war schön, aber größer als gedacht.";

test.each([
  ["windows-1252", "café"],
  ["windows-1252", "It’s “fine” – really… 5 €"],
  [
    "windows-1252",
    "„Gruß“\nÀ côté de l’hôtel, où il a été reçu.\n¿Qué año?\nNão há ações.\nBlåbær på øen, 20 °C, 3 m²",
  ],
  ["windows-1252", GERMAN],
  ["macintosh", GERMAN],
  ["cp850", GERMAN],
  ["windows-1250", POLISH],
  ["ISO-8859-2", POLISH],
  [
    "windows-1250",
    "Dnes ráno jsme šli na trh a koupili čerstvý chléb.\nPotom začalo pršet a všichni se vrátili domů, protože neměli deštník.",
  ],
  [
    "windows-1254",
    "Bu sabah pazara gittik ve taze ekmek aldık.\nSonra yağmur başladı ve herkes ıslanmamak için evine döndü, çünkü şemsiyeleri yoktu.",
  ],
  ["windows-1251", RUSSIAN],
  ["windows-1251", "Доброе утро"],
  ["KOI8-R", RUSSIAN],
  [
    "windows-1253",
    "Σήμερα το πρωί πήγαμε στην αγορά και αγοράσαμε φρέσκο ψωμί.\nΜετά άρχισε να βρέχει και όλοι γύρισαν στο σπίτι.",
  ],
  ["windows-1255", "הבוקר הלכנו לשוק וקנינו לחם טרי.\nאחר כך התחיל לרדת גשם וכולם חזרו הביתה."],
  ["windows-1256", "ذهبنا هذا الصباح إلى السوق واشترينا الخبز الطازج.\nثم بدأ المطر وعاد الجميع إلى البيت."],
  ["Shift_JIS", JAPANESE],
  ["EUC-JP", JAPANESE],
  ["GB18030", "今天早上我们去市场买了新鲜的面包。\n后来下雨了，大家都回家了。"],
  ["Big5", "今天早上我們去市場買了新鮮的麵包。\n後來下雨了，大家都回家了。"],
  ["EUC-KR", "오늘 아침에 우리는 시장에 가서 신선한 빵을 샀습니다.\n그리고 비가 와서 모두 집으로 돌아갔습니다."],
  ["UTF-16LE", RUSSIAN],
  ["UTF-16BE", JAPANESE],
])("%s is detected: %j", async (encoding, text) => {
  const { samples, notices } = await read(readLines(file("a.txt", iconv.encode(`${text}\n`, encoding))));
  expect(samples).toEqual(text.split("\n"));
  expect(notices).toEqual([expect.stringContaining(encoding)]);
});

test("the option wins over the session, which wins over detection, and a byte-order mark wins over all", async () => {
  const path = file("a.txt", bytes("caf", 0xe9));
  expect(await read(readLines(path), { encoding: "cp1251" })).toMatchObject({ samples: ["cafй"], notices: [] });
  expect((await read(readLines(path, { encoding: "latin1" }), { encoding: "cp1251" })).samples).toEqual(["café"]);
  expect(await collect(readLines(file("a.txt", "\ufeffcafé"), { encoding: "cp1251" }))).toEqual(["café"]);
  await expect(collect(readLines(path, { encoding: "utf8" }))).rejects.toThrow(/line 1: the byte 0xE9 after "caf"/);
  await expect(collect(readLines(path, { encoding: "klingon" }))).rejects.toThrow(UsageError);
});

const FILLER = `${"plain text ".repeat(20)}\n`.repeat(6000);

test.each([
  ["after UTF-8", bytes("schön\nna", 0xef, "ve\nend\n"), 2],
  ["before UTF-8", bytes("na", 0xef, "ve\nschön\n"), 1],
  ["in the only line of UTF-8", bytes("plain\nschön na", 0xef, "ve\n"), 2],
  ["a megabyte after UTF-8", bytes("schön\n", FILLER, "na", 0xef, "ve\n"), 6002],
  ["a megabyte before UTF-8", bytes("na", 0xef, "ve\n", FILLER, "schön\n"), 1],
  ["after a byte-order mark", bytes("\ufeffplain\nna", 0xef, "ve\n"), 2],
])("a bad byte %s is an error with its line", async (_, content, line) => {
  const path = file("a.txt", content);
  await expect(collect(readLines(path))).rejects.toThrow(`${path}, line ${line}: the byte 0xEF after`);
  const { samples, dropped } = await read(readLines(path), { onError: "skip" });
  expect(samples).toHaveLength(content.toString().trimEnd().split("\n").length - 1);
  expect(dropped).toEqual({ "invalid bytes": 1 });
});

test("a legacy encoding is found after a megabyte of ASCII", async () => {
  expect((await collect(readLines(file("a.txt", bytes(FILLER, "caf", 0xe9))))).at(-1)).toBe("café");
});

test("a file that starts in a legacy encoding and goes on in UTF-8 is refused", async () => {
  const path = file("a.txt", bytes(iconv.encode("café\n".repeat(600), "latin1"), FILLER, "café\n".repeat(9)));
  await expect(collect(readLines(path))).rejects.toThrow(/starts as windows-1252 and goes on as UTF-8/);
});

test("bytes that another encoding cannot decode are errors too, but a written U+FFFD is text", async () => {
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");
  expect(await collect(readLines(file("a", utf16("a\ufffd\n"))))).toEqual(["a\ufffd"]);
  await expect(collect(readLines(file("a", utf16("a\nb\ud800c\n"))))).rejects.toThrow(/line 2: .* not valid UTF-16LE/);
  await expect(collect(readLines(file("a", bytes(utf16("a\nb"), 0x63))))).rejects.toThrow(/line 2: .* UTF-16LE/);
  await expect(collect(readLines(file("a", bytes("a\n", 0x81)), { encoding: "cp1252" }))).rejects.toThrow(/line 2/);
});

test.each(["utf8", "utf16le"] as const)("%s characters may straddle chunks", async (encoding) => {
  const line = "😀".repeat(300_000);
  const samples = await collect(readLines(file("a", Buffer.from(`\ufeff${line}\n${line}`, encoding))));
  expect(samples.map((sample) => sample === line)).toEqual([true, true]);
});

test.each([
  [bytes("PK", 3, 4, "anything"), /zip archive or an Office document/],
  [bytes(0xfd, "7zXZ", 0, 0), /xz data is damaged or cut short/],
  [bytes(0x89, "PNG\r\n", 0x1a, "\n", 0, 0, 0, 13, "IHDR", 0, 0, 0xfe, 0xc0), /binary data/],
])("binary files are refused by their kind", async (content, message) => {
  await expect(collect(readLines(file("a.txt", content)))).rejects.toThrow(message);
});
