import { join } from "node:path";
import { expect, test } from "vitest";
import { readChecksums } from "../../src/download/cache/checksums.js";
import { serve, sha256 } from "../http-server.js";
import { scratch } from "../scratch.js";
import { failure, manager, read, saved } from "./support.js";

const SUM = sha256("1");

test("reads the current and the older layout, as any editor saves them", () => {
  const lines = [
    "# pins",
    `http://h/a b\t1\t${SUM}\ta b.txt`,
    "",
    `http://h/c d 1 ${SUM.toUpperCase()}`,
    `"http://h/e"\t"1"\t"${SUM}"\t""`,
  ];
  for (const bytes of [
    `\uFEFF${lines.join("\r\n")}`,
    lines.join("\r"),
    Buffer.from(`\uFEFF${lines.join("\n")}`, "utf16le"),
  ]) {
    expect(Object.fromEntries(readChecksums(saved("c.tsv", bytes)))).toEqual({
      "http://h/a b": { size: 1, checksum: SUM, filename: "a b.txt" },
      "http://h/c d": { size: 1, checksum: SUM },
      "http://h/e": { size: 1, checksum: SUM },
    });
  }
  expect(() => readChecksums(saved("c.tsv", Buffer.of(0x23, 0xe9)))).toThrow("not UTF-8");
  expect(() => readChecksums(saved("c.tsv", "\nhttp://h/a\t1\tabc"))).toThrow(/c\.tsv, line 2: expected a URL/);
});

test("registers in order, keeps other lines, validates, and pins again", async () => {
  const routes = { "/b.txt": "1", "/a.txt": "22" };
  const { url } = await serve(routes);
  const checksumsPath = saved("checksums.tsv", `# mine\nhttp://z/z\t1\t${SUM}\tz\n`);
  const urls = [url("/b.txt"), url("/a.txt")];
  await manager({ checksumsPath, registerChecksums: true }).download(urls);
  expect(read(checksumsPath)).toBe(
    `# mine\n${urls[1]}\t2\t${sha256("22")}\ta.txt\n${urls[0]}\t1\t${SUM}\tb.txt\nhttp://z/z\t1\t${SUM}\tz\n`,
  );

  routes["/b.txt"] = "3";
  expect(await failure(manager({ checksumsPath }).download(urls))).toMatchObject({ kind: "checksum", url: urls[0] });
  await manager({ checksumsPath, registerChecksums: true }).download(urls);
  expect(read((await manager({ checksumsPath, forceChecksumsValidation: true }).download(urls))[0])).toBe("3");
});

test("URLs that differ only in a hidden parameter have their own pins", async () => {
  const { url } = await serve({ "/get?key=a": "1", "/get?key=b": "2" });
  const checksumsPath = join(scratch(), "new", "checksums.tsv");
  const urls = [url("/get?key=a"), url("/get?key=b")];
  await manager({ checksumsPath, registerChecksums: true }).download(urls);
  expect(
    (await manager({ checksumsPath, forceChecksumsValidation: true }).download(urls)).map((path) => read(path)),
  ).toEqual(["1", "2"]);
});

test("pins may be required, given as an option, or downloaded", async () => {
  const routes: Record<string, string> = { "/a": "1", "/b": "changed" };
  const { url, requests } = await serve(routes);
  routes["/checksums.tsv"] = `${url("/a")}\t1\t${SUM}\ta\n${url("/b")}\t1\t${SUM}\tb\n`;
  const downloads = manager({ forceChecksumsValidation: true });
  await expect(downloads.download(url("/a"))).rejects.toThrow("has no pinned checksum");
  expect(requests).toEqual([]);
  await downloads.downloadChecksums(url("/checksums.tsv"));
  expect(read(await downloads.download(url("/a")))).toBe("1");
  await expect(downloads.download(url("/b"))).rejects.toThrow("not the pinned file");
  await expect(manager({ urlInfos: { [url("/b")]: { size: 1, checksum: SUM } } }).download(url("/b"))).rejects.toThrow(
    "not the pinned file",
  );
});
