"""Whether a better layout is worth the trouble of its duplicates or moves."""

from mmal_core.model.evaluation import Evaluation, tidy

SLIGHT = 0.01  # A gain of this part or less is smaller than the error in any plant's prices.


def is_worth_it(simple: Evaluation, better: Evaluation) -> bool:
    """Whether `better` frees an operator or a station, or is over 1% faster or cheaper."""
    return (
        _size(better) < _size(simple)
        or tidy(simple.cycle_time / better.cycle_time) > 1 + SLIGHT
        or tidy(simple.cost * (1 - SLIGHT)) > better.cost
    )


def _size(evaluation: Evaluation) -> tuple[int, int]:
    return evaluation.operators, len(evaluation.stations)
