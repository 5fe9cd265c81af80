// The report in headless Chromium, which must be on the PATH.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { classes, written } from "../dataset/datasets.js";
import { serve } from "../http-server.js";
import { t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { seenInChromium } from "./chromium.js";

const HOSTILE = [
  '</dd></script><script>document.title="run"</script><img src="/image" onerror="document.title=`run`">',
  '"><link rel=stylesheet href=/sheet><iframe src=/frame></iframe><!-- &lt; $& ${1}',
];

/** Shows the report at a phone's width, types a length into it, and writes down what it then holds. */
const PROBE = `<link rel="icon" href="data:,"><iframe src="/report" width="360"></iframe><script>
onload = () => {
  const page = frames[0].document;
  const texts = (selector) => [...page.querySelectorAll(selector)].map((element) => element.textContent);
  const cutBefore = texts("output");
  const input = page.getElementById("limit");
  input.value = 1;
  input.dispatchEvent(new Event("input"));
  const seen = {
    title: page.title, description: texts("header p"), values: texts("dd"), labels: texts("bdi"), cutBefore, cut: texts("output"),
    active: [...page.body.querySelectorAll("script, img, link, iframe")].map((element) => element.localName),
    colours: new Set([...page.querySelectorAll("dd span")].map((piece) => getComputedStyle(piece).backgroundColor)).size,
    overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
  };
  document.body.textContent = "seen:" + encodeURIComponent(JSON.stringify(seen));
};
</script>`;

async function openInChromium(report: string) {
  const page = (html: string) => (_, response) => response.setHeader("content-type", "text/html").end(html);
  const server = await serve({ "/": page(PROBE), "/report": page(report) });
  const seen = await seenInChromium(server.url("/"));
  return { requests: server.requests.map(({ path }) => path), ...seen };
}

test.each([
  ["as it is written", (page: string) => page],
  ["even without its security policy", (page: string) => page.replace("Content-Security-Policy", "none")],
])("hostile text stays text, and the page asks for nothing, %s", async (_, alter) => {
  const samples = HOSTILE.map((inputs) => ({ inputs, label: inputs }));
  const dataDir = await written(
    Object.assign(classes(samples, samples.slice(1), HOSTILE), { description: HOSTILE[0] }),
  );
  const out = join(scratch(), "report.html");
  await t2t(["report", `--data_dir=${dataDir}`, `--out=${out}`]);
  expect(await openInChromium(alter(readFileSync(out, "utf8")))).toEqual({
    requests: ["/", "/report"],
    title: "classes: dataset report",
    description: [HOSTILE[0]],
    values: [0, 1, 1].flatMap((index) => [`${HOSTILE[index]}<EOS>`, HOSTILE[index]]),
    labels: HOSTILE.toReversed(),
    cutBefore: ["0 0%", "0 0%"],
    cut: ["2 100%", "1 100%"],
    active: ["script"],
    colours: 4,
    overflows: false,
  });
});
