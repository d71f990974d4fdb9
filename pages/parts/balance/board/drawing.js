// Draws what mmal_core/charts/board/ describes. Users' text only ever becomes text nodes.

const HEADROOM = 1.11; // Above the highest bar or limit, for the labels there.
const NARROWEST_PLACE = 44; // Pixels. A longer line scrolls.
const WIDE_PLACE = 110; // Pixels from which text is larger, and tools have their full names.
const ZOOM_STEP = 1.7; // Each step of zoom makes the places this many times as wide.
const UNSEEN = new Set(["window", "hindrances", "turns", "facts", "faults"]); // Not in the picture.

function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  made.className = classes;
  made.append(...children.filter(Boolean));
  return made;
}

function classes(base, flags) {
  return [base, ...Object.keys(flags).filter((name) => flags[name])].join(" ");
}

/** Only the places that look different are drawn anew, which keeps a drop quick. */
function draw(board) {
  const { data, line } = board;
  const highest = Math.max(data.peak, ...data.places.map((place) => place.slowest));
  const fitting = Math.max(line.clientWidth / data.places.length, NARROWEST_PLACE);
  const placeWidth = fitting * ZOOM_STEP ** board.zoom;
  board.part(".board").style.setProperty("--zoom", board.zoom);
  line.style.gridAutoColumns = board.zoom ? `${placeWidth}px` : "";
  const scale = {
    highest,
    limits: [data.taktLabel, data.peakLabel],
    rows: data.rows,
    positions: data.positions,
    percent: (time) => `${(100 * time) / (highest * HEADROOM)}%`,
    isThin: (time) => time < highest / 18,
    isWide: placeWidth > WIDE_PLACE,
  };
  const put = (index, shown, drawIt) => {
    const looks = JSON.stringify([scale, shown], (key, value) => (UNSEEN.has(key) ? 0 : value));
    const old = line.children[index];
    if (old?.looks === looks) return old;
    const made = Object.assign(drawIt(), { looks });
    if (old) old.replaceWith(made);
    else line.append(made);
    return made;
  };
  put(0, data.hasTools, () => drawLabels(data, scale));
  data.places.forEach((place, index) => {
    const station = {
      isFirst: data.places[index - 1]?.station !== place.station,
      isUsed: data.places.some((other) => other.station === place.station && other.loadLabel),
    };
    const column = put(index + 1, [place, station], () => drawPlace(data, place, station, scale));
    column.place = place;
    column.querySelectorAll(".block").forEach((drawn, turn) => {
      Object.assign(drawn, { place, block: place.blocks[turn] });
    });
  });
  while (line.children.length > data.places.length + 1) line.lastChild.remove();
  const ids = data.places.flatMap((place) => place.blocks.map((block) => block.task.length));
  line.style.setProperty("--id-length", Math.max(0, ...ids));
  board.part(".board").style.setProperty("--rows", data.rows.length);
  line.style.setProperty("--positions", data.positions);
  line.classList.toggle("wide", scale.isWide);
  board.part(".board").classList.toggle("sided", data.positions > 0);
  drawFigures(board);
  drawLegend(board);
  drawChoices(board);
}

/** Long names of stations often differ only at the end. */
function stationLabel(name, scale) {
  const letters = [...name];
  if (scale.isWide || letters.length <= 12) return name;
  return `${letters.slice(0, 4).join("")}… ${letters.slice(-5).join("")}`;
}

function withStyle(made, property, value) {
  made.style[property] = value;
  return made;
}

function drawLimits(data, scale, labelled) {
  const limit = (kind, time, label) =>
    label &&
    withStyle(element("div", `limit ${kind}`, labelled && label), "bottom", scale.percent(time));
  return [limit("takt", data.takt, data.taktLabel), limit("peak", data.peak, data.peakLabel)];
}

function drawLabels(data, scale) {
  return element(
    "div",
    "labels",
    element("div", "bar", ...drawLimits(data, scale, true)),
    element("div", ""),
    element("div", "", "Load"),
    ...data.rows.map((label) => Object.assign(element("div", "row", label), { title: label })),
    element("div", "", data.hasTools && "Tools"),
  );
}

function drawPlace(data, place, station, scale) {
  const tools = place.tools.map((tool) =>
    Object.assign(element("span", "", scale.isWide ? tool.name : tool.mark), { title: tool.name }),
  );
  const made = element(
    "div",
    classes("place", {
      first: station.isFirst,
      broken: place.broken.length,
      overrun: place.overruns,
      unused: !station.isUsed,
    }),
    drawBar(data, place, scale),
    drawName(place, station, scale),
    element("div", "load", place.position && element("b", "", place.position), place.loadLabel),
    ...data.rows.map((_, row) => drawCell(place.cells[row])),
    element("div", "tools", ...tools),
  );
  Object.assign(made.dataset, { station: place.station, position: place.position });
  made.setAttribute("role", "group");
  made.setAttribute("aria-label", place.title);
  return made;
}

/** With positions, the first of a station's columns has its name, which spans them all. */
function drawName(place, station, scale) {
  if (!station.isFirst) return element("div", "");
  const made = element("div", "name", stationLabel(place.name, scale));
  if (scale.positions && station.isUsed) {
    made.setAttribute("role", "button");
    made.title = "Show this station as a Gantt chart (G)";
  }
  return made;
}

function drawCell({ text = "", look = "", fills = [] } = {}) {
  const parts = fills.map(([kind, part]) =>
    withStyle(element("i", `fill-${kind}`), "width", `${100 * part}%`),
  );
  return element("div", `cell ${look}`, ...parts, element("span", "", text));
}

function drawBar(data, place, scale) {
  const load = place.blocks.reduce((sum, block) => sum + block.time, 0);
  const finish = place.blocks.reduce((sum, block) => sum + block.waited, load);
  const partOfStack = (time) => `${finish ? (100 * time) / finish : 100}%`;
  const stack = element(
    "div",
    "stack",
    ...place.blocks.flatMap((block) => [
      block.waited && withStyle(element("div", "wait"), "height", partOfStack(block.waited)),
      withStyle(drawBlock(place, block), "flexGrow", load ? (1000 * block.time) / load : 1),
    ]),
  );
  stack.style.setProperty("--count", place.blocks.length);
  stack.style.setProperty("--worked", partOfStack(load));
  const slowest = element(
    "div",
    classes("slowest", { thin: scale.isThin(place.slowest - finish) }),
    element("span", "", place.slowestLabel),
  );
  return element(
    "div",
    "bar",
    place.slowest && withStyle(slowest, "height", scale.percent(place.slowest)),
    withStyle(stack, "height", scale.percent(finish)),
    place.before !== null &&
      withStyle(element("div", "before"), "bottom", scale.percent(place.before)),
    ...drawLimits(data, scale, false),
    element("div", "opening"),
  );
}

function drawBlock(place, block) {
  const flags = {
    moved: block.isMoved,
    locked: block.isLocked,
    copy: block.isCopy,
    broken: block.isBroken,
  };
  const text = element(
    "span",
    "text",
    element("b", "", block.task),
    block.name && ` ${block.name}`,
  );
  const made = element("div", classes(`block fill-${block.valueClass}`, flags), text);
  made.dataset.task = block.task;
  made.tabIndex = -1;
  made.setAttribute("role", "button");
  made.setAttribute("aria-label", `${blockLabel(block)}, ${classes(place.title, flags)}`);
  return made;
}

function blockLabel(block) {
  return `${block.task} ${block.name}`.trim();
}

function drawFigures({ data, part }) {
  part(".figures").replaceChildren(
    ...data.figures.map(({ label, value, change, is_better: better }) =>
      element(
        "div",
        "",
        element("dt", "", label),
        element("dd", "value", value),
        change && element("dd", classes("change", { better }), change),
      ),
    ),
  );
  const broken = data.broken.length;
  part(".rules").textContent = broken
    ? `Breaks ${broken} rule${broken > 1 ? "s" : ""}`
    : "Keeps every rule";
  part(".rules").title = data.broken.slice(0, 20).join("\n");
  part(".rules").classList.toggle("broken", broken > 0);
}

function drawLegend({ data, part }) {
  part(".of-classes").replaceChildren(
    ...data.valueClasses.map(({ kind, name }) =>
      element("span", "", element("i", `block fill-${kind}`), name),
    ),
  );
  part(".of-slowest").textContent = data.slowestLabel;
  part(".of-slowest").parentElement.hidden = !data.slowestLabel;
  part(".of-before").textContent = data.beforeLabel;
}

/** The list of whose times are shown, and the field for one order. */
function drawChoices({ data, part }) {
  const view = part("[name=view]");
  view.replaceChildren(...data.views.map(({ label }) => new Option(label)));
  view.selectedIndex = data.view;
  view.hidden = !data.views.length;
  part("[name=order]").hidden = !data.orders.length;
  const suggested = part("#orders");
  const listed = JSON.stringify(data.orders);
  if (suggested.listed !== listed)
    suggested.replaceChildren(...data.orders.map((order) => new Option(order)));
  suggested.listed = listed;
}
