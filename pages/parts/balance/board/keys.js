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
    const isArrow = event.key in ARROWS;
    const isSpaceOrEnter = event.key === " " || event.key === "Enter";
    if (isArrow && board.held) carry(board, chosen, ...ARROWS[event.key]);
    else if (isArrow) step(board, chosen, ...ARROWS[event.key]);
    else if (isSpaceOrEnter && board.held) drop(board);
    else if (isSpaceOrEnter) lift(board);
    else if (event.key === "Escape") putBack(board);
    else if (event.key.toLowerCase() === "l") toggleLock(board, event.shiftKey);
    else if (event.key.toLowerCase() === "g") openGantt(board, chosen.place);
    else if (event.key === "+" || event.key === "-") zoom(board, event.key === "+" ? 1 : -1);
    else return;
    event.preventDefault();
  };

  // Streamlit cannot see that a field has the focus, and has keys of its own.
  for (const field of board.root.querySelectorAll("input"))
    field.addEventListener("keydown", (event) => event.stopPropagation());

  const find = part("[name=find]");
  find.oninput = () => guide(board);
  find.onkeydown = (event) => {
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

/** Choose the next task up or down its stack, or the nearest in the next stack that has any. */
function step(board, chosen, across, up) {
  const stacks = [...board.line.querySelectorAll(".stack:not(:empty)")];
  const stack = stacks[stacks.indexOf(chosen.parentElement) + across];
  if (!stack) return;
  const blocks = stack.querySelectorAll(".block");
  const turn = chosen.place.blocks.indexOf(chosen.block) + up;
  choose(board, blocks[Math.max(0, Math.min(turn, blocks.length - 1))]);
}

/** Hold the lifted task over the next place, or one turn later or earlier where it is held. */
function carry(board, { block, place: home }, across, up) {
  const { target = home, turn } = board.held;
  if (up) {
    const usual = target.id === home.id ? home.blocks.indexOf(block) : target.blocks.length;
    return holdOver(board, target, (turn ?? usual) + up);
  }
  const columns = [...board.line.querySelectorAll(".place")];
  const next = columns[columns.findIndex((column) => column.place.id === target.id) + across];
  if (!next) return;
  next.scrollIntoView({ block: "nearest", inline: "nearest" });
  holdOver(board, next.place, null);
}
