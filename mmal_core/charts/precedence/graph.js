// Draws `tasks` as one `strip`, folded to show the `whole`, or one task among its neighbours.
// Users' text goes only to the canvas and to `textContent`. choosing.js goes on from here.

const READABLE = 0.68; // The smallest scale at which labels can be read.
const HINT = "An arrow leads to a task that must wait. Drag to move, scroll to zoom, click a task or an arrow.";
const FOLDED = "Read the bands like lines of text. A grey id is a task of an earlier band.";

const byId = (id) => document.getElementById(id);
const indexOf = new Map(tasks.map((task, index) => [task.task, index]));
const sameArc = (one, other) => one[0] === other[0] && one[1] === other[1];
const arcs = [...new Map(strip.edges.map(({ ends }) => [String(ends), ends])).values()];
const costlyArcs = costly
  .map((link) => link.map((task) => indexOf.get(task)))
  .filter((link) => arcs.some((arc) => sameArc(arc, link)));
let view;
let viewHint = HINT;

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
  const red = { width: 3, color: { color: colors.costly, highlight: colors.costly } };
  network.setData({
    nodes: view.nodes.map((node) => ({ ...node, ...(tasks[node.id] ?? grey) })),
    edges: view.edges.map((edge, id) => {
      const isCostly = costlyArcs.some((arc) => sameArc(arc, edge.ends));
      return Object.assign(edge, { id }, isCostly ? red : {});
    }),
  });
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
  viewHint = view.rules.length ? FOLDED : HINT;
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
  viewHint = `This is the start of the line. ${HINT}`;
}

// The whole, unless it is too small or lacks the names that were asked for.
function showStart() {
  if ((named && whole?.brief) || showAll() < 0.8 * READABLE) showDetails();
}

function showTask(index) {
  use(strip);
  network.focus(index, { scale: 1 });
  viewHint = HINT;
}

// The task, with its predecessors in a column to its left and its successors to its right.
function showNeighbours(index) {
  const own = arcs.filter((arc) => arc.includes(index));
  const columns = [
    own.filter((arc) => arc[1] === index).map((arc) => arc[0]),
    [index],
    own.filter((arc) => arc[0] === index).map((arc) => arc[1]),
  ];
  const lines = Math.max(...columns.flat().map((id) => tasks[id].fullLabel.split("\n").length));
  const pitch = [280, 15 * lines + 26];
  const nodes = columns.flatMap((ids, column) =>
    ids.map((id, row) => {
      const at = { x: column * pitch[0], y: (row - (ids.length - 1) / 2) * pitch[1] };
      return { id, label: tasks[id].fullLabel, shape: "box", ...at };
    }),
  );
  const arrows = { to: { enabled: true, scaleFactor: 0.5 } };
  const edges = own.map((ends) => ({ from: ends[0], to: ends[1], ends, arrows }));
  use({ nodes, edges, rules: [], pitch, middle: index });
  fit();
}

network.on("beforeDrawing", (canvas) => {
  if (!view?.rules.length) return;
  const { middle, size } = extent(view.nodes, "x");
  canvas.fillStyle = colors.rule;
  for (const y of view.rules) canvas.fillRect(middle - size / 2, y - 1, size, 3);
});
