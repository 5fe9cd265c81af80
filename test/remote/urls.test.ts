import fc from "fast-check";
import { expect, test } from "vitest";
import { nameFromPath } from "../../src/own-files/output-name.js";
import { addressOf, objectNameOf } from "../../src/remote/s3/signed-request.js";
import { statusOf } from "../../src/storage/files.js";
import { absolutePath } from "../../src/storage/paths.js";
import { isWithheld, publicName } from "../../src/storage/remote/urls.js";

test("a URL's name has nothing of its user, password or query, and keeps the file's own name", () => {
  const secret = fc.stringMatching(/^[G-Z]{8}$/);
  fc.assert(
    fc.property(secret, secret, secret, secret, (user, password, parameter, value) => {
      const name = publicName(`https://${user}:${password}@host.test/a/b.csv.gz?${parameter}=${value}#top`);
      expect(name).toMatch(/^https:\/\/\*\*\*[0-9a-f]{12}@host\.test\/a\/b\.csv\.gz$/);
      expect([isWithheld(name), publicName(name)]).toEqual([true, name]);
    }),
  );
  expect(publicName("https://host.test/a b.txt#top")).toBe("https://host.test/a b.txt");
});

test.each([
  ["?X-Amz-Date=1&X-Amz-Signature=a", "?X-Amz-Date=2&X-Amz-Signature=b", true],
  ["?Expires=1&Signature=a&Key-Pair-Id=k", "?Expires=2&Signature=b&Key-Pair-Id=k", true],
  ["?sv=1&se=1&sig=a", "?sv=1&se=2&sig=b", true],
  ["?password=a", "?password=b", true],
  ["?X-Amz-Signature=a&versionId=1", "?X-Amz-Signature=a&versionId=2", false],
  ["?token=a", "?token=b", false],
  ["?se=1", "?se=2", false],
])("%s and %s name the same file: %s", (first, second, isSame) => {
  expect(publicName(`https://host.test/a${first}`) === publicName(`https://host.test/a${second}`)).toBe(isSame);
});

test.each([
  ["s3://KEY:HUSH@bucket/a", /form s3:\/\/BUCKET\/KEY/],
  ["https://me:HUSH/x@host.test/a", /percent-encode/],
  ["hf://owner/HUSH/a.txt", /form hf:\/\/datasets\/OWNER/],
  ["gs://me:HUSH@bucket/a?key=HUSH", /^gs:\/\/bucket\/a is a URL/],
])("%s is refused without being quoted", (url, message) => {
  expect(() => absolutePath(url)).toThrow(message);
  expect(() => absolutePath(url)).not.toThrow(/HUSH/);
});

test("T2T_OFFLINE forbids every URL, that of this machine too", () => {
  expect(() => statusOf("http://me:HUSH@127.0.0.1:1/a")).toThrow(
    /^Cannot reach http:\/\/\*+\w+@127.0.0.1:1\/a: the network is/,
  );
});

test.each([
  ["s3://bucket/reviews/", "reviews"],
  ["hf://datasets/owner/imdb@refs/convert/parquet", "imdb"],
  ["hf://datasets/owner/imdb@v1.0", "imdb"],
  ["https://host.test/pairs.tsv?download=true", "pairs"],
])("the problem of %s is %s", (url, name) => {
  expect(nameFromPath(url)).toBe(name);
});

test.each([
  ["s3://data/a b+c/(é)", "eu-west-1", undefined, "https://data.s3.eu-west-1.amazonaws.com/a%20b%2Bc/%28%C3%A9%29"],
  ["s3://my.data/a", "us-east-1", undefined, "https://s3.us-east-1.amazonaws.com/my.data/a"],
  ["s3://data/a", "cn-north-1", undefined, "https://data.s3.cn-north-1.amazonaws.com.cn/a"],
  ["s3://data", "auto", "http://host.test:9000/s3/", "http://host.test:9000/s3/data"],
])("the address of %s in %s", (path, region, endpoint, address) => {
  expect(addressOf(objectNameOf(path), region, endpoint ? new URL(endpoint) : undefined).href).toBe(address);
});

test("a key with .. in it is refused, since a URL would name another object", () => {
  expect(() => objectNameOf("s3://data/a/../b")).toThrow(/means nothing on S3/);
});
