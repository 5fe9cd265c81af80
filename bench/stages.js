// Prints how long each stage of a job takes, as JSON. What lies before the first and after the last is on one thread.
// Usage: node bench/stages.js OPTIONS_AS_JSON [PROBLEM]
import { generateData, generateFromFiles } from "t2t-ts";

const [options, problem] = [JSON.parse(process.argv[2]), process.argv[3]];
const milliseconds = { "start and plan": 0 };
let [stage, since] = ["start and plan", 0];

function enter(next) {
  milliseconds[stage] = (milliseconds[stage] ?? 0) + performance.now() - since;
  [stage, since] = [next, performance.now()];
}

function onEvent({ type, stage: name, done, total }) {
  if (type !== "progress") return;
  if (done === total) enter("between stages, and publish");
  else if (name !== stage) enter(name);
}

await (problem ? generateData(problem, { ...options, onEvent }) : generateFromFiles({ ...options, onEvent }));
enter(undefined);
console.log(JSON.stringify(milliseconds));
