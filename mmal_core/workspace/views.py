"""Keep what a page asked or found in the workspace, and read it back."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.workspace.value import View, Workspace

Choices = TypeVar("Choices")


def keep_view(
    workspace: Workspace,
    key: str,
    choices: object,
    results: Iterable[Result] = (),
    layouts: Iterable[Layout] = (),
    bound: float | None = None,
) -> Workspace:
    """Keep a page's view of the present line under the key.

    `choices` is a dataclass or dictionary of plain values, whose names are stored for good.
    """
    plain = TypeAdapter(type(choices)).dump_python(choices, mode="json")
    view = View(workspace.line, plain, tuple(results), tuple(layouts), bound)
    return replace(workspace, views={**workspace.views, key: view})


def drop_view(workspace: Workspace, key: str) -> Workspace:
    return replace(workspace, views={k: view for k, view in workspace.views.items() if k != key})


def current_view(workspace: Workspace, key: str) -> View | None:
    """The view, unless the line has changed since it was kept."""
    view = workspace.views.get(key)
    return view if view and view.line.is_same_problem(workspace.line) else None


def choices_in(view: View | None, kind: type[Choices]) -> Choices | None:
    """The view's choices, unless they are not of this kind. A file could hold anything there."""
    try:
        return TypeAdapter(kind).validate_python(view.choices) if view else None
    except ValidationError:
        return None
