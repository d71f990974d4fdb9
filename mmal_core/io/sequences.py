"""A user's own sequence of units, by products or by order ids, from a file or from pasted text."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from mmal_core.errors import InputError, Issue
from mmal_core.io.decode.files import decode
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.log import Log, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.sheets import File, Row, Sheet, clean, column_letter, excerpt, text_of
from mmal_core.model.sequence.units import MAX_UNITS, Lineup
from mmal_core.wording import count, listing

_MOST_NAMED = 10
_RUN = re.compile(r"(\d{1,9}) ?[x×*] ?(.+)")
_BETWEEN_NAMES = (r"[,;|>→\t]|->", r"[\s,;|>→]", r"[\s,;|>→–-]", "")  # Ever finer.
_TITLE = re.compile(r"(launch |build |production )?(order|sequence|schedule)s?:?", re.IGNORECASE)
_ID_HEADING = re.compile(
    r"(order|vin|chassis|serial|job)[ _-]?(id|no|nr|number|#)?\.?|id", re.IGNORECASE
)


class _Entry(NamedTuple):
    spot: Spot
    text: str
    quantity: str = "1"


class _Names:
    """Products or orders. They are matched as written or else whatever their case and spacing."""

    def __init__(self, names: Iterable[str], are_orders: bool) -> None:
        self.names, self.are_orders = list(names), are_orders
        self._by_text = {self._loose(name): name for name in reversed(self.names)}
        self._by_text.update((name, name) for name in self.names)

    @staticmethod
    def _loose(text: str) -> str:
        return " ".join(clean(text).casefold().split())

    def run_in(self, text: str) -> tuple[str, int] | None:
        """Read a text such as 'A' or '3 x A' as a product and its number of units."""
        if product := self._find(text):
            return product, 1
        if (run := _RUN.fullmatch(text)) and (product := self._find(run[2])):
            return product, int(run[1])
        return None

    def _find(self, name: str) -> str | None:
        return self._by_text.get(name) or self._by_text.get(self._loose(name))

    def split(self, text: str) -> list[str]:
        """Split a cell such as 'A B A' or 'ABA' in the way that gives the most products."""
        if self.run_in(text.strip()):
            return [text.strip()]
        cuts = _BETWEEN_NAMES[:2] if self.are_orders else _BETWEEN_NAMES  # Ids are never cut up.
        ways = [[text], *(re.split(between, text) for between in cuts)]
        ways = [[part.strip() for part in way if part.strip()] for way in ways]
        whole = (way for way in ways if all(map(self.run_in, way)))
        partly = (way for way in ways[:3] if self.count_in(way) > len(way) / 2)
        return next(whole, None) or next(partly, None) or ways[1]

    def role_of(self, heading: str) -> str | None:
        """It is "name" for the heading of a column that may hold these names."""
        role = read_heading(heading).role
        is_name = _ID_HEADING.fullmatch(heading) if self.are_orders else role == "product"
        return "name" if is_name else role

    def count_in(self, cells: Iterable[object]) -> int:
        return sum(bool(self.run_in(str(cell))) for cell in cells)


def read_order(file: File, units: Mapping[str, int], *, are_orders: bool = False) -> Lineup:
    """A list of the names in `units`, or a table with a column of them and perhaps of quantities.

    Raises `InputError` that names each unknown one, or else each count that is not `units`.
    """
    known = _Names(units, are_orders)
    sheets = [sheet for sheet in decode([file], Log(ReadOptions())) if sheet.rows]
    tables = [list(_entries(sheet, known)) for sheet in sheets if not sheet.hidden]
    entries = max(tables, key=lambda table: known.count_in(e.text for e in table), default=[])
    if not entries:
        fix = f"List {'an order id' if are_orders else 'a product'} for each unit."
        raise Spot(file.name).error("There is no unit in it.", fix)
    if issues := list(_faults(entries, known)):
        raise InputError(issues)
    runs = [(run[0], run[1] * int(e.quantity)) for e in entries if (run := known.run_in(e.text))]
    if issues := list(_wrong_counts(file.name, runs, units, are_orders)):
        raise InputError(issues)
    return tuple(product for product, size in runs for _ in range(size))


def _entries(sheet: Sheet, known: _Names) -> Iterator[_Entry]:
    rows = [Row(row.number, list(map(text_of, row.cells))) for row in sheet.rows]
    if sheet.separator == " ":  # Spaces may have cut a name, or '3 x A', into cells.
        joined = [Row(row.number, [" ".join(map(str, row.filled))]) for row in rows]
        has_runs = any(_RUN.fullmatch(str(row.at(0))) for row in joined)
        rows = joined if has_runs or " " in "".join(known.names) else rows
    roles: list[str | None] = []
    for place, row in enumerate(rows[:20]):
        if known.count_in(row.filled) * 2 > len(row.filled):
            break
        found = [known.role_of(str(cell)) for cell in row.cells]
        if "name" in found or any(_TITLE.fullmatch(str(cell)) for cell in row.cells):
            roles, rows = list(found), rows[place + 1 :]
            break
    column = _name_column(rows, roles, known)
    quantities = roles.index("demand") if "demand" in roles and column is not None else None
    for row in rows:
        for index in range(len(row.cells)) if column is None else [column]:
            spot = Spot(sheet.label, row.number, column_letter(index) if row.cells[1:] else None)
            quantity = "1" if quantities is None else str(row.at(quantities))
            for text in known.split(str(row.at(index))):
                yield _Entry(spot, text, quantity)


def _name_column(rows: Sequence[Row], roles: Sequence[str | None], known: _Names) -> int | None:
    """The column of names, or None if the names fill the rows and are read like text."""
    columns = range(max((len(row.cells) for row in rows), default=0))
    hits = {index: known.count_in(row.at(index) for row in rows) for index in columns}
    if headed := [index for index, role in enumerate(roles) if role == "name"]:
        return max(headed, key=lambda index: hits.get(index, 0))
    if len(rows) < 2:
        return None
    best = max(reversed(columns), key=hits.__getitem__)
    beside = sum(cell != "" for row in rows for n, cell in enumerate(row.cells) if n != best)
    return best if 2 * (sum(hits.values()) - hits[best]) < beside else None


def _faults(entries: Sequence[_Entry], known: _Names) -> Iterator[Issue]:
    """Report each unknown product and each faulty quantity once, at its first place."""
    unknown: dict[str, Spot] = {}
    uncounted: dict[str, Spot] = {}
    for spot, text, quantity in entries:
        if not known.run_in(text):
            unknown.setdefault(excerpt(text), spot)
        elif not re.fullmatch(r"\d{1,9}", quantity):
            uncounted.setdefault(excerpt(quantity), spot._replace(column=None))
    what, plural = ("an order", "orders") if known.are_orders else ("a product", "products")
    choices = f"Its {plural} are {listing(known.names, most=8)}."
    for place, (text, spot) in enumerate(list(unknown.items())[:_MOST_NAMED]):
        yield spot.issue(f"'{text}' is not {what} of this line.", "" if place else choices)
    for text, spot in list(uncounted.items())[:_MOST_NAMED]:
        yield spot.issue(f"The quantity '{text}' is not a whole number.", "Give the units.")


def _wrong_counts(
    file: str, runs: Sequence[tuple[str, int]], units: Mapping[str, int], are_orders: bool
) -> Iterator[Issue]:
    given: Counter[str] = Counter()
    for product, size in runs:
        given[product] += size
    total, planned = given.total(), sum(units.values())
    if total > MAX_UNITS:
        message = f"The sequence has {total:,} units, and the most is {MAX_UNITS:,}."
        yield Spot(file).issue(message, "Give the units of one shift or day.")
        return
    wrong = [name for name, wanted in units.items() if given[name] != wanted]
    for name in wrong[:_MOST_NAMED]:
        lacking = units[name] - given[name]
        yield Spot(file).issue(
            f"The sequence has {count(given[name], 'unit')} of {name}, "
            f"and the plan {units[name]:,}.",
            f"{'Add' if lacking > 0 else 'Remove'} {abs(lacking):,}.",
        )
    if more := wrong[_MOST_NAMED:]:
        yield Spot(file).issue(f"The counts of {listing(more, most=4)} differ too.", "")
    if total != planned:
        yield Spot(file).issue(
            f"The sequence has {count(total, 'unit')} in all, and the plan {planned:,}.",
            "To launch only some of the orders, load those as the order list."
            if are_orders
            else f"If that is meant, set the number of units to {total:,}.",
        )
