import "../../models/architectures/index.js";
import { hparamsRegistry, valuesOf } from "../../models/network/hparams.js";
import { modelRegistry } from "../../models/network/model.js";
import { snakeCase } from "../../problem/registry/class-names.js";

export function registryHelp(): string {
  const sets = hparamsRegistry.all();
  const models = modelRegistry.all().map(({ name, value: { defaultHparams } }) => {
    const set = sets.find(({ value }) => value === defaultHparams);
    return `  ${name}${set ? ` (by default with ${set.name})` : ""}`;
  });
  const values = sets.map(({ name, value }) => {
    const pairs = Object.entries(valuesOf(value)).map(([key, each]) => `${snakeCase(key)}=${each}`);
    return `  ${name}\n    ${pairs.join(", ")}`;
  });
  return ["Models:", ...models, "", "Hparams sets:", ...values, "", "`t2t list` shows the problems."].join("\n");
}
