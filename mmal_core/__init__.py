"""Design mixed-model assembly lines.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from mmal_core.analysis.comparison import Comparison, compare
from mmal_core.charts import plot
from mmal_core.errors import InputError, Issue
from mmal_core.io import ReadOptions, read_instance, write_instance
from mmal_core.io.generator import generate
from mmal_core.io.samples import load_sample
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Limit, Option, Order, Product, Rule, Task
from mmal_core.model.result import Progress, Result
from mmal_core.model.sequence.result import SequenceResult
from mmal_core.model.settings import Annealing, Settings
from mmal_core.simulation import simulate
from mmal_core.simulation.output import Output, SimulationResult
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.sequence import sequence

__all__ = [
    "Annealing",
    "Comparison",
    "Evaluation",
    "InputError",
    "Instance",
    "Issue",
    "Layout",
    "Limit",
    "Line",
    "Option",
    "Order",
    "Output",
    "Product",
    "Progress",
    "ReadOptions",
    "Result",
    "Rule",
    "SequenceResult",
    "Settings",
    "SimulationResult",
    "Task",
    "compare",
    "evaluate",
    "generate",
    "load_sample",
    "plot",
    "read_instance",
    "sequence",
    "simulate",
    "solve",
    "write_instance",
]
