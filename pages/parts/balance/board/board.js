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
    chosen: null, // The task and place of the block that keys and buttons act on.
    held: null, // While that block is lifted, the place that it is over and any turn there.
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
    board.data.view = target.selectedIndex;
    send(board, { kind: "show", units: board.data.views[target.selectedIndex].units });
  };
  part("[name=order]").onchange = ({ target }) => {
    const order = target.value.trim();
    target.value = "";
    if (order) send(board, { kind: "show", units: { order } });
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
  else if (board.held?.target)
    board.held.target = board.data.places.find(({ id }) => id === board.held.target.id);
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

/** The chosen task's block: at the same place, or wherever Undo or the solver has put it. */
function chosenBlock({ line, chosen }) {
  const copies = [...line.querySelectorAll(".block")].filter(
    ({ block }) => block.task === chosen?.task,
  );
  return copies.find(({ place }) => place.id === chosen.place) ?? copies[0] ?? null;
}

function choose(board, drawn) {
  board.chosen = drawn && { task: drawn.block.task, place: drawn.place.id };
  drawn?.focus();
  guide(board);
}

function lift(board) {
  const chosen = chosenBlock(board);
  board.held = chosen && { target: chosen.place, turn: null };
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
  const { target, turn } = board.held ?? {};
  putBack(board);
  if (!chosen || !target) return;
  const { block, place: home } = chosen;
  if (target.id === home.id && (turn === null || turn === home.blocks.indexOf(block))) return;
  board.chosen = { task: block.task, place: target.id };
  send(board, {
    kind: "move",
    tasks: [block.task],
    products: block.products,
    from: home.id,
    station: target.station,
    position: target.position,
    after: turn === null ? null : (othersAt(target, block)[turn - 1]?.task ?? ""),
  });
}

/** The blocks at a place but those of this block's task. Its turn there counts among these. */
function othersAt(place, { task }) {
  return place.blocks.filter((block) => block.task !== task);
}

/** Hold the chosen block over a place: at a turn that precedence allows, or with null at none. */
function holdOver(board, target, turn) {
  const { block } = chosenBlock(board);
  if (target && turn !== null && board.data.positions) {
    const tasks = othersAt(target, block).map(({ task }) => task);
    const [follows, leads] = (block.turns[target.id] ?? []).map((task) => tasks.indexOf(task));
    const first = follows >= 0 ? follows + 1 : 0;
    const last = leads >= 0 ? leads : tasks.length;
    turn = Math.max(first, Math.min(turn, last));
  } else turn = null;
  if (target?.id === board.held.target?.id && turn === board.held.turn) return;
  board.held = { target, turn };
  guide(board);
}

function blocksAtStation({ data }, { station }) {
  return data.places.filter((place) => place.station === station).flatMap(({ blocks }) => blocks);
}

function toggleLock(board, wholeStation) {
  const { block, place } = chosenBlock(board);
  const blocks = wholeStation ? blocksAtStation(board, place) : [block];
  const kind = blocks.every(({ isLocked }) => isLocked) ? "unlock" : "lock";
  send(board, { kind, tasks: blocks.map(({ task }) => task) });
}

function openGantt(board, place) {
  if (board.data.positions && blocksAtStation(board, place).length)
    send(board, { kind: "open", station: place.station });
}

function send(board, action) {
  board.lastId = Math.max(board.lastId, board.data.handled) + 1;
  board.pending.push({ ...action, id: board.lastId });
  board.tell([...board.pending]);
  foresee(board.data, action);
  redraw(board);
}

/** Show a move or a lock before the server has answered. */
function foresee({ places }, { kind, tasks = [], from, station, position, after }) {
  const isMeant = (block) => tasks.includes(block.task);
  for (const block of places.flatMap(({ blocks }) => blocks).filter(isMeant))
    block.isLocked = kind !== "unlock";
  const source = places.find((place) => place.id === from);
  const target = places.find((place) => place.station === station && place.position === position);
  if (kind !== "move" || !source || !target) return;
  const moving = source.blocks.filter(isMeant);
  source.blocks = source.blocks.filter((block) => !isMeant(block));
  const turn = target.blocks.findIndex(({ task }) => task === after) + 1;
  target.blocks.splice(after === null ? target.blocks.length : turn, 0, ...moving);
}
