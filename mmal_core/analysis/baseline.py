"""Today's line as the "before" of a question."""

from mmal_core.analysis.rebalancing.today import todays_layout
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance


def as_it_stands(instance: Instance) -> Evaluation | None:
    """Today's line, judged by the instance's limits and prices. None if there is none."""
    if not instance.has_current_line or instance.line.cycle_time is None:
        return None
    return evaluate(instance, todays_layout(instance))
