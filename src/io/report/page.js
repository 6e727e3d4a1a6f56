// The heading, the table and the panel of the report. Users' text enters the page as text nodes only.

const PAGE_SIZE = 25;
const MOST_TRACKS = 200;

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

// Hits come record by record. Names may repeat, so the records say how many are theirs.
let taken = 0;
for (const record of report.records) {
  record.hits = report.hits.slice(taken, (taken += record.hits));
  for (const hit of record.hits) hit.record = record;
}

const COLUMNS = [
  ["Record", (hit) => hit.record.name],
  ...(report.hits.some((hit) => hit.motif !== report.hits[0].motif) ? [["Motif", (hit) => hit.motif]] : []),
  ["Start", (hit) => hit.start + 1],
  ["End", (hit) => hit.end],
  ["Strand", (hit) => hit.strand],
  ["Length", (hit) => hit.structure.length],
  [report.scores ? "Score" : "Cost", (hit) => hit.score],
  ["Pairs", (hit) => (hit.pairs ??= hit.structure.replaceAll(".", "").length / 2)],
];

const view = { hits: report.hits, page: 0, column: null, direction: 1, chosen: null };
const marker = svgNode("path", { class: "chosen" });

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function drawMap() {
  for (const record of report.records.slice(0, MOST_TRACKS)) byId("map").append(...drawTrack(record, choose));
  const left = report.records.length - MOST_TRACKS;
  if (left > 0) byId("map").append(element("p", {}, `The table has ${counted(left, "more record")}.`));
}

function drawRow(hit) {
  const cells = COLUMNS.map(([, value]) => element("td", {}, value(hit).toLocaleString("en")));
  cells[0].title = hit.record.name;
  const properties = {
    className: hit === view.chosen ? "chosen" : "",
    tabIndex: 0,
    onclick: () => choose(hit),
    onkeydown: (event) => event.key === "Enter" && choose(hit),
  };
  return element("tr", properties, ...cells, element("td", {}, drawStructure(hit, false)));
}

function showPage(page) {
  view.page = page;
  const first = page * PAGE_SIZE;
  const hits = view.hits.slice(first, first + PAGE_SIZE);
  byId("rows").replaceChildren(...hits.map(drawRow));
  byId("range").textContent = hits.length
    ? `${number(first + 1)}–${number(first + hits.length)} of ${number(view.hits.length)}`
    : "No hit fits";
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + PAGE_SIZE >= view.hits.length;
}

function filterAndSort() {
  const wanted = byId("filter").value.trim().toLowerCase();
  const bases = (text) => text.toLowerCase().replaceAll("u", "t");
  view.hits = report.hits.filter(
    (hit) => hit.record.name.toLowerCase().includes(wanted) || bases(hit.text).includes(bases(wanted)),
  );
  const key = view.column;
  if (key) view.hits.sort((a, b) => ((key(a) > key(b)) - (key(a) < key(b))) * view.direction);
  showPage(0);
}

function drawHeading([name, key]) {
  const heading = element("th", {}, element("button", {}, name));
  heading.onclick = () => {
    view.direction = view.column === key ? -view.direction : 1;
    view.column = key;
    for (const other of byId("columns").children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
    filterAndSort();
  };
  return heading;
}

function choose(hit) {
  view.chosen = hit;
  const span = `${number(hit.start + 1)}–${number(hit.end)}`;
  byId("place").replaceChildren(element("bdi", {}, hit.record.name), `: ${span} (${hit.strand})`);
  byId("drawing").replaceChildren(drawStructure(hit, true));
  byId("parts").replaceChildren(
    ...hit.parts.map((part) =>
      element("li", { style: `background: ${partColour(part)}` }, `${part.name} ${part.start + 1}–${part.end}`),
    ),
  );
  byId("text").textContent = `${lettersOf(hit)}\n${hit.structure}`;
  marker.remove();
  marker.setAttribute("d", mapBox(hit.record, hit, MAP_AXIS - 4));
  hit.record.track?.append(marker);
  const index = view.hits.indexOf(hit);
  showPage(index < 0 ? view.page : Math.floor(index / PAGE_SIZE));
}

function saveDrawing() {
  const svg = new XMLSerializer().serializeToString(byId("drawing").firstChild);
  const href = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  element("a", { href, download: `${report.name}_${view.chosen.start + 1}.svg` }).click();
}

function summary() {
  if (report.total === 0) return "No hits.";
  const found =
    report.total > report.hits.length
      ? `${counted(report.total, "hit")}, of which this page holds the first ${number(report.hits.length)}.`
      : `${counted(report.total, "hit")} in ${counted(report.records.length, "record")}.`;
  return `${found} Positions count from 1 and include the end.`;
}

function inputs() {
  const named = report.inputs.slice(0, 3).join(", ");
  return report.inputs.length > 3 ? `${named} and ${counted(report.inputs.length - 3, "other input")}` : named;
}

document.title = byId("title").textContent = `Hits of ${report.name}` + (inputs() && ` in ${inputs()}`);
byId("command").textContent = report.command;
byId("command").hidden = !report.command;
byId("summary").textContent = summary();
if (report.hits.length > 0) {
  byId("results").hidden = false;
  byId("columns").append(...COLUMNS.map(drawHeading), element("th", {}, "Structure"));
  byId("filter").oninput = filterAndSort;
  byId("previous").onclick = () => showPage(view.page - 1);
  byId("next").onclick = () => showPage(view.page + 1);
  byId("save").onclick = saveDrawing;
  drawMap();
  choose(report.hits[0]);
}
