// Draws what mmal_core/charts/board.py describes. Users' text only ever becomes text nodes.

const HEADROOM = 1.11; // Above the highest bar or limit, for the labels there.
const NARROWEST_STATION = 44; // Pixels. A longer line scrolls.
const WIDE_STATION = 110; // Pixels from which text is larger, and tools have their full names.
const ZOOM_STEP = 1.7; // Each step of zoom makes the stations this many times as wide.
const UNSEEN = new Set(["window", "hindrances", "facts", "faults"]); // Not part of the picture.

function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  made.className = classes;
  made.append(...children.filter(Boolean));
  return made;
}

function classes(base, flags) {
  return [base, ...Object.keys(flags).filter((name) => flags[name])].join(" ");
}

/** Only the stations that look different are drawn anew, which keeps a drop quick. */
function draw(board) {
  const { data, line } = board;
  const highest = Math.max(data.peak, ...data.stations.map((station) => station.slowest));
  const fitting = Math.max(line.clientWidth / data.stations.length, NARROWEST_STATION);
  const stationWidth = fitting * ZOOM_STEP ** board.zoom;
  board.part(".board").style.setProperty("--zoom", board.zoom);
  line.style.gridAutoColumns = board.zoom ? `${stationWidth}px` : "";
  const scale = {
    highest,
    limits: [data.taktLabel, data.peakLabel],
    percent: (time) => `${(100 * time) / (highest * HEADROOM)}%`,
    isThin: (time) => time < highest / 18,
    hasTeams: data.stations.some((station) => station.operators > 1),
    isWide: stationWidth > WIDE_STATION,
  };
  const put = (position, shown, drawIt) => {
    const looks = JSON.stringify([scale, shown], (key, value) => (UNSEEN.has(key) ? 0 : value));
    const old = line.children[position];
    if (old?.looks === looks) return old;
    const made = Object.assign(drawIt(), { looks });
    if (old) old.replaceWith(made);
    else line.append(made);
    return made;
  };
  put(0, data.hasTools, () => drawLabels(data, scale));
  data.stations.forEach((station, index) => {
    const column = put(index + 1, station, () => drawStation(data, station, scale));
    column.station = station;
    column.querySelectorAll(".block").forEach((drawn, position) => {
      Object.assign(drawn, { station, block: station.blocks[position] });
    });
  });
  while (line.children.length > data.stations.length + 1) line.lastChild.remove();
  const ids = data.stations.flatMap((station) => station.blocks.map((block) => block.task.length));
  line.style.setProperty("--id-length", Math.max(0, ...ids));
  line.classList.toggle("wide", scale.isWide);
  drawFigures(board);
}

/** Long names of stations often differ only at the end. */
function stationLabel(name, scale) {
  const letters = [...name];
  if (scale.isWide || letters.length <= 12) return name;
  return `${letters.slice(0, 4).join("")}… ${letters.slice(-5).join("")}`;
}

function atHeight(made, property, percent) {
  made.style[property] = percent;
  return made;
}

function drawLimits(data, scale, labelled) {
  const limit = (kind, time, label) =>
    label &&
    atHeight(element("div", `limit ${kind}`, labelled && label), "bottom", scale.percent(time));
  return [limit("takt", data.takt, data.taktLabel), limit("peak", data.peak, data.peakLabel)];
}

function drawLabels(data, scale) {
  return element(
    "div",
    "labels",
    element("div", "bar", ...drawLimits(data, scale, true)),
    element("div", ""),
    element("div", "", "Load"),
    element("div", "", scale.hasTeams && "Operators"),
    element("div", "", data.hasTools && "Tools"),
  );
}

function drawStation(data, station, scale) {
  const load = station.blocks.reduce((sum, block) => sum + block.time, 0);
  const stack = element(
    "div",
    "stack",
    ...station.blocks.map((block) => drawBlock(station, block, load)),
  );
  stack.style.setProperty("--count", station.blocks.length);
  const slowest = element(
    "div",
    classes("slowest", { thin: scale.isThin(station.slowest - load) }),
    element("span", "", station.slowestLabel),
  );
  const bar = element(
    "div",
    "bar",
    station.slowest && atHeight(slowest, "height", scale.percent(station.slowest)),
    atHeight(stack, "height", scale.percent(load)),
    station.before !== null &&
      atHeight(element("div", "before"), "bottom", scale.percent(station.before)),
    ...drawLimits(data, scale, false),
    element("div", "opening"),
  );
  const isUsed = station.loadLabel !== "";
  const tools = station.tools.map((tool) =>
    Object.assign(element("span", "", scale.isWide ? tool.name : tool.mark), { title: tool.name }),
  );
  const made = element(
    "div",
    classes("station", {
      broken: station.broken.length,
      overrun: station.overruns,
      unused: !isUsed,
    }),
    bar,
    element("div", "name", stationLabel(station.name, scale)),
    element("div", "load", station.loadLabel),
    element(
      "div",
      classes("operators", { team: station.operators > 1 }),
      scale.hasTeams && isUsed && `${station.operators}`,
    ),
    element("div", "tools", ...tools),
  );
  made.dataset.station = station.number;
  made.setAttribute("role", "group");
  made.setAttribute("aria-label", station.title);
  return made;
}

function drawBlock(station, block, load) {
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
  const made = element("div", classes("block", flags), text);
  made.style.flexGrow = load ? (1000 * block.time) / load : 1;
  made.dataset.task = block.task;
  made.tabIndex = -1;
  made.setAttribute("role", "button");
  made.setAttribute("aria-label", `${blockLabel(block)}, ${classes(station.title, flags)}`);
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
  part(".of-before").textContent = data.beforeLabel;
  part(".of-slowest").hidden = !data.views.length || Boolean(data.views[data.view].product);
  const choice = part("[name=view]");
  choice.replaceChildren(...data.views.map(({ label }) => new Option(label)));
  choice.selectedIndex = data.view;
  choice.hidden = !data.views.length;
}
