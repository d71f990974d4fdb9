"""Hold a page's job at one of its steps, so that a test can stop it or reload there."""

from contextlib import contextmanager
from importlib import import_module
from threading import Event
from unittest.mock import patch

from mmal_core.scenarios.store import new_secret
from mmal_core.workspace import actions
from mmal_core.workspace.value import BLANK
from tests.pages.app import PATIENCE, do, finished, labels, opened, press


def one_browser():
    """From here on, each page that is opened is a tab of the same browser."""
    return patch("pages.shared.sharing.browser.browser_key", return_value=new_secret())


def stop_at(app, label, target, call=1):
    """Press the button, and then Stop during that call of `target`. Returns the workspace."""
    with held(app, label, target, call):
        return press(app, "Stop")


def reload_at(app, label, target, call=1):
    """Press the button, and reload during that call. Returns the new page once the job ends."""
    do(app, actions.change_settings, seed=1)  # Only work that has changed is saved.
    with held(app, label, target, call):
        reloaded = opened(app.session_state["navigation.route"], BLANK)
        assert "Stop" in labels(reloaded)
    finished(reloaded)
    return reloaded


@contextmanager
def held(app, label, target, call):
    """The call with this number, from 1, waits until the block ends or the job is stopped."""
    module, _, name = target.rpartition(".")
    search, calls = getattr(import_module(module), name), []
    reached, released = Event(), Event()

    def waiting(*given, **named):
        calls.append(given)
        if len(calls) == call:
            reached.set()
            is_stopped = named.get("should_stop") or given[-1].over
            while not (released.wait(0.01) or is_stopped()):
                pass
        return search(*given, **named)

    with patch(target, waiting):
        try:
            app.button[labels(app).index(label)].click().run()
            assert reached.wait(PATIENCE)
            app.run()
            yield
        finally:
            released.set()
