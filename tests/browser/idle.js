// Defines isIdle(): whether Streamlit has answered the last click and drawn the page.
// Streamlit shows no sign between asking for a run and its start, so the request is watched for.
{
  const RERUN_REQUEST = 0x5a; // The first byte of a BackMsg that holds rerun_script.
  const LONGEST_WAIT = 5000; // A very short run may never show as running.
  let askedAt = -Infinity;
  let isPoll = false; // A timer asks for the progress of a job. Nobody waits for that.

  const repeat = window.setInterval;
  window.setInterval = (tick, ...rest) =>
    repeat((...values) => {
      isPoll = true;
      try {
        tick(...values);
      } finally {
        isPoll = false;
      }
    }, ...rest);

  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (message) {
    if (message[0] === RERUN_REQUEST && !isPoll) askedAt = performance.now();
    return send.call(this, message);
  };
  new MutationObserver(() => (askedAt = -Infinity)).observe(document, {
    subtree: true,
    attributeFilter: ["data-test-script-state"],
  });

  const has = (selector) => document.querySelector(selector) !== null;
  window.isDrawn = () =>
    has("[data-test-script-state=notRunning]") &&
    has("[data-testid=stMain] h1, [data-testid=stException], .st-key-shell-failure") &&
    !has("[data-stale=true], [data-testid=stSkeleton]");
  window.isIdle = () => performance.now() - askedAt > LONGEST_WAIT && isDrawn();
}
