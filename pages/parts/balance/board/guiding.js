// Marks the chosen task and where a held one may go, and says so in words under the line.

const OPENINGS = { free: "Fits", overrun: "Over", closed: "No", home: "" };

/** What the server said of the block at that station. */
function opening({ block, station: home }, station) {
  const [after, before] = block.window;
  if (station.number === home.number) return { kind: "home", why: "it is here now" };
  if (after && station.number < after.station) return { kind: "closed", why: after.why };
  if (before && station.number > before.station) return { kind: "closed", why: before.why };
  const found = block.hindrances[station.number];
  if (!found) return { kind: "free", why: "it fits" };
  return { kind: found.isTime ? "overrun" : "closed", why: found.why };
}

function guide(board) {
  const { line, part, held } = board;
  const chosen = chosenBlock(board);
  const wanted = part("[name=find]").value.trim().toLowerCase();
  const limits = held && chosen ? chosen.block.window : [];
  const blocks = line.querySelectorAll(".block");
  for (const drawn of blocks) {
    const { block, station } = drawn;
    const words = `${blockLabel(block)}\n${block.tools.join("\n")}`.toLowerCase();
    const limitsIt = (limit) => limit?.task === block.task && limit.station === station.number;
    drawn.classList.toggle("chosen", drawn === chosen);
    drawn.classList.toggle("lifted", Boolean(held) && drawn === chosen);
    drawn.classList.toggle("neighbour", limits.some(limitsIt));
    drawn.classList.toggle("found", Boolean(wanted) && words.includes(wanted));
    const tabIndex = drawn === (chosen ?? blocks[0]) ? 0 : -1;
    if (drawn.tabIndex !== tabIndex) drawn.tabIndex = tabIndex;
  }
  for (const column of line.querySelectorAll(".station")) {
    const kind = held && chosen ? opening(chosen, column.station).kind : "home";
    if (column.dataset.opening !== kind) {
      column.dataset.opening = kind;
      column.querySelector(".opening").textContent = OPENINGS[kind];
    }
    column.classList.toggle("target", held?.target === column.station.number);
  }
  line.classList.toggle("holding", Boolean(held));
  line.classList.toggle("finding", Boolean(wanted));
  enableButtons(board, chosen);
  explain(board, held || !board.hovered?.isConnected ? focused(board, chosen) : board.hovered);
}

/** The key and the legend show again once the user turns to something else. */
function focused(board, chosen) {
  return board.held || board.root.activeElement === chosen ? chosen : null;
}

function enableButtons({ data, part, pending, zoom }, chosen) {
  part("[name=undo]").disabled = !data.canUndo && !pending.length;
  part("[name=redo]").disabled = !data.canRedo;
  part("[name=lock]").disabled = part("[name=lock-station]").disabled = !chosen;
  part("[name=lock]").textContent = `${chosen?.block.isLocked ? "Unlock" : "Lock"} task`;
  const isAllLocked = chosen?.station.blocks.every((block) => block.isLocked);
  part("[name=lock-station]").textContent = `${isAllLocked ? "Unlock" : "Lock"} station`;
  part("[name=unlock-all]").disabled = !data.hasLocks;
  part("[name=zoom-out]").disabled = zoom === 0;
  part("[name=zoom-in]").disabled = zoom === MOST_ZOOM;
}

function explain({ data, part, held }, drawn) {
  const about = part(".about");
  const facts = (list) => list.map((fact) => `${fact}.`).join(" ");
  let lines = [];
  if (drawn?.block) {
    const target = data.stations.find((station) => station.number === held?.target);
    const found = target && opening(drawn, target);
    const tone = { free: "good", home: "" }[found?.kind] ?? "bad";
    const second = found
      ? element("p", tone, `${target.title}: ${found.why}.`)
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
    const { title, broken, facts: known } = drawn.station;
    lines = [
      element("p", "", element("b", "", title), " ", element("span", "bad", broken.join(" "))),
      element("p", "", facts(known)),
    ];
  }
  // Screen readers speak each change, so an unchanged text is left alone.
  if (about.textContent !== lines.map((made) => made.textContent).join(""))
    about.replaceChildren(...lines);
}
