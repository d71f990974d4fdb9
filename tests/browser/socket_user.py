"""A user who speaks Streamlit's protocol without a browser, so that many fit on one machine."""

import time
from dataclasses import dataclass, field
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

from mmal_core.scenarios.store import new_secret
from tests.browser.harness import PATIENCE, Server


class SocketUser:
    """Each action returns when its run has ended, and raises if the page shows a fault.

    `query` is what the address bar would show.
    """

    def __init__(self, server: Server, route: str, query: str = "") -> None:
        self.server, self.route, self.query = server, route, query
        self.key = new_secret()
        self._page = _Page()
        self._connect()

    def reload(self) -> None:
        self.close()
        self._connect()

    def close(self) -> None:
        self._socket.close()

    def go(self, route: str) -> None:
        self.route = route
        self._run()

    def click(self, label: str) -> None:
        self._run(WidgetState(id=self._find("button", label).id, trigger_value=True))

    def submit(self, label: str, text: str, button: str) -> None:
        """Type into a form's field, and press its button."""
        typed = WidgetState(id=self._find("text_input", label).id, string_value=text)
        self._run(typed, WidgetState(id=self._find("button", button).id, trigger_value=True))

    def fill(self, label: str, value: float) -> None:
        self._run(WidgetState(id=self._find("number_input", label).id, double_value=value))

    def value(self, label: str) -> float:
        shown = self._find("number_input", label)
        return shown.value if shown.set_value else shown.default

    def has_job(self) -> bool:
        return self._page.poll is not None

    def wait(self, seconds: float) -> None:
        """Meanwhile ask for a job's progress, as a browser does."""
        until = time.monotonic() + seconds
        while self._page.poll and time.monotonic() < until:
            interval, fragment = self._page.poll
            time.sleep(interval)
            self._run(fragment=fragment)
        time.sleep(max(until - time.monotonic(), 0))

    def _connect(self) -> None:
        self._socket = connect(
            f"ws://localhost:{self.server.port}/_stcore/stream",
            additional_headers={"Cookie": f"mmal_key={self.key}"},
            open_timeout=PATIENCE,
            ping_interval=None,
            max_size=None,
            proxy=None,
        )
        self._run()

    def _find(self, kind: str, label: str) -> Any:
        for element in (element for its_kind, element in self._page.elements if its_kind == kind):
            if element.label.startswith(label):
                return element
        raise LookupError(f"The page {self.route} has no {kind} '{label}'.")

    def _run(self, *changed: WidgetState, fragment: str = "") -> None:
        request = BackMsg()
        state = request.rerun_script
        state.page_name, state.query_string, state.fragment_id = self.route, self.query, fragment
        state.widget_states.widgets.extend(changed)
        self._socket.send(request.SerializeToString())
        page = _Page()
        while True:
            message = ForwardMsg.FromString(self._socket.recv(PATIENCE, decode=False))
            if message.HasField("new_session"):  # Each run begins so.
                page = _Page()
            elif message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            elif not message.HasField("script_finished"):
                page.take(message)
            elif message.script_finished == ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY:
                return
            elif message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self._page = page
                return


@dataclass
class _Page:
    elements: list[tuple[str, Any]] = field(default_factory=list)
    poll: tuple[float, str] | None = None  # Seconds between runs of a fragment, and its id.

    def take(self, message: ForwardMsg) -> None:
        if message.HasField("auto_rerun"):
            self.poll = message.auto_rerun.interval, message.auto_rerun.fragment_id
        elif kind := message.delta.new_element.WhichOneof("type"):
            element = getattr(message.delta.new_element, kind)
            if kind == "exception" or (kind == "alert" and _is_fault(element)):
                raise RuntimeError(f"The page shows: {element}")
            self.elements.append((kind, element))


def _is_fault(alert: Any) -> bool:
    return alert.format == alert.ERROR or "scenario store" in alert.body
