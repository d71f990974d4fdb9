// Holds the graph's page in a frame, and passes the links that the user changes to the server.
// Each change brings a new page, which is told where the user was in the last one.

const frames = new WeakMap();

export default function ({ parentElement, data, setTriggerValue }) {
  if (!frames.has(parentElement)) frames.set(parentElement, newFrame(parentElement));
  const frame = frames.get(parentElement);
  frame.tell = (link) => setTriggerValue("link", link);
  frame.element.style.cssText = `display: block; width: 100%; height: ${data.height}px; border: 0`;
  const wasJustOpened = !frame.page && document.activeElement?.role === "tab";
  if (wasJustOpened) frame.element.scrollIntoView({ block: "nearest" });
  if (frame.page !== data.page) frame.element.srcdoc = frame.page = data.page;
  return () => {
    frame.ending.abort();
    frame.element.remove();
    frames.delete(parentElement);
  };
}

function newFrame(root) {
  const element = document.createElement("iframe");
  const frame = { element, page: null, place: null, ending: new AbortController() };
  element.title = "The precedence graph";
  element.sandbox = "allow-scripts";
  element.onload = () => frame.place && element.contentWindow.postMessage(frame.place, "*");
  const hear = ({ source, data }) => {
    if (source !== element.contentWindow) return;
    if (data.link) frame.tell(data.link);
    else frame.place = data.place;
  };
  window.addEventListener("message", hear, { signal: frame.ending.signal });
  root.append(element);
  return frame;
}
