"""Run a page without a browser."""

from streamlit.testing.v1 import AppTest

from mmal_core.resources import APP_SCRIPT
from mmal_core.workspace.history import History
from pages.shared import jobs
from pages.shared.state import State

PATIENCE = 180


def opened(route, workspace):
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=PATIENCE)
    app.session_state["state"] = State(History.of(workspace))
    return go(app, route)


def go(app, route):
    """AppTest runs a page without app.py, as a cold server does, so the menu must be made anew."""
    if "navigation.route" in app.session_state:
        del app.session_state["navigation.route"]
    app.switch_page(f"pages/{route}.py").run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def do(app, action, *arguments, **named):
    """Take an action, as another page would."""
    state = app.session_state["state"]
    state.history = state.history.then("Act", action(state.history.now, *arguments, **named))
    assert not app.run().exception
    return app


def workspace_in(app):
    return app.session_state["state"].history.now


def labels(app):
    return [button.label for button in app.button]


def press(app, label):
    """Returns the workspace, once any job that the button starts has ended."""
    app.button[labels(app).index(label)].click().run()
    return finished(app)


def finished(app):
    while "Stop" in labels(app):
        assert all(run.job.finished.wait(PATIENCE) for run in list(jobs._unclaimed))
        app.run()
    assert not app.exception, app.exception[0].stack_trace
    return workspace_in(app)


def text(app):
    shown = (*app.subheader, *app.markdown, *app.caption, *app.warning, *app.info, *app.error)
    return " ".join(element.value for element in shown).replace("\\", "")
