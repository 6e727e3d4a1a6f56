// Draws a secondary structure as SVG.

const NUMBER_EVERY = 10;
const PART_COLOURS = ["#bfe0f7", "#fbd9a5", "#bde8cf", "#f6c6d9", "#dcd2f5", "#f3eda6", "#f7c3b0"];

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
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

function svgLabel(text, point, fill, size = 0.6) {
  const style = { "text-anchor": "middle", "font-size": size, "font-family": "sans-serif", fill };
  return svgNode("text", { x: point.x, y: point.y + 0.35 * size, ...style }, text);
}

// A structure is one of RNA, so its T is drawn as U. Other text stays as it is.
function lettersOf(hit) {
  const isNucleic = /^[ACGTUN]*$/i.test(hit.text) || /[()]/.test(hit.structure) && /^[ACGTUNRYKMSWBDHV]*$/i.test(hit.text);
  return isNucleic ? hit.text.replaceAll("T", "U").replaceAll("t", "u") : hit.text;
}

// Numbers every tenth base, on the side where it has the most room.
function drawNumbers(svg, length, points) {
  for (let at = NUMBER_EVERY - 1; at < length; at += NUMBER_EVERY) {
    const base = points[at];
    const along = (angle, distance) => ({
      x: base.x + distance * Math.cos(angle),
      y: base.y + distance * Math.sin(angle),
    });
    const near = [points[-1], ...points].filter((p) => p !== base && Math.hypot(p.x - base.x, p.y - base.y) < 4);
    const room = (angle) => {
      const spot = along(angle, 1.3);
      return Math.min(...near.map((p) => Math.hypot(p.x - spot.x, p.y - spot.y)));
    };
    const angles = Array.from({ length: 24 }, (_, i) => (i * Math.PI) / 12);
    const angle = angles.reduce((best, other) => (room(other) > room(best) ? other : best));
    svg.append(
      svgPath([[along(angle, 0.45), along(angle, 0.85)]], { stroke: "#566270", "stroke-width": 0.05 }),
      svgLabel(String(at + 1), along(angle, 1.35), "#566270", 0.55),
    );
  }
}

// Each base takes the colour of the innermost part that holds it.
function drawBases(svg, hit, pairs, points) {
  [...lettersOf(hit)].forEach((letter, at) => {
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
  const { pairs, points } = layOut(hit.structure);
  const margin = withLetters ? 2 : 1;
  const extent = (axis) => {
    const low = points.reduce((least, p) => Math.min(least, p[axis]), points[-1][axis]) - margin;
    return [low, points.reduce((most, p) => Math.max(most, p[axis]), points[-1][axis]) + margin - low];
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
  if (withLetters) drawNumbers(svg, length, points);
  return svg;
}
