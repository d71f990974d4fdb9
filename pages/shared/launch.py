"""The launch sequence in the reports of any page."""

from collections.abc import Callable

from mmal_core import Result
from mmal_core.export.report import launch_sections
from mmal_core.workspace.launch import launch_for
from pages.shared import state


def with_launch(report: Callable[..., str], design: Result) -> Callable[..., str]:
    """`report`, with sections on that result's sequence. It may be called from any thread."""
    workspace, evaluation = state.workspace(), design.evaluation
    has_sequence = evaluation and evaluation.feasible and design.instance.line.peak_percent > 100

    def with_sections(subject: object) -> str:
        extra = launch_sections(launch_for(workspace, design)) if has_sequence else []
        return report(subject, extra=extra)

    return with_sections
