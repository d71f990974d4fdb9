"""How much less than all its tasks at a station a product's heaviest variant needs: the *relief*.

A kernel notes the station's tasks one by one, and then asks for the relief. Only optional tasks
take part, and variants are handled 64 at a time.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.run.bits import packed
from mmal_core.solvers.run.jit import inlined

_NEVER = 1 << 62  # What a branch without variants skips.


class Variants(NamedTuple):
    """Each product's variants as bits. Some are repeated, so that they fill their last word."""

    matter: bool  # whether any task is optional
    optional: Ints  # [task, product]: its time if some variant does without it, and else 0
    rule_of: Ints  # [task]
    meets: Ints  # [rule, word]: the variants that meet the usage rule
    first_word: Ints  # [product]; one more entry closes the last


class Branches(NamedTuple):
    """Working arrays. A branch holds the variants that agree on the first few noted tasks."""

    noted: Ints  # optional tasks
    variants: Ints  # [branch, word]
    decided: Ints  # [branch]: on how many tasks its variants agree
    skipped: Ints  # [branch]: the time of those among them that they do without
    tally: np.record  # how many `tasks` are noted, and the `steps` taken so far


def build_variants(problem: Problem) -> Variants:
    usage = problem.usage
    words = [
        packed(np.pad(meets, ((0, 0), (0, -meets.shape[1] % 64)), mode="edge"))
        for meets in usage.meets
    ]
    return Variants(
        matter=problem.has_variants,
        optional=np.ascontiguousarray(problem.times * usage.is_optional),
        rule_of=usage.rule_of.astype(np.int64),
        meets=np.ascontiguousarray(np.hstack(words)),
        first_word=np.cumsum([0, *(each.shape[1] for each in words)], dtype=np.int64),
    )


def new_branches(variants: Variants) -> Branches:
    most = np.count_nonzero(variants.optional, axis=0).max() + 1
    noted, decided, skipped = np.zeros((3, most), dtype=np.int64)
    sets = np.zeros((most, np.diff(variants.first_word).max()), dtype=np.int64)
    tally = np.rec.fromrecords([(0, 0)], formats="i8,i8", names="tasks,steps")[0]
    return Branches(noted, sets, decided, skipped, tally)


@inlined
def note_task(variants: Variants, task: int, product: int, branches: Branches) -> None:
    if variants.optional[task, product]:
        branches.noted[branches.tally.tasks] = task
        branches.tally.tasks += 1


@inlined
def find_relief(variants: Variants, product: int, branches: Branches) -> int:
    """The least time that any variant skips among the noted tasks, which it then forgets.

    The search is depth first, and tries the variants that need a task before those that do not.
    So it ends at once if some variant needs them all.
    """
    least, top = _NEVER, 0
    branches.variants[0, :] = -1
    branches.decided[0] = branches.skipped[0] = 0
    while top >= 0:
        if branches.skipped[top] >= least:
            top -= 1
        elif branches.decided[top] == branches.tally.tasks:
            least = branches.skipped[top]
        else:
            _split(variants, product, branches, top)
            top += 1
    branches.tally.tasks = 0
    return least


@inlined
def _split(variants: Variants, product: int, branches: Branches, top: int) -> None:
    """Move the variants that need the branch's next task to a new branch above it."""
    task, first = branches.noted[branches.decided[top]], variants.first_word[product]
    rule, words = variants.rule_of[task], variants.first_word[product + 1] - first
    any_with = any_without = 0
    for word in range(words):
        with_task = branches.variants[top, word] & variants.meets[rule, first + word]
        branches.variants[top + 1, word] = with_task
        branches.variants[top, word] ^= with_task
        any_with |= with_task
        any_without |= branches.variants[top, word]
    skipped = branches.skipped[top]
    branches.skipped[top + 1] = skipped if any_with else _NEVER
    branches.skipped[top] = skipped + variants.optional[task, product] if any_without else _NEVER
    branches.decided[top + 1] = branches.decided[top] = branches.decided[top] + 1
    branches.tally.steps += 8 + words
