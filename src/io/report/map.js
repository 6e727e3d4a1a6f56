// The map of a record: an axis, with the forward strand above it and the reverse strand below.

const MAP_WIDTH = 2000;
const MAP_AXIS = 30;
const MAP_HEIGHT = 2 * MAP_AXIS;
const MARK_HEIGHT = 14;
// With more hits than this, marks would run together, so a record shows their density.
const MOST_MARKS = 300;

function mapX(record, position) {
  return Math.round(Math.min(1, position / record.length) * MAP_WIDTH);
}

// The outline of a stretch, above or below the axis.
function mapBox(record, { start, end, strand }, height) {
  const rise = (strand === "-" ? height : -height).toFixed(1);
  return `M${mapX(record, start)},${MAP_AXIS}v${rise}H${mapX(record, end)}V${MAP_AXIS}z`;
}

// Round positions, some eight of them, each with its label.
function ticksOf(length) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, length / 10)));
  const step = power * [1, 2, 5, 10].find((factor) => length / (power * factor) <= 10);
  const [unit, name] = step >= 1e5 ? [1e6, " Mb"] : step >= 1e3 ? [1e3, " kb"] : [1, ""];
  const ticks = [{ position: 0, label: "1" }];
  for (let position = step; position <= length; position += step) {
    ticks.push({ position, label: number(position / unit) + name });
  }
  return ticks;
}

function drawAxis(record) {
  const labels = ticksOf(record.length).map(({ position, label }) =>
    element("span", { style: `left: ${(100 * position) / record.length}%` }, label),
  );
  return element("div", { className: "ticks" }, ...labels);
}

// The bins count every hit, also those that the page has no room for.
function densityOf(record) {
  const highest = Math.max(...record.bins["+"], ...record.bins["-"]);
  const outline = (strand) =>
    record.bins[strand].map((count, bin) => {
      const stretch = { start: bin * record.bin, end: (bin + 1) * record.bin, strand };
      return count > 0 ? mapBox(record, stretch, Math.max(1, ((MAP_AXIS - 2) * count) / highest)) : "";
    });
  return { outline, note: `; the tallest bar is ${counted(highest, "hit")} in ${counted(record.bin, "letter")}` };
}

function marksOf(record) {
  const outline = (strand) =>
    record.hits.filter((hit) => hit.strand === strand).map((hit) => mapBox(record, hit, MARK_HEIGHT));
  return { outline, note: "" };
}

// Returns the nodes of a record's track. A click on it gives `choose` the nearest hit.
function drawTrack(record, choose) {
  const isDense = record.total > Math.min(MOST_MARKS, record.hits.length) && record.bins;
  const { outline, note } = isDense ? densityOf(record) : marksOf(record);
  const grid = ticksOf(record.length).map(({ position }) => `M${mapX(record, position)},0V${MAP_HEIGHT}`);
  record.track = svgNode(
    "svg",
    { viewBox: `0 0 ${MAP_WIDTH} ${MAP_HEIGHT}`, preserveAspectRatio: "none", class: isDense ? "dense" : "" },
    svgNode("path", { d: grid.join(""), class: "grid" }),
    svgNode("path", { d: outline("+").join(""), class: "forward" }),
    svgNode("path", { d: outline("-").join(""), class: "reverse" }),
    svgNode("path", { d: `M0,${MAP_AXIS}H${MAP_WIDTH}`, class: "axis" }),
  );
  record.track.onclick = (event) => {
    const frame = record.track.getBoundingClientRect();
    const position = ((event.clientX - frame.left) / frame.width) * record.length;
    const distance = (hit) => Math.abs(hit.start - position);
    choose(record.hits.reduce((best, hit) => (distance(hit) < distance(best) ? hit : best)));
  };
  const facts = `${counted(record.length, "letter")}, ${counted(record.total, "hit")}${note}`;
  return [
    element("p", {}, element("bdi", {}, record.name), element("small", {}, facts)),
    record.track,
    drawAxis(record),
  ];
}
