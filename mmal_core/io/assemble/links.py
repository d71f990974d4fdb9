"""Precedence: from columns, from further sheets, and from the order of the rows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product

from mmal_core.io.assemble.plant import rows_by_task
from mmal_core.io.assemble.rows import Entry
from mmal_core.io.assemble.task_fields import read_task_columns
from mmal_core.io.assemble.tasks import Drafts
from mmal_core.io.decode.text import pairs_in
from mmal_core.io.find.id_tables import IdTable, Steps, id_table, matrix_table
from mmal_core.io.find.kinds import kind_by_name, pair_order
from mmal_core.io.find.table import Table, find_table, text_in
from mmal_core.io.find.task_sheets import is_named
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.roles import identify
from mmal_core.io.identify.vocabulary import RULE_OF, words
from mmal_core.io.limits import check_total
from mmal_core.io.log import Answers, Log, Question, Spot, Unreadable
from mmal_core.io.options import ReadOptions, quoted
from mmal_core.io.parse.lists import Ids, read_list
from mmal_core.io.sheets import Cell, Sheet, Unread

_WITHOUT = "Go on without it"
_NAMING_COLUMNS = 5
# Columns with these roles do not show that a further sheet adds to what is known of the tasks.
_ADD_NOTHING = {"id", "name", "time", "product", "tick", "rating", "cycle_time", "ignore"}
_ADD_NOTHING |= {"predecessors", "successors"}


class Links:
    """Adds each link to its later task. A link given anywhere holds for every product."""

    def __init__(self, drafts: Drafts, ids: Ids, log: Log) -> None:
        self._drafts, self._ids, self._log = drafts, ids, log
        self._versions: dict[str, set[frozenset[tuple[str, str]]]] = defaultdict(set)
        self._arcs: set[tuple[str, str]] = set()
        self._faults: set[tuple[str, str]] = set()
        self._count = 0

    def from_columns(self, columns: Columns, entries: Sequence[Entry], prefix: str = "") -> None:
        """Read columns of links or ticks. `prefix` stands before the ids of the table's tasks."""
        ids = self._ids.within(prefix) if prefix else self._ids
        ticked = {c.index: task for c in columns.matrix if (task := ids.find(c.text))}
        if ticked:
            rows = [(entry.row, entry.id) for entry in entries]
            self._from_id_table(matrix_table(columns.table.sheet, rows, ticked, ids))
        if not columns.links:
            return
        for row, task, _, bare in entries:
            links = []
            for column in columns.links:
                spot = columns.table.spot(row, column)
                is_before = column in columns.by_role["predecessors"]
                what = "predecessor" if is_before else "successor"
                for other in self._cited(row.at(column.index), ids, spot, what, task):
                    links.append((other, task) if is_before else (task, other))
                    self._add(*links[-1], spot)
            if columns.times and not bare:
                self._versions[task].add(frozenset(links))

    def from_pairs(self, table: Table) -> None:
        """Read a table whose headings say which column is the earlier task."""
        order = pair_order([column.text for column in table.columns]) or (0, 1)
        indexes = [table.columns[n].index for n in order]
        table.account({table.columns[n]: "Precedence" for n in order}, self._log)
        rows = [Steps(row, [[row.at(n)] for n in indexes]) for row in table.rows]
        self._from_steps(table.sheet.label, rows)

    def from_other_sheets(self, sheets: Sequence[Sheet], known: Known) -> None:
        """Read the sheets without times, which may add precedence, names, costs or stations."""
        ids, log, options = self._ids, self._log, self._log.options
        rest = []
        for sheet in sheets:
            table = find_table(sheet)
            names = {column.name for column in table.columns}
            roles = {c: role for c, role in options.roles.items() if c in names and role != "time"}
            columns = identify(table, ReadOptions(roles=roles), known)
            is_chosen = is_named(sheet, options.successor_sheets + options.predecessor_sheets)
            for_links = is_chosen or kind_by_name(sheet.name) == "pairs"
            is_rival = any(time.column.role == "time" for time in columns.times) and columns.id
            if not is_chosen and _adds_to_tasks(columns, ids, for_links):
                self._from_table_about_tasks(columns)
            elif for_links:
                rest.append((columns, True, id_table(sheet, ids, 0.5)))
            else:
                rest.append((columns, False, None if is_rival else id_table(sheet, ids, 0.8)))
        # The surest precedence comes first, since it tells against further tables of ids.
        rest.sort(key=lambda each: (not each[1], -len(each[2].pairs) if each[2] else 0))
        for columns, for_links, pairs in rest:
            label = columns.table.sheet.label
            if pairs and (for_links or len(pairs.pairs) > 1 or not pairs.is_headed):
                if self._from_id_table(pairs):
                    log.use("Precedence from", label)
                    columns.table.account(dict.fromkeys(columns.table.columns, "Precedence"), log)
            elif for_links and not self._arcs and len(columns.table.sheet.rows) > 1:
                self._ask_to_skip(label, "it does not cite the tasks by their ids", {})
            else:
                self._leave_out(columns)
        for file in log.unread:
            self._leave_out_unread(file)

    def keep_order(self, tables: Mapping[Columns, Sequence[Entry]]) -> None:
        """Make each task follow the one above it, among those of its product."""
        chains = defaultdict(list)
        for columns, entries in tables.items():
            has_repeats = len({entry.id for entry in entries}) < len(entries)
            table = None if self._log.options.sections else columns
            for entry in (entry for entry in entries if not entry.bare):
                product = text_in(entry.row, columns.product) if has_repeats else ""
                chains[table, product].append((entry.id, columns.table.spot(entry.row)))
        for chain in chains.values():
            for (before, _), (after, spot) in pairwise(chain):
                if before != after:
                    self._add(before, after, spot)
        self._log.use("Precedence from", "the order of the tasks")

    def finish(self) -> None:
        if not self._arcs and len(self._drafts) > 1 and not self._log.issues:
            self._log.understanding.lacks_order = not self._log.exported
            self._log.note("No precedence was found, so the tasks may be done in any order.")
        if differing := sum(len(versions) > 1 for versions in self._versions.values()):
            self._log.note(
                f"Products list different links for {differing:,} of the tasks. They were "
                "combined: a link that any product lists holds for all that do both tasks."
            )

    def _leave_out(self, columns: Columns) -> None:
        """Leave the sheet out. Raise a doubt if it names the tasks, or has times of its own."""
        table, label = columns.table, columns.table.sheet.label
        samples = (table.sample(column) for column in table.columns[:_NAMING_COLUMNS])
        named = (s for s in samples if len(s) > 1 and not content.holds_durations(s))
        own = [table.sample(columns.id)] if columns.id and columns.id.role else []
        cites = any(content.cites(cells, self._ids) >= 0.5 for cells in (*own, *named))
        is_timed = any(time.column.role == "time" for time in columns.times)
        has_times = is_timed and (own or columns.name)
        if not (cites or has_times):
            self._log.leave_out(Spot(label), "it does not name the tasks")
            return
        why = "not the chosen table" if columns.times else "nothing in it was understood"
        self._log.leave_out(Spot(label), why)
        if not (columns.times and self._log.options.sheets):
            what = "names the tasks" if cites else "has tasks and times of its own"
            answers: Answers = {_WITHOUT: {"skip_sheets": [label]}}
            if columns.times:
                answers["Read the tasks from it"] = {"sheets": [label]}
            message = f"This {what}, and was left out."
            self._log.doubts.append(Spot(label).choice(message, answers, "skip_sheets"))

    def _from_table_about_tasks(self, columns: Columns) -> None:
        assert columns.id
        table, drafts, log = columns.table, self._drafts, self._log
        columns.times = []
        columns.doubts += columns.questions  # They are not about the table of tasks.
        columns.doubts = [doubt for doubt in columns.doubts if doubt.field == "roles"]
        log.use("Precedence from" if columns.links else "More on the tasks from", table.sheet.label)
        entries = []
        for row, task in rows_by_task(table, columns.id, self._ids, log):
            entries.append(Entry(row, task, "", False))
            drafts[task].name = drafts[task].name or text_in(row, columns.name)
        columns.account(log)
        self.from_columns(columns, entries)
        read_task_columns(columns, entries, drafts, log)

    def _from_id_table(self, table: IdTable) -> bool:
        """Add the table's links, and return whether it was taken for precedence."""
        way = self._way_of(table)
        if way == "successors":
            self._from_steps(table.sheet.label, table.rows)
        elif way == "predecessors":
            self._from_steps(table.sheet.label, [Steps(r, steps[::-1]) for r, steps in table.rows])
        return way is not None

    def _way_of(self, table: IdTable) -> content.Way | None:
        """Tell which way round a table of ids runs. None means left out, or asked about."""
        sheet, pairs, known, log = table.sheet, set(table.pairs), self._arcs, self._log
        if is_named(sheet, log.options.successor_sheets):
            return "successors"
        if is_named(sheet, log.options.predecessor_sheets):
            return "predecessors"
        if not pairs:
            return None
        if pairs <= known or {(b, a) for a, b in pairs} <= known:
            return "successors" if pairs <= known else "predecessors"
        for_links = kind_by_name(sheet.name) == "pairs"
        is_unlikely = known or _is_named_otherwise(sheet.name)
        way = content.way_of(table.pairs, table.ids)
        if table.has_loop and way != "successors" and not for_links:
            covers_tasks = len(table.pairs) >= 0.9 * len(table.ids.position)
            if is_unlikely or (covers_tasks and _may_be_stations(table)):
                why = "not precedence, as a task would come before itself"
                log.leave_out(Spot(sheet.label), why)
                return None
        elif for_links or not is_unlikely:
            is_links = for_links or way == "successors" or not _may_be_stations(table)
            if is_links and (way or not table.is_headed):
                return way or "successors"  # Without headings, a pair is read from left to right.
        log.issues.append(_question(table))
        return None

    def _leave_out_unread(self, file: Unread) -> None:
        """Leave out a file that is no table, but ask first if it may be the precedence."""
        options = self._log.options
        what = f"{file.what}, not a table" if file.what else "not a kind of file that MMAL reads"
        is_settled = self._arcs or options.keep_order or is_named(file, options.skip_sheets)
        if is_settled or not _is_about_tasks(file, self._ids):
            self._log.leave_out(Spot(file.label), what)
            return
        answers: Answers = {}
        for pair in pairs_in(file.text)[:1]:
            label = f"Read its pairs, such as {pair.text(0)} before {pair.text(1)}"
            answers[label] = {"successor_sheets": [file.label]}
        self._ask_to_skip(file.label, f"it is {what}", answers)

    def _ask_to_skip(self, label: str, why: str, answers: Answers) -> None:
        message = f"This seems to give the precedence, but {why}."
        answers = {**answers, _WITHOUT: {"skip_sheets": [label]}}
        question = Spot(label).choice(message, answers, "skip_sheets")
        fix = f"List the links as pairs of ids, in the columns from and to. {question.fix}"
        self._log.issues.append(replace(question, fix=fix))

    def _from_steps(self, label: str, rows: Sequence[Steps]) -> None:
        for row, steps in rows:
            spot = Spot(label, row.number or None)
            tasks = [[t for c in s for t in self._cited(c, self._ids, spot, "task")] for s in steps]
            for earlier, later in pairwise(tasks):
                for before, after in product(earlier, later):
                    self._add(before, after, spot)

    def _cited(self, cell: Cell, ids: Ids, spot: Spot, what: str, task: str = "") -> Iterator[str]:
        for item in read_list(cell, ids, self._log.options.ranges, what):
            if isinstance(item, Unreadable):
                if (task, item.message) not in self._faults:  # Each product may repeat it.
                    self._log.unreadable(spot, item, f"Task '{task}':" if task else "")
                self._faults.add((task, item.message))
            elif not (item == task == "0"):  # On task 0 itself, 0 still means "none".
                yield item

    def _add(self, before: str, after: str, spot: Spot) -> None:
        self._count += 1
        check_total(spot, self._count, "precedence links")
        self._arcs.add((before, after))
        self._drafts[after].predecessors.append(before)
        self._drafts[before].bare = self._drafts[after].bare = False
        self._log.places.add(spot, "predecessors", after)


def _adds_to_tasks(columns: Columns, ids: Ids, named_for_links: bool) -> bool:
    """Whether the table says more about the tasks. One with times of its own is a rival instead."""
    links = [column for column in columns.links if column.role or named_for_links]
    if not columns.id or not columns.id.role or any(t.column.role for t in columns.times):
        return False
    if links and columns.times and not named_for_links:
        return False
    adds = links or set(columns.roles().values()) - _ADD_NOTHING
    is_about_tasks = named_for_links or content.cites(columns.table.sample(columns.id), ids) >= 0.5
    return bool((adds or columns.table.sheet.name.lower() == "tasks") and is_about_tasks)


def _is_about_tasks(file: Unread, ids: Ids) -> bool:
    name = file.label.rpartition("/")[2].rpartition(".")[0]
    terms = re.findall(r"\w+(?:[.-]\w+)*", file.text)[:20_000]
    cited = [term for term in terms if term in ids.position]
    enough = min(0.7 * len(ids.position), 100)
    is_full_of_ids = len(set(cited)) >= enough and len(cited) > max(1.5 * enough, len(terms) / 12)
    return is_full_of_ids or bool(terms and kind_by_name(name) == "pairs")


def _is_named_otherwise(name: str) -> bool:
    is_rule = any(word.text in RULE_OF for word in words(name))
    return is_rule or bool(read_heading(name).kinds & {"station", "cost", "machine", "equipment"})


def _may_be_stations(table: IdTable) -> bool:
    """Whether the pairs could be tasks with their stations, which look like earlier tasks."""
    is_plain = all(second.isdecimal() for _, second in table.pairs)
    once_each = len({first for first, _ in table.pairs}) == len(table.pairs)
    is_backward = content.way_of(table.pairs, table.ids) == "predecessors"
    return is_plain and table.is_in_twos and (once_each or is_backward)


def _question(table: IdTable) -> Question:
    sheet, (first, second) = table.sheet, max(table.pairs, key=lambda pair: pair[0] != pair[1])
    name = quoted(sheet.name or sheet.label)
    message = f"This is made of task ids, and pairs {first} with {second}. Is it the precedence?"
    fix = (
        f"If {first} comes first use --successor-sheet {name}, and if {second} does "
        f"--predecessor-sheet {name}. To leave it out use --skip-sheet {name}."
    )
    if _may_be_stations(table):
        fix += " If it gives stations, head its columns task and allowed_stations, or "
        fix += "current_station."
    answers = {
        f"Yes: {first} comes before {second}": {"successor_sheets": [sheet.label]},
        f"Yes: {second} comes before {first}": {"predecessor_sheets": [sheet.label]},
        "No: leave it out": {"skip_sheets": [sheet.label]},
    }
    return Spot(sheet.label).question(message, fix, "successor_sheets", answers)
