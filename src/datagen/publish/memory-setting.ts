// The limit on memory shapes the data only if a vocabulary was cut to fit it, so only then does a recipe have it.
import type { Recipe } from "../../manifest/manifest.js";
import { formatMemory } from "../../support/memory.js";

export function withMaxMemory(recipe: Recipe, maxMemory: number): Recipe {
  return { ...recipe, settings: { ...recipe.settings, maxMemory } };
}

/** A lower limit is no reason to rebuild, since it could only give a poorer vocabulary. */
export function raisedMemory({ settings: { maxMemory: before } }: Recipe, maxMemory: number): string[] {
  if (typeof before !== "number" || maxMemory <= before) return [];
  return [
    `the vocabulary was cut to fit --max_memory=${formatMemory(before)}, which is now ${formatMemory(maxMemory)}`,
  ];
}
