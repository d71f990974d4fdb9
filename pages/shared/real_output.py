"""Simulate layouts while a page is drawn, and show their real output side by side."""

from collections.abc import Mapping, Sequence

import streamlit as st

from mmal_core import Evaluation, InputError
from mmal_core.findings import output as findings
from mmal_core.simulation.output import Output
from mmal_core.simulation.running import Trial, simulate_together
from pages.shared import navigation, state
from pages.shared.results import show_issues, show_table
from pages.shared.text import escape

_RECENT = "real_output.recent"
_MOST_RECENT = 8
_MOST_UNITS = 320_000  # The user waits for them, so a very noisy line gets a wider interval.


def simulate(trials: Sequence[Trial]) -> tuple[Output, ...]:
    """An output for each trial, all from the same units. Raises `InputError` as a trial does.

    Outputs follow from the seed, so none is stored. The last few are kept to spare the wait.
    """
    seed = state.workspace().settings.seed
    asked = [seed, *map(_all_that_matters, trials)]
    recent = st.session_state.get(_RECENT, [])
    for question, outputs in recent:
        if question == asked:
            return outputs
    with st.spinner("Simulating…"):
        outputs = simulate_together(trials, seed, most_units=_MOST_UNITS)
    st.session_state[_RECENT] = [(asked, outputs), *recent][:_MOST_RECENT]
    return outputs


def _all_that_matters(trial: Trial) -> tuple[object, ...]:
    """What a trial's output depends on.

    Lines are equal whatever their name and unit of time, so those are listed too.
    """
    places, found = trial.places(), trial.evaluation
    line = found.instance
    return found.layout, found.violations, trial.paced, places, line.name, line.time_unit, line


def show_real_output(layouts: Mapping[str, Evaluation]) -> None:
    """What each layout really makes as an unpaced line, against the first.

    The names go into a sentence as they are, such as "the parallel layout". The sentence is about
    the last layout, and a table has them all.
    """
    try:
        found = simulate([Trial(each) for each in layouts.values()])
    except InputError as error:
        show_issues(error.issues, "Real output could not be simulated", cures=False)
        return
    outputs = dict(zip(layouts, found, strict=True))
    st.markdown(f"**Real output.** {escape(findings.comparison_verdict(outputs))}")
    show_table(findings.comparison_table(outputs), "The real output of each layout")
    st.caption(escape(findings.comparison_note(found)))
    navigation.link("output", "See what holds the line back")
