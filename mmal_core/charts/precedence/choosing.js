// What the user does with the graph: choose a task or an arrow, find, frame, and change links.

let shown = showStart; // What to show again when the frame changes size.
let chosen = {}; // A `task` or an `arc`, by the tasks' positions in `tasks`.
let linkFrom = null; // While a link is being added, the task that is to come first.
let matches = [];
let matchAt = 0;
let costlyAt = -1;

const title = (index) => tasks[index].lines[0];
const isWritten = ([before, after]) => tasks[after].predecessors.includes(tasks[before].task);

function show(draw, choice = {}) {
  shown = draw;
  draw();
  choose(choice);
}

function choose(choice) {
  const { task, arc } = (chosen = choice);
  const hasTask = task !== undefined;
  const isLinking = linkFrom !== null;
  const isMarked = ({ ends }) => (arc ? sameArc(ends, arc) : ends.includes(task));
  const edges = view.edges.filter(isMarked).map((edge) => edge.id);
  const isDrawn = view.nodes.some((node) => node.id === task);
  network.setSelection({ nodes: isDrawn ? [task] : [], edges }, { highlightEdges: false });
  byId("hint").textContent = hint();
  byId("frame").hidden = !hasTask || isLinking || view.middle === task;
  byId("add").hidden = !editable || !hasTask || isLinking;
  byId("link").hidden = !isLinking || !hasTask || task === linkFrom;
  byId("cancel").hidden = !isLinking;
  byId("remove").hidden = !editable || !arc || isLinking || !isWritten(arc);
  tellPlace();
}

function hint() {
  const { task, arc } = chosen;
  if (linkFrom !== null) return `Click or find the task that must wait for ${title(linkFrom)}.`;
  if (!arc) return task === undefined ? viewHint : title(task);
  const through = isWritten(arc) ? "" : ", through a task that this product skips";
  return `${title(arc[0])} → ${title(arc[1])}${through}`;
}

// Finding

function find() {
  const wanted = byId("find").value.trim().toLowerCase();
  const text = (index) => `${tasks[index].task} ${tasks[index].name}`.toLowerCase();
  const isExact = (index) => tasks[index].task.toLowerCase() === wanted;
  const all = wanted ? [...tasks.keys()].filter((index) => text(index).includes(wanted)) : [];
  matches = [...all.filter(isExact), ...all.filter((index) => !isExact(index))];
  byId("previous").hidden = byId("next").hidden = matches.length < 2;
  byId("position").textContent = wanted ? "No task has that id or name." : "";
  matchAt = 0;
  if (matches.length) step(0);
  else choose({});
}

function step(by) {
  if (!matches.length) return;
  matchAt = (matchAt + by + matches.length) % matches.length;
  const task = matches[matchAt];
  byId("position").textContent = `${matchAt + 1} of ${matches.length}`;
  show(() => showTask(task), { task });
}

function frameTask(task, choice = { task }) {
  show(() => showNeighbours(task), choice);
}

// Changing links

function changeLink(change, [before, after]) {
  linkFrom = null;
  choose({ task: change === "Add" ? before : (view.middle ?? after) });
  const link = { change, before: tasks[before].task, after: tasks[after].task };
  parent.postMessage({ link }, "*");
}

function linkFromTask(task) {
  linkFrom = task;
  choose(chosen);
}

// The page is replaced after each change, so the one that frames it remembers the user's place.
function tellPlace() {
  if (!editable || chosen.task === undefined) return;
  const kind = view === whole ? "whole" : view === strip ? "strip" : "neighbours";
  const place = { task: tasks[chosen.task].task, kind, scale: network.getScale() };
  parent.postMessage({ place }, "*");
}

window.onmessage = ({ source, data }) => {
  const task = indexOf.get(data?.task);
  if (source !== parent || task === undefined) return;
  if (data.kind === "neighbours") return frameTask(task);
  if (data.kind === "whole" || !whole) return show(showAll, { task });
  const showAsBefore = () => {
    showTask(task);
    network.moveTo({ scale: data.scale });
  };
  show(showAsBefore, { task });
};

network.on("click", ({ nodes: [node], edges: [edge], pointer }) => {
  const arc = view.edges[network.getEdgeAt(pointer.DOM) ?? edge]?.ends;
  if (!tasks[node]) choose(arc && linkFrom === null ? { arc } : {});
  else if (linkFrom === null) choose({ task: node });
  else if (node !== linkFrom) changeLink("Add", [linkFrom, node]);
});
network.on("doubleClick", ({ nodes: [node] }) => tasks[node] && frameTask(node));
network.on("resize", () => setTimeout(() => show(shown, chosen)));
document.onkeydown = ({ key }) => key === "Escape" && linkFromTask(null);
byId("find").oninput = find;
byId("find").onkeydown = ({ key, shiftKey }) => key === "Enter" && step(shiftKey ? -1 : 1);
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
byId("smaller").onclick = () => network.moveTo({ scale: network.getScale() / 1.3 });
byId("larger").onclick = () => network.moveTo({ scale: network.getScale() * 1.3 });
byId("fit").onclick = () => show(showAll);
byId("details").onclick = () => show(showDetails);
byId("frame").onclick = () => frameTask(chosen.task);
byId("add").onclick = () => linkFromTask(chosen.task);
byId("cancel").onclick = () => linkFromTask(null);
byId("link").onclick = () => changeLink("Add", [linkFrom, chosen.task]);
byId("remove").onclick = () => changeLink("Remove", chosen.arc);
byId("costly").hidden = !costlyArcs.length;
byId("costly").onclick = () => {
  costlyAt = (costlyAt + 1) % costlyArcs.length;
  const arc = costlyArcs[costlyAt];
  frameTask(arc[1], { arc });
};
show(showStart);
