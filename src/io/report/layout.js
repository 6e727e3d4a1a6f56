// Lays a secondary structure out in the plane: helices as ladders, loops as circles. One unit is one
// base. A layout has a point for each base, and at -1 and `length` for the labels of the two ends.

const PAIR_WIDTH = 1.5;
// A longer pseudoknot keeps the layout of its round brackets, since relaxing takes quadratic time.
const LONGEST_RELAXED = 400;

// Each pair as [5' base, 3' base, whether it crosses the round brackets].
function pairsOf(dotBracket) {
  const closers = { "(": ")", "[": "]", "{": "}", "<": ">" };
  const open = {};
  const pairs = [];
  [...dotBracket].forEach((sign, at) => {
    if (/[([{<A-Z]/.test(sign)) (open[closers[sign] ?? sign.toLowerCase()] ??= []).push(at);
    else if (sign !== ".") pairs.push([open[sign].pop(), at, sign !== ")"]);
  });
  return pairs;
}

// The radius of the circle that the chords go round once.
function radiusFor(chords) {
  let low = Math.max(PAIR_WIDTH, chords.at(-1)) / 2;
  let high = chords.reduce((sum, chord) => sum + chord);
  for (let step = 0; step < 40; step++) {
    const radius = (low + high) / 2;
    const turn = chords.reduce((sum, chord) => sum + 2 * Math.asin(chord / 2 / radius), 0);
    if (turn > 2 * Math.PI) low = radius;
    else high = radius;
  }
  return high;
}

// Places the bases between `first` and `last`, which are placed already, clockwise on a circle.
// Two stacked pairs are a loop of four bases, so helices need no case of their own.
// Returns the pairs that branch off.
function placeLoop(points, partner, first, last) {
  const members = [first];
  const chords = [];
  const branches = [];
  for (let at = first; at < last; members.push(at)) {
    const opens = at !== first && partner[at] > at;
    if (opens) branches.push([at, partner[at]]);
    chords.push(opens ? PAIR_WIDTH : 1);
    at = opens ? partner[at] : at + 1;
  }
  const [a, b] = [points[first], points[last]];
  const width = Math.hypot(b.x - a.x, b.y - a.y);
  const radius = radiusFor([...chords, width]);
  const rise = Math.sqrt(Math.max(0, radius ** 2 - width ** 2 / 4)) / width;
  const x = (a.x + b.x) / 2 + (b.y - a.y) * rise;
  const y = (a.y + b.y) / 2 - (b.x - a.x) * rise;
  let angle = Math.atan2(a.y - y, a.x - x);
  for (let i = 1; i < members.length - 1; i++) {
    angle += 2 * Math.asin(chords[i - 1] / 2 / radius);
    points[members[i]] = { x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) };
  }
  return branches;
}

function layOutNested(length, pairs) {
  const partner = [];
  for (const [five, three, crosses] of pairs) if (!crosses) partner[five] = three;
  const points = [];
  points[-1] = { x: 0, y: 0 };
  points[length] = { x: PAIR_WIDTH, y: 0 };
  for (const loops = [[-1, length]]; loops.length > 0; ) {
    for (const branch of placeLoop(points, partner, ...loops.pop())) loops.push(branch);
  }
  return points;
}

// The runs of stacked pairs, each from the outside in. A run goes on over a few mispairs.
function stemsOf(pairs) {
  const stems = [];
  for (const pair of [...pairs].sort((a, b) => a[0] - b[0])) {
    const last = stems.at(-1)?.at(-1);
    const step = last && pair[0] - last[0];
    if (step <= 2 && last[1] - pair[1] === step) {
      if (step === 2) stems.at(-1).push([pair[0] - 1, pair[1] + 1]);
      stems.at(-1).push(pair);
    } else {
      stems.push([pair]);
    }
  }
  return stems;
}

// For each two of the points, from the 5' label on, how far apart they should be and how firmly.
// Within a stem that is as in a ladder. Otherwise it is the shortest way along backbone and stems.
function springsOf(length, pairs) {
  const count = length + 2;
  const rows = Array.from({ length: count }, (_, i) => Float32Array.from({ length: count }, (_, j) => Math.abs(i - j)));
  const rigid = new Map();
  for (const stem of stemsOf(pairs)) {
    const bases = stem.flatMap((pair, y) => [0, 1].map((side) => [pair[side] + 1, side * PAIR_WIDTH, y]));
    for (const [i, x, y] of bases) {
      for (const [j, u, v] of bases) rigid.set(i * count + j, Math.hypot(x - u, y - v));
    }
  }
  for (const [key, distance] of rigid) rows[Math.floor(key / count)][key % count] = distance;
  for (const [k, via] of rows.entries()) {
    for (const row of rows) for (let j = 0; j < count; j++) row[j] = Math.min(row[j], row[k] + via[j]);
  }
  const springs = [];
  for (let i = 0; i < count; i++) {
    for (let j = i + 1; j < count; j++) {
      const firm = rigid.has(i * count + j) || j === i + 1;
      const distance = rigid.get(i * count + j) ?? rows[i][j];
      springs.push({ i, j, distance, weight: firm ? 20 : 1 / distance ** 2 });
    }
  }
  return springs;
}

// Stress layout by stochastic gradient descent (Zheng, Pawar and Goodman, 2019): each spring in turn
// is set to its length, at first wholly and then less and less.
function relax(count, springs, random) {
  const ROUNDS = 60;
  const points = Array.from({ length: count }, () => ({ x: random(), y: random() }));
  for (let round = 0; round < ROUNDS; round++) {
    const rate = count ** 2 * (0.005 / count ** 2) ** (round / (ROUNDS - 1));
    for (let at = springs.length - 1; at >= 0; at--) {
      const other = Math.floor(random() * (at + 1));
      const spring = springs[other];
      [springs[other], springs[at]] = [springs[at], spring];
      const [a, b] = [points[spring.i], points[spring.j]];
      const [dx, dy] = [a.x - b.x, a.y - b.y];
      const now = Math.sqrt(dx * dx + dy * dy) || 1e-6;
      const move = (Math.min(1, rate * spring.weight) * (now - spring.distance)) / now / 2;
      a.x -= move * dx;
      a.y -= move * dy;
      b.x += move * dx;
      b.y += move * dy;
    }
  }
  return points;
}

// How many bases touch another, as they do wherever the backbone crosses itself.
function clashesOf(points, springs) {
  const apart = ({ i, j }) => Math.hypot(points[i].x - points[j].x, points[i].y - points[j].y);
  return springs.filter((spring) => apart(spring) < 0.8).length;
}

// Turns the points so that their longest extent lies across the page.
function level(points) {
  const mean = (value) => points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const [x, y] = [mean((p) => p.x), mean((p) => p.y)];
  const angle = Math.atan2(2 * mean((p) => (p.x - x) * (p.y - y)), mean((p) => (p.x - x) ** 2 - (p.y - y) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = points.map((p) => ({ x: (p.x - x) * cos + (p.y - y) * sin, y: (p.y - y) * cos - (p.x - x) * sin }));
  return turned[0].x > turned.at(-1).x ? turned.map((p) => ({ x: -p.x, y: -p.y })) : turned;
}

// Stems that cross cannot each branch off one loop. They are kept rigid, and the rest gives way.
function layOutKnot(length, pairs) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const springs = springsOf(length, pairs);
  let best = null;
  for (let tries = Math.min(8, 600 / length); tries > 0 && best?.clashes !== 0; tries--) {
    const points = relax(length + 2, springs, random);
    const clashes = clashesOf(points, springs);
    if (!best || clashes < best.clashes) best = { points, clashes };
  }
  const [label, ...points] = level(best.points);
  points[-1] = label;
  return points;
}

const layouts = new Map();

function layOut(dotBracket) {
  if (!layouts.has(dotBracket)) {
    const pairs = pairsOf(dotBracket);
    const relaxes = dotBracket.length <= LONGEST_RELAXED && pairs.some((pair) => pair[2]);
    layouts.set(dotBracket, { pairs, points: (relaxes ? layOutKnot : layOutNested)(dotBracket.length, pairs) });
  }
  return layouts.get(dotBracket);
}
