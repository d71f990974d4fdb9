// All that the pointer can do, by keyboard.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function listenToKeys(board) {
  const { line, part } = board;

  line.addEventListener("focusin", ({ target }) => {
    if (target.block && target !== chosenBlock(board)) choose(board, target);
  });
  line.addEventListener("focusout", ({ relatedTarget }) => {
    if (!board.isDrawing && !line.contains(relatedTarget)) queueMicrotask(() => putBack(board));
  });

  line.onkeydown = (event) => {
    const chosen = chosenBlock(board);
    if (!chosen || event.ctrlKey || event.metaKey || event.altKey) return;
    board.hovered = null;
    if (event.key in ARROWS) (board.held ? carry : step)(board, chosen, ...ARROWS[event.key]);
    else if (event.key === " " || event.key === "Enter") (board.held ? drop : lift)(board);
    else if (event.key === "Escape") putBack(board);
    else if (event.key.toLowerCase() === "l") toggleLock(board, event.shiftKey);
    else if (event.key === "+" || event.key === "-") zoom(board, event.key === "+" ? 1 : -1);
    else return;
    event.preventDefault();
  };

  const find = part("[name=find]");
  find.oninput = () => guide(board);
  find.onkeydown = (event) => {
    event.stopPropagation(); // Streamlit cannot see that a field has the focus, and has keys of its own.
    const found = line.querySelector(".found");
    if (event.key !== "Enter" || !found) return;
    event.preventDefault();
    find.value = "";
    choose(board, found);
  };

  // Undo and redo work anywhere on the page, but in a field that has its own.
  document.addEventListener(
    "keydown",
    (event) => {
      const key = event.key?.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y")) return;
      if (event.composedPath()[0].matches?.("input, textarea")) return;
      event.preventDefault();
      putBack(board);
      send(board, { kind: key === "y" || event.shiftKey ? "redo" : "undo" });
    },
    { signal: board.ending.signal },
  );
}

/** Choose the next task up or down its station, or the nearest in the next station that has any. */
function step(board, chosen, across, up) {
  const stacks = [...board.line.querySelectorAll(".stack:not(:empty)")];
  const stack = stacks[stacks.indexOf(chosen.parentElement) + across];
  const position = [...chosen.parentElement.children].indexOf(chosen) + up;
  if (stack)
    choose(board, stack.children[Math.max(0, Math.min(position, stack.children.length - 1))]);
}

function carry(board, _, across) {
  const columns = [...board.line.querySelectorAll(".station")];
  const next =
    columns[columns.findIndex((column) => column.station.number === board.held.target) + across];
  if (!next) return;
  board.held.target = next.station.number;
  next.scrollIntoView({ block: "nearest", inline: "nearest" });
  guide(board);
}
