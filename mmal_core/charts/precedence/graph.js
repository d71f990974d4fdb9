// Draws `tasks` as one `strip`, or folded to show the `whole`, if the strip is too long for that.
// Users' text goes only to the canvas and to `textContent`.

const READABLE = 0.68; // The smallest scale at which labels can be read.
const HINT = "Drag to move, scroll to zoom, click a task to trace its arrows.";
const FOLDED = "Read the bands like lines of text. A grey id is a task of an earlier band.";

const byId = (id) => document.getElementById(id);
let view;

for (const task of tasks) {
  task.title = document.createElement("div");
  task.title.textContent = task.lines.join("\n");
}

const network = new vis.Network(byId("graph"), {}, {
  physics: false,
  layout: { improvedLayout: false },
  nodes: {
    margin: 6,
    widthConstraint: { minimum: 20 },
    shapeProperties: { borderRadius: 5 },
    font: { size: 14, color: colors.ink, face: getComputedStyle(document.body).fontFamily },
  },
  edges: {
    color: { color: colors.arc, highlight: colors.chosen, inherit: false },
    selectionWidth: 2,
    smooth: { type: "cubicBezier", forceDirection: "horizontal", roundness: 0.55 },
  },
  interaction: {
    dragNodes: false,
    tooltipDelay: 120,
    zoomSpeed: 0.6,
    selectConnectedEdges: false,
    hideEdgesOnDrag: strip.edges.length > 1500,
    hideEdgesOnZoom: strip.edges.length > 1500,
  },
});

function use(wanted) {
  if (view === wanted) return;
  view = wanted;
  const grey = { font: { color: colors.muted }, color: "white", margin: 1, chosen: false };
  network.setData({
    nodes: view.nodes.map((node) => ({ ...node, ...(tasks[node.id] ?? grey) })),
    edges: view.edges.map((edge, id) => Object.assign(edge, { id })),
  });
}

function trace(id) {
  const own = view.edges.filter((edge) => edge.ends.includes(id)).map((edge) => edge.id);
  network.setSelection({ nodes: tasks[id] ? [id] : [], edges: own }, { highlightEdges: false });
}

// The middle and the size of some nodes along `axis`, which is "x" or "y".
function extent(nodes, axis) {
  const values = nodes.map((node) => node[axis]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return { middle: (low + high) / 2, size: high - low + view.pitch[axis === "x" ? 0 : 1] + 10 };
}

function fit() {
  const [x, y] = [extent(view.nodes, "x"), extent(view.nodes, "y")];
  const { clientWidth, clientHeight } = byId("graph");
  const scale = Math.min(clientWidth / x.size, clientHeight / y.size, 1.3);
  if (scale > 0) network.moveTo({ position: { x: x.middle, y: y.middle }, scale });
  byId("hint").textContent = view.rules.length ? FOLDED : HINT;
  return scale;
}

function showAll() {
  use(whole ?? strip);
  return fit();
}

// All of the strip if it can be read that way, and otherwise its start.
function showDetails() {
  use(strip);
  if (fit() >= 0.9 * READABLE) return;
  const scale = 0.8;
  const [left, width] = [-view.pitch[0] / 2, byId("graph").clientWidth / scale];
  const y = extent(view.nodes.filter((node) => node.x < left + width), "y").middle;
  network.moveTo({ position: { x: left + width / 2, y }, scale });
  byId("hint").textContent = `This is the start of the line. ${HINT}`;
}

// The whole, unless it is too small or lacks the names that were asked for.
function showStart() {
  if ((named && whole?.brief) || showAll() < 0.8 * READABLE) showDetails();
}

let shown = showStart; // What to show again when the frame changes size, or a search ends.

function find(text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return shown();
  let id = tasks.findIndex((task) => task.task.toLowerCase() === wanted);
  if (id < 0) id = tasks.findIndex((t) => `${t.task} ${t.name}`.toLowerCase().includes(wanted));
  byId("hint").textContent = tasks[id]?.lines[0] ?? "No task has that id or name.";
  trace(id);
  if (id >= 0) network.focus(id, { scale: 1 });
}

function choose(show) {
  shown = show;
  byId("find").value = "";
  show();
}

network.on("beforeDrawing", (canvas) => {
  if (!view?.rules.length) return;
  const { middle, size } = extent(view.nodes, "x");
  canvas.fillStyle = colors.rule;
  for (const y of view.rules) canvas.fillRect(middle - size / 2, y - 1, size, 3);
});
network.on("click", (event) => trace(event.nodes[0]));
network.on("resize", () => setTimeout(() => find(byId("find").value)));
byId("find").oninput = (event) => find(event.target.value);
byId("smaller").onclick = () => network.moveTo({ scale: network.getScale() / 1.3 });
byId("larger").onclick = () => network.moveTo({ scale: network.getScale() * 1.3 });
byId("fit").onclick = () => choose(showAll);
if (whole) byId("details").onclick = () => choose(showDetails);
showStart();
