from dataclasses import fields, replace

from mmal_core import Line, Product
from mmal_core.experiments.plan import Case
from tests.lines import paper_example


def test_whatever_can_change_an_answer_changes_the_fingerprint():
    line = paper_example()
    tooled = replace(line, tasks=[replace(task, tools=["press"]) for task in line.tasks])
    values = dict.fromkeys((field.name for field in fields(Line)), 4) | {"peak_percent": 120}
    lines = [
        line,
        tooled,
        replace(tooled, tool_costs={"press": 2}),
        replace(line, products=[Product("A", 60, mixes={"winter": 1}), Product("B", 40)]),
        *(line.with_line(**{name: value}) for name, value in values.items()),
    ]
    assert len({Case("line", each).fingerprint for each in lines}) == len(lines)
