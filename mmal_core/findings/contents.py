"""What a line holds: its work, orders and options, and what it took from each sheet."""

from collections import Counter

from mmal_core.findings.tables import Cell, Table
from mmal_core.io.understanding import Understanding
from mmal_core.model.decimals import from_ticks
from mmal_core.model.instance import Instance
from mmal_core.wording import count, listing, percent, with_unit


def sheets_and_columns(understanding: Understanding) -> Table:
    """Each sheet and then each of its columns, with its use or why it was left out."""
    whole = {label: caption.removesuffix(" from") for caption, label in understanding.tables}
    for item in understanding.left_out:
        if not (item.row or item.column):
            whole.setdefault(item.file, f"Left out: {item.why}")
    rows: list[list[Cell]] = []
    for label in dict.fromkeys([*whole, *(use.file for use in understanding.uses)]):
        rows.append([short_name(label), "", whole.get(label, "Not settled yet")])
        own = (use for use in understanding.uses if use.file == label)
        rows += (["", use.column, use.use or f"Left out: {use.why_not}"] for use in own)
    return Table(["Sheet", "Column", "Used for"], rows)


def short_name(label: str) -> str:
    """A sheet's name without that of its workbook."""
    return label.partition(", sheet ")[2].replace("'", "") or label


def _heaviest_work(line: Instance) -> str:
    """Such as '2,018 s, for Van (order 17)'."""
    variant = int(line.variant_ticks.argmax())
    time = with_unit(from_ticks(int(line.variant_ticks[variant])), line.time_unit)
    if line.orders_are_drawn:
        return f"{time}, for {line.variants.products[line.variants.product[variant]]}"
    return f"{time}, for {line.variant_name(variant)}"


def orders_summary(line: Instance) -> list[str]:
    """Sentences on a line that has orders."""
    units = count(sum(order.quantity for order in line.orders), "unit")
    origin = "drawn from the take rates" if line.orders_are_drawn else "ordered"
    mix = (f"{product} {percent(share)}" for product, share in line.shares.items())
    return [
        f"{units} {origin}, in {count(len(line.variants), 'variant')}.",
        f"The mean work is {with_unit(line.mean_time, line.time_unit)}. "
        f"The heaviest unit takes {_heaviest_work(line)}.",
        *([f"Mix: {listing(mix, 6)}."] if len(line.products) > 1 else []),
    ]


def options_in_orders(line: Instance) -> Table:
    """How many of the ordered units have each option."""
    units = Counter({option.code: 0 for option in line.options})
    for order in line.orders:
        for code in order.options:
            units[code] += order.quantity
    total = sum(order.quantity for order in line.orders)
    return Table(
        ["Option", "Units", "Take rate in the orders"],
        [[code, taken, percent(taken / total)] for code, taken in units.items()],
    )
