// Draws a secondary structure: helices as ladders, loops as circles. One unit is one base.

const PAIR_WIDTH = 1.5;
const PART_COLOURS = ["#bfe0f7", "#fbd9a5", "#bde8cf", "#f6c6d9", "#dcd2f5", "#f3eda6", "#f7c3b0"];

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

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

// A point for each base, and at -1 and `length` for the labels of the two ends.
// A pseudoknot has no such drawing in the plane, so it becomes one circle with its pairs as chords.
function layOut(length, pairs) {
  const partner = [];
  if (!pairs.some((pair) => pair[2])) for (const [five, three] of pairs) partner[five] = three;
  const points = [];
  points[-1] = { x: 0, y: 0 };
  points[length] = { x: PAIR_WIDTH, y: 0 };
  for (const loops = [[-1, length]]; loops.length > 0; ) {
    for (const branch of placeLoop(points, partner, ...loops.pop())) loops.push(branch);
  }
  return points;
}

// A name has one colour throughout the page.
const partNames = [];
function partColour(part) {
  if (!partNames.includes(part.name)) partNames.push(part.name);
  return PART_COLOURS[partNames.indexOf(part.name) % PART_COLOURS.length];
}

function svgPath(lines, attributes) {
  const d = lines.map((line) => "M" + line.map((p) => `${p.x.toFixed(2)},${p.y.toFixed(2)}`).join("L"));
  return svgNode("path", { d: d.join(""), fill: "none", "stroke-linejoin": "round", ...attributes });
}

function svgLabel(text, point, fill) {
  const style = { "text-anchor": "middle", "font-size": 0.6, "font-family": "sans-serif", fill };
  return svgNode("text", { x: point.x, y: point.y + 0.21, ...style }, text);
}

// Each base takes the colour of the innermost part that holds it.
function drawBases(svg, hit, pairs, points) {
  [...hit.text].forEach((letter, at) => {
    const holders = hit.parts.filter((part) => part.start <= at && at < part.end);
    // Of two helices that cross, a paired base belongs to the one that holds its partner too.
    const mate = pairs.find((pair) => pair[0] === at || pair[1] === at) ?? [at, at];
    const part = holders.findLast((p) => p.start <= mate[0] && mate[1] < p.end) ?? holders.at(-1);
    const fill = part ? partColour(part) : "#e9ecf0";
    const circle = svgNode("circle", { cx: points[at].x, cy: points[at].y, r: 0.43, fill });
    const tip = svgNode("title", {}, `${at + 1} ${part?.name ?? ""}`);
    svg.append(svgNode("g", {}, tip, circle, svgLabel(letter, points[at], "#1c2530")));
  });
  svg.append(svgLabel("5′", points[-1], "#566270"), svgLabel("3′", points.at(-1), "#566270"));
}

function drawStructure(hit, withLetters) {
  const length = hit.structure.length;
  const pairs = pairsOf(hit.structure);
  const points = layOut(length, pairs);
  const extent = (axis) => {
    const low = points.reduce((least, p) => Math.min(least, p[axis]), 0) - 1;
    return [low, points.reduce((most, p) => Math.max(most, p[axis]), 0) + 1 - low];
  };
  const [[left, width], [top, height]] = [extent("x"), extent("y")];
  const rungs = (crossing) =>
    pairs.filter((pair) => pair[2] === crossing).map((pair) => [points[pair[0]], points[pair[1]]]);
  const stroke = { "stroke-width": withLetters ? 0.1 : Math.max(width / 84, height / 52) };
  const svg = svgNode(
    "svg",
    { viewBox: `${left} ${top} ${width} ${height}`, role: "img", "aria-label": hit.structure },
    svgPath([points.slice(0, length)], { stroke: "#8793a1", ...stroke }),
    svgPath(rungs(false), { stroke: "#0072b2", ...stroke }),
    svgPath(rungs(true), { stroke: "#d55e00", ...stroke }),
  );
  if (withLetters) drawBases(svg, hit, pairs, points);
  return svg;
}
