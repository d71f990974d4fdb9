// Marks the chosen task and where a held one may go, and says so in words under the line.

const OPENINGS = { free: "Fits", overrun: "Over", closed: "No", home: "" };

/** What the server said of the block at that place. It cannot foresee waiting. */
function opening({ block, place: home }, place) {
  const [after, before] = block.window;
  if (place.id === home.id) return { kind: "home", why: "it stays here" };
  if (after && place.station < after.station) return { kind: "closed", why: after.why };
  if (before && place.station > before.station) return { kind: "closed", why: before.why };
  const found = block.hindrances[place.id];
  if (found) return { kind: found.isTime ? "overrun" : "closed", why: found.why };
  return { kind: "free", why: place.position ? "it fits, unless it adds waiting" : "it fits" };
}

function guide(board) {
  const { line, part, held } = board;
  const chosen = chosenBlock(board);
  const wanted = part("[name=find]").value.trim().toLowerCase();
  const limits = held && chosen ? chosen.block.window : [];
  const [below, above] = held && chosen ? besideTurn(held, chosen.block) : [];
  const blocks = line.querySelectorAll(".block");
  for (const drawn of blocks) {
    const { block, place } = drawn;
    const words = `${blockLabel(block)}\n${block.tools.join("\n")}`.toLowerCase();
    const limitsIt = (limit) => limit?.task === block.task && limit.station === place.station;
    drawn.classList.toggle("chosen", drawn === chosen);
    drawn.classList.toggle("lifted", Boolean(held) && drawn === chosen);
    drawn.classList.toggle("neighbour", limits.some(limitsIt));
    drawn.classList.toggle("below-turn", block === below);
    drawn.classList.toggle("above-turn", block === above);
    drawn.classList.toggle("found", Boolean(wanted) && words.includes(wanted));
    const tabIndex = drawn === (chosen ?? blocks[0]) ? 0 : -1;
    if (drawn.tabIndex !== tabIndex) drawn.tabIndex = tabIndex;
  }
  for (const column of line.querySelectorAll(".place")) {
    const kind = held && chosen ? opening(chosen, column.place).kind : "home";
    if (column.dataset.opening !== kind) {
      column.dataset.opening = kind;
      column.querySelector(".opening").textContent = OPENINGS[kind];
    }
    column.classList.toggle("target", held?.target?.id === column.place.id);
  }
  line.classList.toggle("holding", Boolean(held));
  line.classList.toggle("finding", Boolean(wanted));
  enableButtons(board, chosen);
  explain(board, held || !board.hovered?.isConnected ? focused(board, chosen) : board.hovered);
}

/** The blocks between which the held one would go, if it is held at a turn. */
function besideTurn({ target, turn }, block) {
  if (!target || turn === null) return [];
  const others = othersAt(target, block);
  return [others[turn - 1], others[turn]];
}

/** The key and the legend show again once the user turns to something else. */
function focused(board, chosen) {
  return board.held || board.root.activeElement === chosen ? chosen : null;
}

function enableButtons(board, chosen) {
  const { data, part, pending, zoom } = board;
  part("[name=undo]").disabled = !data.canUndo && !pending.length;
  part("[name=redo]").disabled = !data.canRedo;
  part("[name=lock]").disabled = part("[name=lock-station]").disabled = !chosen;
  part("[name=lock]").textContent = `${chosen?.block.isLocked ? "Unlock" : "Lock"} task`;
  const isAllLocked = chosen && blocksAtStation(board, chosen.place).every((b) => b.isLocked);
  part("[name=lock-station]").textContent = `${isAllLocked ? "Unlock" : "Lock"} station`;
  part("[name=unlock-all]").disabled = !data.hasLocks;
  part("[name=zoom-out]").disabled = zoom === 0;
  part("[name=zoom-in]").disabled = zoom === MOST_ZOOM;
}

function turnWords(held, { block, place: home }) {
  const [below, above] = besideTurn(held, block);
  if (below) return `, after task ${below.task}`;
  if (above) return ", first";
  return held.target.position && held.target.id !== home.id ? ", at its best turn" : "";
}

function explain({ part, held }, drawn) {
  const about = part(".about");
  const facts = (list) => list.map((fact) => `${fact}.`).join(" ");
  let lines = [];
  if (drawn?.block) {
    const found = held?.target && opening(drawn, held.target);
    const tone = { free: "good", home: "" }[found?.kind] ?? "bad";
    const second = found
      ? element("p", tone, `${held.target.title}${turnWords(held, drawn)}: ${found.why}.`)
      : element("p", "", facts(drawn.block.facts));
    lines = [
      element(
        "p",
        "",
        element("b", "", blockLabel(drawn.block)),
        " ",
        element("span", "bad", facts(drawn.block.faults)),
      ),
      second,
    ];
  } else if (drawn) {
    const { title, broken, facts: known } = drawn.place;
    lines = [
      element("p", "", element("b", "", title), " ", element("span", "bad", broken.join(" "))),
      element("p", "", facts(known)),
    ];
  }
  // Screen readers speak each change, so an unchanged text is left alone.
  if (about.textContent !== lines.map((made) => made.textContent).join(""))
    about.replaceChildren(...lines);
}
