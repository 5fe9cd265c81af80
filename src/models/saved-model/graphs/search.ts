// The searches of ../../decoding/searches.ts as one loop of a graph, for all rows of a batch at once.
//
// Every row takes a step in each round. A row whose prompt is not used up takes the prompt's next id, and a row that is
// done goes on without effect. A beam that does not exist has the sum -Infinity. Sums are float64, as in our decoder.
import type { PredictSettings } from "../../decoding/options.js";
import { NO_TOKEN } from "../../network/batch.js";
import type { SpecialIds } from "../../network/special-ids.js";
import type { Value } from "../format/value.js";
import { unmarked, type Rows } from "./rows.js";

/** A model that writes an id at a time. The first axis of each part of its state has the beams of all rows. */
export interface Decoder {
  start: Value[];
  /** Takes the latest ids, [rows, beams], and their position. The logits are [rows, beams, vocabSize]. */
  next(ids: Value, position: Value, state: Value[]): { logits: Value; state: Value[] };
}

export interface SearchPlan {
  /** The ids that each row is fed before it writes. */
  prompts: Rows;
  /** [rows]: the most ids that each may write. */
  limits: Value;
  vocabSize: number;
  specialIds: SpecialIds;
  settings: PredictSettings;
}

/** Some texts for each row, the best first. */
export interface Texts {
  /** [rows, texts, rounds], with `NO_TOKEN` for each round in which nothing was written. */
  ids: Value;
  /** [rows, texts] */
  scores: Value;
}

/** [rows, moves] each: a beam, the id that follows it, and the log-probability of the two. */
interface Moves {
  beams: Value;
  ids: Value;
  sums: Value;
}

function lengthPenalty(lengths: Value, alpha: number): Value {
  return lengths.atLeast(0).cast("float64").add(5).div(6).pow(alpha).expand(1);
}

function bestMoves(logits: Value, sums: Value, { vocabSize, specialIds, settings }: SearchPlan): Moves {
  const { graph } = logits;
  const { beamSize } = settings;
  // Twice the beam, so that it stays full even if every beam ends here. A greedy search ends with its first end id.
  const count = beamSize === 1 ? 1 : 2 * beamSize;
  const perBeam = Math.min(count, vocabSize);
  const isAllowed = graph.range(vocabSize).notEqual(specialIds.padId ?? NO_TOKEN);
  const ofBeams = isAllowed.choose(logits.map("LogSoftmax"), -Infinity).top(perBeam);
  const inRows = (values: Value): Value => values.reshape([sums.size(0), beamSize * perBeam]);
  const candidates = inRows(ofBeams.values.cast("float64").add(sums.expand(2)));
  const { values, indices } = candidates.top(Math.min(count, beamSize * perBeam));
  const beamOfCandidate = Array.from({ length: beamSize * perBeam }, (_, at) => Math.floor(at / perBeam));
  return {
    beams: graph.constant(beamOfCandidate).gather(indices),
    ids: inRows(ofBeams.indices).gatherInRows(indices),
    sums: values,
  };
}

/** The best `count` of both. Of equal ones, that of `earlier` comes first. */
function merged(earlier: Texts, later: Texts, count: number): Texts {
  const { values, indices } = earlier.scores.concat(later.scores, 1).top(count);
  return { ids: earlier.ids.concat(later.ids, 1).gatherInRows(indices), scores: values };
}

export function search(decoder: Decoder, plan: SearchPlan): Texts {
  const { prompts, limits, specialIds, settings } = plan;
  const { beamSize, alpha } = settings;
  const { graph } = limits;
  const wanted = settings.returnBeams ? beamSize : 1;
  const rows = limits.size(0);
  const onlyFirstBeam = Array.from({ length: beamSize }, (_, beam) => (beam === 0 ? 0 : -Infinity));
  const start = [
    graph.fill([rows, wanted, 0], NO_TOKEN, "int32"),
    graph.fill([rows, wanted], -Infinity, "float64"),
    graph.fill([rows, beamSize, 0], NO_TOKEN, "int32"),
    graph.fill([rows, beamSize], 0, "float64").add(onlyFirstBeam),
    graph.fill([rows, beamSize], specialIds.fillerId, "int32"),
    graph.fill([rows, 1], 0, "bool"),
    graph.constant(0),
    ...decoder.start,
  ];
  const promptIds = unmarked(prompts.marked, specialIds.fillerId);
  const firstBeams = graph.range(rows).mul(beamSize).expand(1);

  const [ids, scores] = graph.loop(start, (state) => {
    const [finishedIds, finishedScores, aliveIds, aliveSums, latestIds, wasDone, round, ...modelState] = state;
    const step = decoder.next(latestIds, round, modelState);
    const nextRound = round.add(1);
    const lengths = nextRound.sub(prompts.lengths);
    const isWriting = lengths.greaterEqual(1).expand(1).and(wasDone.not());
    const isAtLimit = lengths.greaterEqual(limits).expand(1);

    const moves = bestMoves(step.logits, aliveSums, plan);
    const written = isWriting.choose(moves.ids, NO_TOKEN).expand(2);
    const movedIds = aliveIds.gatherInRows(moves.beams).concat(written, 2);
    const isEnd = moves.ids.equal(specialIds.endId ?? NO_TOKEN);
    const movesScoredWhere = (counts: Value): Texts => ({
      ids: movedIds,
      scores: isWriting.and(counts).choose(moves.sums.div(lengthPenalty(lengths, alpha)), -Infinity),
    });
    const widenedIds = finishedIds.concat(graph.fill([rows, wanted, 1], NO_TOKEN, "int32"), 2);
    const ended = merged({ ids: widenedIds, scores: finishedScores }, movesScoredWhere(isEnd), wanted);
    // Texts that the limit cut short count only if none has ended.
    const hasNoEnd = ended.scores.gather([0], 1).equal(-Infinity);
    const finished = merged(ended, movesScoredWhere(isAtLimit.and(hasNoEnd)), wanted);

    const kept = isEnd.not().choose(moves.sums, -Infinity).top(beamSize);
    // A log-probability only falls as a text grows, and the length penalty favours the longest text most.
    const bestPossible = kept.values.gather([0], 1).div(lengthPenalty(limits, alpha));
    const isSettled = finished.scores.gather([wanted - 1], 1).greaterEqual(bestPossible);
    const isDone = wasDone.or(isWriting.and(isSettled.or(isAtLimit)));

    const promptId = promptIds.gather([round.atMost(promptIds.size(1).sub(1))], 1);
    const parents = isWriting.choose(moves.beams.gatherInRows(kept.indices), 0).add(firstBeams).reshape([-1]);
    return {
      state: [
        finished.ids,
        finished.scores,
        movedIds.gatherInRows(kept.indices),
        isWriting.choose(kept.values, aliveSums),
        isWriting.choose(moves.ids.gatherInRows(kept.indices), promptId),
        isDone,
        nextRound,
        ...(beamSize === 1 ? step.state : step.state.map((part) => part.gather(parents))),
      ],
      goesOn: isDone.reduce("All", [0, 1]).not(),
    };
  });
  return { ids, scores };
}
