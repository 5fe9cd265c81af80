import { python } from "./python.js";

/** The folder of a published model's tokenizer files, such as those of `openai-community/gpt2`. They are fetched once. */
export async function hubFolder(name: string): Promise<string> {
  return (await python("hub.py", [name])).trim();
}
