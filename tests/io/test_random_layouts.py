"""Random lines in random mixes of layouts, under headings that the reader does not know.

Each must read right, or ask a question of which some answer reads right.
"""

import random
from dataclasses import dataclass
from itertools import zip_longest

import pytest

from mmal_core.io import ReadOptions
from mmal_core.io.log import Question
from mmal_core.io.reader import read_files
from tests.io.files import csv, xlsx

WORDS = "Alku Loppu Tunnus Kuvaus Kesto Hukka Arvo Otos Solmu Ketju Vaihe Lista Rivi Huomio Koppi"
VERBS, THINGS = "Fit Seal Wire Clip Test Bolt", "arm cover lamp hose door hinge"


@dataclass
class Case:
    files: list
    times: list  # For each task, its time for each product.
    arcs: set  # Of positions.


def random_case(seed):
    rng = random.Random(seed)
    word = iter(rng.sample(WORDS.split(), 15)).__next__
    count = rng.randint(6, 24)
    form = rng.choice([str, lambda n: str(10 * n), "K{}".format, lambda n: f"MB-{400 + 7 * n}"])
    ids = [form(n) for n in range(1, count + 1)]
    names = rng.sample([f"{v} {t}" for v in VERBS.split() for t in THINGS.split()], count)
    arcs = {(rng.randrange(b), b) for b in range(1, count) for _ in range(rng.randint(1, 2))}
    kind = rng.choice(["one", "one", "products", "parts", "readings"])
    times, timed = _times(rng, kind, count, word)
    columns = [(rng.choice(["Task", word()]), ids)]
    columns += [(word(), names)] * (rng.random() < 0.6) + timed
    way = rng.choice(["column", "column", "pairs", "lists", "matrix", "matrix beside", "none"])
    arcs = set() if way == "none" else arcs
    links, beside = _links(rng, way, ids, sorted(arcs), word)
    columns += beside
    if rng.random() < 0.3:
        columns.append((word(), [rng.choice(["", "", "", "new jig", "ask"]) for _ in ids]))
    rows = [
        list(row) for row in zip(*([heading, *cells] for heading, cells in columns), strict=True)
    ]
    if rng.random() < 0.4:
        total = [round(sum(c), 2) if (h, c) in timed else "" for h, c in columns]
        total[0] = rng.choice(["LAMP", "Yhteensä", ""])
        rows.insert(rng.choice([1, len(rows)]), total)
    if rng.random() < 0.3:
        rows[:0] = [["Lamp line, spring"], []]
    sheets = [rows, links] if links else [rows]
    if way == "pairs" and kind == "one" and timed[0][0] == "Time" and rng.random() < 0.5:
        pad = [""] * (len(columns) + 1)
        sheets = [[[*a, *pad[len(a) :], *b] for a, b in zip_longest(rows, links, fillvalue=[])]]
    elif way == "none" and len(rows) == count + 1 and rng.random() < 0.5:
        sheets = [list(zip(*rows, strict=True))]
    rng.shuffle(sheets)
    named = dict(zip((word(), word()), sheets, strict=False))
    if rng.random() < 0.25:
        return Case([xlsx(**named)], times, arcs)
    separator = rng.choice(",;\t")
    return Case([csv(rows, f"{n}.csv", separator) for n, rows in named.items()], times, arcs)


def _times(rng, kind, count, word):
    """Each task's times by product, and the columns that give them."""
    whole = [rng.randint(8, 60) for _ in range(count)]
    if kind == "products":
        cars = [[t + rng.randint(-2, 4) for t in whole] for _ in range(rng.randint(2, 3))]
        return list(map(list, zip(*cars, strict=True))), [(word(), car) for car in cars]
    columns = [(rng.choice(["Time", word()]), whole)]
    if kind == "parts":
        waste = [rng.randint(1, t // 3) for t in whole]
        columns = [(word(), [t - w for t, w in zip(whole, waste, strict=True)]), (word(), waste)]
    elif kind == "readings":
        stem, steps = rng.choice(["", "T", f"{word()} "]), [-1, 0, 1, -2, 2][: rng.choice([3, 5])]
        rows = [[t + step for step in rng.sample(steps, len(steps))] for t in whole]
        columns = [(f"{stem}{n}", list(c)) for n, c in enumerate(zip(*rows, strict=True), 1)]
    return [[t] for t in whole], columns


def _links(rng, way, ids, arcs, word):
    """A table of their own, or columns beside the tasks."""
    written = rng.choice([arcs, [(b, a) for a, b in arcs]])
    lists = [" ".join(ids[b] for a, b in written if a == n) for n in range(len(ids))]
    yes, no = rng.choice([(1, 0), (1, ""), ("x", "")])
    ticks = [[yes if (a, b) in written else no for b in range(len(ids))] for a in range(len(ids))]
    headings = [[word(), word()]] * (rng.random() < 0.7)
    if way == "column":
        return [], [(word(), lists)]
    if way == "matrix beside":
        return [], list(zip(ids, map(list, zip(*ticks, strict=True)), strict=True))
    tables = {
        "pairs": headings + [[ids[a], ids[b]] for a, b in written],
        "lists": headings + [list(row) for row in zip(ids, lists, strict=True)],
        "matrix": [["", *ids], *([task, *row] for task, row in zip(ids, ticks, strict=True))],
    }
    return tables.get(way, []), []


def is_right(line, case):
    at = {task.id: n for n, task in enumerate(line.tasks)}
    times = [[task.times.get(product, 0) for product in line.shares] for task in line.tasks]
    arcs = {(at[before], at[task.id]) for task in line.tasks for before in task.predecessors}
    return (times, arcs) == (case.times, case.arcs)


def can_be_answered(case, options, depth=3):
    found = read_files(case.files, options)
    if found.instance or not depth:
        return bool(found.instance) and is_right(found.instance, case)
    answers = next((i.answers for i in found.issues if isinstance(i, Question)), {})
    return any(can_be_answered(case, options.answered(a), depth - 1) for a in answers.values())


def outcome(seed):
    case = random_case(seed)
    if line := read_files(case.files).instance:
        return "read" if is_right(line, case) else "misread"
    return "asked" if can_be_answered(case, ReadOptions()) else "refused"


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_each_reads_right_or_asks(first):
    outcomes = {seed: outcome(seed) for seed in range(first, first + 50)}
    assert {seed: o for seed, o in outcomes.items() if o not in ("read", "asked")} == {}
    assert sum(o == "read" for o in outcomes.values()) > 15
