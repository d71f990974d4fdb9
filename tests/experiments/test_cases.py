from dataclasses import replace

from mmal_core import Product
from mmal_core.experiments.plan import Case
from mmal_core.model.parameters import PARAMETERS
from tests.lines import paper_example


def test_whatever_can_change_an_answer_changes_the_fingerprint():
    line = paper_example()
    tooled = replace(line, tasks=[replace(task, tools=["press"]) for task in line.tasks])
    shaping = (name for name, parameter in PARAMETERS.items() if parameter.shapes_layout)
    values = dict.fromkeys(shaping, 4) | {"peak_percent": 120, "positions": "L;R"}
    lines = [
        line,
        tooled,
        replace(tooled, tool_costs={"press": 2}),
        replace(line, products=[Product("A", 60, mixes={"winter": 1}), Product("B", 40)]),
        *(line.with_line(**{name: value}) for name, value in values.items()),
    ]
    assert len({Case("line", each).fingerprint for each in lines}) == len(lines)
