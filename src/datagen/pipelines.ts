// The table of pipelines. This is the one place where the kind of a problem decides what a job does.
import type { Definition } from "../problem/definition.js";
import type { Pipeline } from "./job/pipeline.js";
import { keyedPipeline } from "./keyed/pipeline.js";
import { textPipeline } from "./text/pipeline.js";
import { mixturePipeline } from "./mixture/pipeline.js";

const PIPELINES: Record<Definition["pipeline"], Pipeline> = {
  text: textPipeline,
  keyed: keyedPipeline,
  mixture: mixturePipeline,
};

export function pipelineOf(definition: Definition): Pipeline {
  return PIPELINES[definition.pipeline];
}
