// Bundles Amazon's credential chain and signer. As packages they take 17 MB, and only s3:// loads them.
import { resolve } from "node:path";
import { rolldown } from "rolldown";

export const AWS_BUNDLE = "src/remote/s3/aws-library.js";

/** Returns the paths of the modules that went into the bundle. */
export async function bundleAws() {
  const bundler = await rolldown({
    input: resolve("build", AWS_BUNDLE),
    platform: "node",
    checks: { ineffectiveDynamicImport: false },
    // What is not used can be left out only of their ES modules.
    resolve: { mainFields: ["module", "main"], conditionNames: ["module", "node", "import"] },
  });
  const { output } = await bundler.write({
    file: `dist/${AWS_BUNDLE}`,
    codeSplitting: false,
    comments: false,
    minify: true,
    keepNames: true,
  });
  return output[0].moduleIds;
}
