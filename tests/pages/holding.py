"""Hold a page's job at one of its steps, so that a test can stop it or reload there."""

from importlib import import_module
from threading import Event

from mmal_core.scenarios.store import new_secret
from mmal_core.workspace.value import BLANK
from tests.pages.app import PATIENCE, finished, labels, opened, press


class Hold:
    """Holds the call of `target` with this number, from 1, until `release` or the user's Stop.

    Make it before the page is opened: from then on, all sessions are of one browser.
    """

    def __init__(self, monkeypatch, target, call=1):
        module, _, name = target.rpartition(".")
        search, key = getattr(import_module(module), name), new_secret()
        self._reached, self._released, self._calls = Event(), Event(), 0

        def held(*given, **named):
            self._calls += 1
            if self._calls == call:
                self._reached.set()
                is_stopped = named.get("should_stop") or given[-1].over
                while not (self._released.wait(0.01) or is_stopped()):
                    pass
            return search(*given, **named)

        monkeypatch.setattr(import_module(module), name, held)
        monkeypatch.setattr("pages.shared.sharing.browser.browser_key", lambda: key)

    def start(self, app, label):
        app.button[labels(app).index(label)].click().run()
        assert self._reached.wait(PATIENCE)
        return app.run()

    def stop(self, app, label):
        """Press the button, and then Stop at the held step. Returns the workspace."""
        return press(self.start(app, label), "Stop")

    def reload(self, app, label, route):
        """Press the button, and reload at the held step. Returns the new page once the job ends."""
        self.start(app, label)
        reloaded = opened(route, BLANK)
        assert "Stop" in labels(reloaded)
        self._released.set()
        finished(reloaded)
        return reloaded
