// Dragging with a mouse, a pen or a finger.

const SLACK = 4; // Pixels that a click may stray before it is a drag.
const EDGE = 40; // Pixels from the end of a long line within which a drag scrolls it.
const SCROLL_STEP = 12; // Pixels that the line then scrolls in each frame.
const ON_TOP = 8; // Pixels above a stack within which a drop takes its last turn.

function listenToPointer(board) {
  const { line, part } = board;
  const carried = part(".carried");
  let press = null;
  let pointer = null;

  function aim() {
    const { left, right, top, bottom } = line.getBoundingClientRect();
    const isNear =
      pointer.y > top - EDGE && pointer.y < bottom + EDGE && pointer.x > left && pointer.x < right;
    const under = [...line.querySelectorAll(".place")].find(
      (column) => column.getBoundingClientRect().right > pointer.x,
    );
    if (isNear && under) holdOver(board, under.place, turnAt(under));
    else holdOver(board, undefined, null);
  }

  /** How many of the column's other tasks lie below the pointer. Well above them all, null. */
  function turnAt(column) {
    const { block: held, place: home } = chosenBlock(board);
    const { top } = column.querySelector(".stack").getBoundingClientRect();
    if (pointer.y < top - ON_TOP && column.place.id !== home.id) return null;
    const isBelow = (drawn) => {
      const { top, bottom } = drawn.getBoundingClientRect();
      return (top + bottom) / 2 > pointer.y && drawn.block.task !== held.task;
    };
    return [...column.querySelectorAll(".block")].filter(isBelow).length;
  }

  function scrollAtEdges() {
    if (!press || !board.held) return;
    const { left, right } = line.getBoundingClientRect();
    let step = 0;
    if (pointer.x > right - EDGE) step += SCROLL_STEP;
    if (pointer.x < left + 2 * EDGE) step -= SCROLL_STEP;
    if (step && line.scrollWidth > line.clientWidth) {
      line.scrollLeft += step;
      aim();
    }
    requestAnimationFrame(scrollAtEdges);
  }

  board.release = () => {
    press = null;
    carried.hidden = true;
  };

  line.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const drawn = event.target.closest(".block");
    board.held = null;
    press = drawn && { x: event.clientX, y: event.clientY };
    choose(board, drawn);
    if (drawn) line.setPointerCapture(event.pointerId); // The block itself may be drawn anew.
  };
  line.onmousedown = (event) => press && event.preventDefault(); // Or it would take the focus away.

  line.onpointermove = (event) => {
    pointer = { x: event.clientX, y: event.clientY };
    if (!press) return hover(event.target.closest(".block, .place"));
    if (!board.held) {
      if (Math.hypot(pointer.x - press.x, pointer.y - press.y) < SLACK || !lift(board)) return;
      carried.textContent = blockLabel(chosenBlock(board).block);
      carried.hidden = false;
      requestAnimationFrame(scrollAtEdges);
    }
    carried.style.left = `${Math.min(pointer.x + 12, innerWidth - carried.offsetWidth)}px`;
    carried.style.top = `${pointer.y + 12}px`;
    aim();
  };

  line.onpointerup = () => press && drop(board);
  line.onclick = ({ target }) => {
    const column = target.closest(".name, .wait")?.closest(".place");
    if (column) openGantt(board, column.place);
  };
  line.onpointercancel = () => putBack(board);
  line.onpointerleave = () => hover(null);

  function hover(drawn) {
    if (drawn === board.hovered) return;
    board.hovered = drawn;
    guide(board);
  }
}
