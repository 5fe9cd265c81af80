// Bundles "t2t-ts/encoders" for browsers: one module, with the browser's platform and with the WebAssembly inside.
import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { rolldown } from "rolldown";

export const BROWSER_BUNDLE = "src/entry/encoders.browser.js";

/** A browser builds neither vocabularies nor records. */
const NODE_ONLY_KERNELS = ["building", "merging", "records", "highway", "minhash"];

const PLATFORM = resolve(import.meta.dirname, "../build/encoders/platform");

const browserPlatform = {
  name: "browser-platform",
  resolveId(specifier, importer) {
    return specifier === "./node.js" && dirname(importer) === PLATFORM ? resolve(PLATFORM, "browser.js") : null;
  },
};

function kernelsInBase64() {
  const names = readdirSync("dist/kernels").map((file) => basename(file, ".wasm"));
  const wanted = names.filter((name) => !NODE_ONLY_KERNELS.includes(name));
  return Object.fromEntries(wanted.map((name) => [name, readFileSync(`dist/kernels/${name}.wasm`, "base64")]));
}

/** Returns the paths of the modules that went into the bundle. */
export async function bundleForBrowsers() {
  const bundler = await rolldown({
    input: resolve("build/src/entry/encoders.js"),
    platform: "browser",
    plugins: [browserPlatform],
    transform: { define: { KERNELS_IN_BASE64: JSON.stringify(kernelsInBase64()) } },
  });
  const { output } = await bundler.write({ file: `dist/${BROWSER_BUNDLE}`, codeSplitting: false, keepNames: true });
  return output[0].moduleIds;
}
