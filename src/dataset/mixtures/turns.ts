// Whose turn each position is, when parts take turns at fixed rates. With the rates 2, 1 and 1:
//
//   position  0 1 2 3 4 5 6 7
//   part      0 1 0 2 0 1 0 2
//
// The parts are the leaves of a binary tree. Of the first n positions that reach a fork, its lighter branch gets
// n × its share, rounded. So any position is worked out without those before it, and rounding errors never add up over
// the positions. They do add up along the way to a leaf, and joining the lightest first, as Huffman's code does,
// keeps that sum below 2 for any rates. With up to three parts it is below 1.

interface Branch {
  rate: number;
  /** Set for a leaf. */
  part?: number;
  fork?: Fork;
}

interface Fork {
  light: Branch;
  heavy: Branch;
  /** It is at most a half, so the light branch never gets two turns at one position. */
  lightShare: number;
}

/** A fork, and which way a part lies from it. */
interface Step {
  lightShare: number;
  isLight: boolean;
}

/** How many of the first `count` positions that reach a fork go this way. */
function goingThisWay({ lightShare, isLight }: Step, count: number): number {
  const light = Math.round(count * lightShare);
  return isLight ? light : count - light;
}

function treeOf(rates: readonly number[]): Branch {
  const branches: Branch[] = rates.flatMap((rate, part) => (rate > 0 ? [{ rate, part }] : []));
  while (branches.length > 1) {
    // The sort is stable, so of equal rates the one that is named first starts.
    branches.sort((a, b) => a.rate - b.rate);
    const [light, heavy] = branches.splice(0, 2);
    const rate = light.rate + heavy.rate;
    branches.push({ rate, fork: { light, heavy, lightShare: light.rate / rate } });
  }
  return branches[0];
}

/** At least one rate must be above 0. Positions and turns count from 0. */
export class Turns {
  private readonly root: Branch;
  /** The way from the root to each part that has a rate. */
  private readonly ways = new Map<number, Step[]>();

  constructor(rates: readonly number[]) {
    this.root = treeOf(rates);
    const explore = ({ part, fork }: Branch, way: Step[]): void => {
      if (!fork) return void this.ways.set(part!, way);
      explore(fork.light, [...way, { lightShare: fork.lightShare, isLight: true }]);
      explore(fork.heavy, [...way, { lightShare: fork.lightShare, isLight: false }]);
    };
    explore(this.root, []);
  }

  partAt(position: number): number {
    let branch = this.root;
    let place = position;
    while (branch.fork) {
      const { light, heavy, lightShare } = branch.fork;
      const lightBefore = Math.round(place * lightShare);
      const isLight = Math.round((place + 1) * lightShare) > lightBefore;
      branch = isLight ? light : heavy;
      place = isLight ? lightBefore : place - lightBefore;
    }
    return branch.part!;
  }

  /** How many turns a part has had before a position. */
  turnsBefore(part: number, position: number): number {
    return this.ways.get(part)?.reduce((count, step) => goingThisWay(step, count), position) ?? 0;
  }

  /** The position of one of a part's turns. */
  positionOf(part: number, turn: number): number {
    const way = this.ways.get(part)!;
    let place = turn;
    for (let depth = way.length - 1; depth >= 0; depth--) {
      const step = way[depth];
      // The guess is off by at most a rounding.
      let above = Math.floor((place + 0.5) / (step.isLight ? step.lightShare : 1 - step.lightShare));
      while (goingThisWay(step, above) > place) above--;
      while (goingThisWay(step, above + 1) <= place) above++;
      place = above;
    }
    return place;
  }
}
