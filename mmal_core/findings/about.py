"""What to say of a line wherever it is shown."""

from mmal_core.io.samples import SAMPLES
from mmal_core.model.instance import Instance
from mmal_core.wording import count, with_unit


def line_facts(instance: Instance) -> list[str]:
    facts = [count(len(instance.tasks), "task"), count(len(instance.products), "product")]
    if instance.line.cycle_time:
        facts.append(f"cycle time {with_unit(instance.line.cycle_time, instance.time_unit)}")
    return facts


def sample_note(instance: Instance) -> str:
    """Where a sample comes from, since none is a real plant's data. Empty for any other line."""
    return next((s.description for s in SAMPLES.values() if s.title == instance.name), "")
