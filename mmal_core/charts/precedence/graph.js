// Draws `nodes` and `edges`. Users' text goes only to the canvas and to `textContent`.

const READABLE = 0.62; // The smallest scale at which labels can be read.
const HINT = "Drag to move, scroll to zoom, click a task to trace its arrows.";

const byId = (id) => document.getElementById(id);
const tasks = nodes.filter((node) => !node.bend);

for (const task of tasks) {
  task.title = document.createElement("div");
  task.title.textContent = task.lines.join("\n");
}
edges.forEach((edge, index) => (edge.id = index));

const network = new vis.Network(byId("graph"), { nodes, edges }, {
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
    hideEdgesOnDrag: edges.length > 1500,
    hideEdgesOnZoom: edges.length > 1500,
  },
});

function trace(id) {
  const own = edges.filter((edge) => edge.ends.includes(id)).map((edge) => edge.id);
  const chosen = id === undefined ? [] : [id];
  network.setSelection({ nodes: chosen, edges: own }, { highlightEdges: false });
}

// All of the graph if it can be read that way, and otherwise its start.
function showStart() {
  network.fit({ maxZoomLevel: 1.3 });
  const cut = network.getScale() < READABLE;
  byId("hint").textContent = (cut ? "This is the start of the line. " : "") + HINT;
  if (!cut) return;
  const width = byId("graph").clientWidth / READABLE;
  const left = network.getBoundingBox(tasks.find((task) => task.x === 0).id).left - 25;
  const rows = tasks.filter((task) => task.x < left + width).map((task) => task.y);
  const middle = (Math.min(...rows) + Math.max(...rows)) / 2;
  network.moveTo({ position: { x: left + width / 2, y: middle }, scale: READABLE });
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return showStart();
  const found =
    tasks.find((task) => task.task.toLowerCase() === wanted) ??
    tasks.find((task) => `${task.task} ${task.name}`.toLowerCase().includes(wanted));
  byId("hint").textContent = found ? found.lines[0] : "No task has that id or name.";
  trace(found?.id);
  if (found) network.focus(found.id, { scale: 1 });
}

network.on("click", (event) => trace(event.nodes[0]));
byId("find").oninput = (event) => find(event.target.value);
byId("smaller").onclick = () => network.moveTo({ scale: network.getScale() / 1.3 });
byId("larger").onclick = () => network.moveTo({ scale: network.getScale() * 1.3 });
byId("fit").onclick = () => {
  network.fit({ maxZoomLevel: 1.3 });
  byId("hint").textContent = HINT;
};
network.on("resize", () => setTimeout(() => find(byId("find").value)));
showStart();
