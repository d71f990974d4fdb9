// The board's state, and its exchange with the server. The scripts before this one share its scope.
// Nothing here judges a layout: a dropped task shows at once, and its figures come from the server.

const boards = new WeakMap();
const MOST_ZOOM = 3;

export default function ({ parentElement, data, setTriggerValue }) {
  if (!boards.has(parentElement)) boards.set(parentElement, newBoard(parentElement));
  const board = boards.get(parentElement);
  board.data = structuredClone(data);
  board.tell = (actions) => setTriggerValue("actions", actions);
  board.pending = board.pending.filter((action) => action.id > data.handled);
  for (const action of board.pending) foresee(board.data, action);
  redraw(board);
  return () => {
    board.ending.abort();
    boards.delete(parentElement);
  };
}

function newBoard(root) {
  const part = (selector) => root.querySelector(selector);
  const board = {
    root,
    part,
    line: part(".line"),
    chosen: null, // The task and station of the block that keys and buttons act on.
    held: null, // While that block is lifted, the station that it is over.
    hovered: null,
    zoom: 0, // Steps from the size that fits the window.
    pending: [], // Actions that the server has yet to answer.
    lastId: 0,
    ending: new AbortController(),
  };
  listenToPointer(board);
  listenToKeys(board);
  part("[name=undo]").onclick = () => send(board, { kind: "undo" });
  part("[name=redo]").onclick = () => send(board, { kind: "redo" });
  part("[name=lock]").onclick = () => toggleLock(board, false);
  part("[name=lock-station]").onclick = () => toggleLock(board, true);
  part("[name=unlock-all]").onclick = () => send(board, { kind: "unlock all" });
  part("[name=zoom-in]").onclick = () => zoom(board, 1);
  part("[name=zoom-out]").onclick = () => zoom(board, -1);
  part("[name=view]").onchange = ({ target }) => {
    const { product, mix } = board.data.views[target.selectedIndex];
    board.data.view = target.selectedIndex;
    send(board, { kind: "show", product, mix });
  };
  return board;
}

function redraw(board) {
  const hadFocus = board.line.contains(board.root.activeElement);
  board.isDrawing = true;
  draw(board);
  board.isDrawing = false;
  board.part(".board").classList.toggle("waiting", board.pending.length > 0);
  const chosen = chosenBlock(board);
  if (!chosen) putBack(board);
  if (hadFocus) chosen?.focus({ preventScroll: true });
  guide(board);
}

/** The chosen task stays in sight, or else the middle of what was shown. */
function zoom(board, steps) {
  const { line } = board;
  const middle = (line.scrollLeft + line.clientWidth / 2) / line.scrollWidth;
  board.zoom = Math.max(0, Math.min(board.zoom + steps, MOST_ZOOM));
  redraw(board);
  line.scrollLeft = middle * line.scrollWidth - line.clientWidth / 2;
  chosenBlock(board)?.scrollIntoView({ block: "nearest", inline: "center" });
}

/** The chosen task's block: at the same station, or wherever Undo or the solver has put it. */
function chosenBlock({ line, chosen }) {
  const copies = [...line.querySelectorAll(".block")].filter(
    ({ block }) => block.task === chosen?.task,
  );
  return copies.find(({ station }) => station.number === chosen.station) ?? copies[0] ?? null;
}

function choose(board, drawn) {
  board.chosen = drawn && { task: drawn.block.task, station: drawn.station.number };
  drawn?.focus();
  guide(board);
}

function lift(board) {
  const chosen = chosenBlock(board);
  board.held = chosen && { target: chosen.station.number };
  guide(board);
  return board.held;
}

function putBack(board) {
  board.held = null;
  board.release();
  guide(board);
}

function drop(board) {
  const chosen = chosenBlock(board);
  const target = board.held?.target;
  putBack(board);
  if (!chosen || !target || target === chosen.station.number) return;
  const { task, products } = chosen.block;
  board.chosen = { task, station: target };
  send(board, {
    kind: "move",
    tasks: [task],
    products,
    from: chosen.station.number,
    station: target,
  });
}

function toggleLock(board, wholeStation) {
  const { block, station } = chosenBlock(board);
  const blocks = wholeStation ? station.blocks : [block];
  const kind = blocks.every(({ isLocked }) => isLocked) ? "unlock" : "lock";
  send(board, { kind, tasks: blocks.map(({ task }) => task) });
}

function send(board, action) {
  board.lastId = Math.max(board.lastId, board.data.handled) + 1;
  board.pending.push({ ...action, id: board.lastId });
  board.tell([...board.pending]);
  foresee(board.data, action);
  redraw(board);
}

/** Show a move or a lock before the server has answered. */
function foresee({ stations }, { kind, tasks = [], from, station: to }) {
  const isMeant = (block) => tasks.includes(block.task);
  for (const block of stations.flatMap(({ blocks }) => blocks).filter(isMeant))
    block.isLocked = kind !== "unlock";
  const [source, target] = [from, to].map((number) =>
    stations.find((station) => station.number === number),
  );
  if (kind !== "move" || !source || !target) return;
  target.blocks.push(...source.blocks.filter(isMeant));
  source.blocks = source.blocks.filter((block) => !isMeant(block));
}
