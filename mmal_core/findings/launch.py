"""What a sequence of units leaves to a relief worker, as plain text."""

from mmal_core.analysis.launch import Launch, SequenceKind, is_size_known
from mmal_core.analysis.spacing import Trait
from mmal_core.findings.about import has_teams, in_unit, place_title
from mmal_core.findings.headline import as_unfinished
from mmal_core.findings.orders import option_name
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.sequence.units import MAX_UNITS, ordered_units
from mmal_core.wording import MISSING, count, listing, number, with_unit

SEQUENCE_NAMES: dict[SequenceKind, str] = {
    "found": "Sequence found",
    "own": "Your sequence",
    "listed": "As listed",
    "level": "Level sequence",
    "batches": "Batches",
}
RELIEF_WORK = (
    "A heavy unit makes its operator late, and lighter ones let them catch up. Work that would "
    "take them past the peak is overload: a relief worker must do it, or the line stops."
)
IN_SEQUENCE: dict[SequenceKind, str] = {
    "found": "in the sequence found",
    "own": "in your sequence",
    "listed": "as the orders are listed",
    "level": "in level sequence",
    "batches": "in batches",
}


def headline(launch: Launch) -> str:
    """The verdict. If its search is not over, it begins by saying so."""
    is_told_in_full = launch.is_of_listed_orders and launch.proved and not launch.is_rushed
    if is_told_in_full or not launch.is_unfinished:
        return verdict(launch)
    other = [launch.without_peak] if launch.without_peak else []
    return as_unfinished(verdict(launch), *other)


def verdict(launch: Launch) -> str:
    """The relief work in the best sequence, set against the order list or what the peak saves."""
    if not launch.late_places:
        return "Any sequence works: none of these units takes longer than the takt anywhere."
    relief = _relief(launch)
    if launch.is_of_listed_orders:
        said = f"These {len(launch.best.order):,} units need {relief}"
        listed = launch.sequences["listed"]
        if listed.total == launch.best.total:
            return f"{said}."
        return f"{said}, against {_hourly(launch, listed.total)} an hour as the orders are listed."
    if gain := _gain_from_peak(launch):
        joint = "which" if launch.operators_saved is None else "and"
        return f"{gain}, {joint} costs {relief}."
    return f"With its {_peak(launch)}, this line needs {relief}."


def _gain_from_peak(launch: Launch) -> str:
    """A sentence without its stop, on what the peak saves. Empty if that is not known."""
    other, saved = launch.without_peak, launch.operators_saved
    if other and other.status == "infeasible":
        return f"This line has no layout without its {_peak(launch)}"
    if other is None or saved is None:
        return ""
    noun = "operator" if has_teams(launch.evaluation, other.evaluation) else "station"
    if saved <= 0:
        return f"The {_peak(launch)} saves no {noun}"
    size = launch.evaluation.operators
    saving = f"{count(saved, noun)} ({size} instead of {size + saved})"
    return f"The {_peak(launch)} saves {saving if is_size_known(other) else f'at most {saving}'}"


def _peak(launch: Launch) -> str:
    return f"peak of {number(launch.design.instance.line.peak_percent)}%"


def against_others(launch: Launch) -> str:
    """The relief work in the sequences that are not the best. Empty if any sequence works."""
    if not launch.late_places:
        return ""
    others = [
        f"{relief_minutes(launch, sequence.total)} {IN_SEQUENCE[kind]}"
        for kind, sequence in launch.sequences.items()
        if kind != launch.best_kind
    ]
    return f"Other sequences need, in minutes an hour, {listing(others)}."


def status_label(launch: Launch) -> str:
    if launch.proved:
        return "Proved best"
    return "Best found" if "found" in launch.sequences else "Not searched yet"


def certainty(launch: Launch) -> str:
    """The overload, and whether a better sequence may exist, to follow `status_label`."""
    units = count(len(launch.best.order), "unit")
    if not launch.best.total:
        return f"The {units} leave no overload, even when the sequence is repeated."
    overload = with_unit(launch.best.total, launch.design.instance.time_unit)
    facts = f"The overload is {overload} in {units}."
    if launch.proved:
        return f"{facts} No sequence leaves less on this layout."
    if not launch.lower_bound:
        return f"{facts} A better sequence may exist."
    least = with_unit(launch.lower_bound, launch.design.instance.time_unit)
    least += f" ({_hourly(launch, launch.lower_bound)} an hour)"
    return f"{facts} A better sequence may exist, but none leaves less than {least}."


def remarks(launch: Launch) -> list[str]:
    """What would make the verdict misleading if it went unsaid."""
    instance, other, saved = launch.design.instance, launch.without_peak, launch.operators_saved
    found = _which_orders(launch)
    if launch.is_of_listed_orders and (gain := _gain_from_peak(launch)):
        found.append(f"{gain}.")
    built = {launch.paces.items[name].product for name in launch.units}
    if absent := [p for p, share in instance.shares.items() if share and p not in built]:
        found.append(
            f"The demand for {listing(absent, most=4)} is too small for a unit among "
            f"{len(launch.best.order):,}. Sequence more units to see its effect."
        )
    if launch.peak_is_futile and saved and saved > 0:
        found.append("The relief work takes more people than the peak saves.")
    if launch.is_rushed:
        found.append("The design of this layout was stopped early.")
    if other and other.layout and not is_size_known(other) and (saved or 0) > 0:
        found.append("The line without a peak is the best found so far, and may yet get shorter.")
    if other and other.status == "unknown":
        found.append("No layout without a peak was found in the time allowed.")
    return found


def _which_orders(launch: Launch) -> list[str]:
    """Say so if the units are not simply those of the user's order list."""
    instance, units = launch.design.instance, len(launch.best.order)
    ordered = ordered_units(instance)
    if instance.orders_are_drawn:
        return [
            "These orders were drawn from the take rates, so the list is a study and not one to "
            "build from. Load your own orders for that."
        ]
    if units < ordered:
        limit = f", and a sequence holds {MAX_UNITS:,}" if units == MAX_UNITS else ""
        return [
            f"The order list has {ordered:,} units{limit}. These {units:,} are taken evenly from "
            "all of it, and the rest are left out. To launch one day's orders, load only those."
        ]
    if 0 < ordered < units:
        return [f"The order list has only {count(ordered, 'unit')}, so orders are repeated."]
    return []


def trait_name(instance: Instance, trait: Trait) -> str:
    return option_name(instance, trait.name) if trait.is_option else trait.name


def spacing_sentences(launch: Launch) -> list[str]:
    """A sentence for each rule, such as 'At most 1 in 3 with Sunroof (SUN), for Station 4.'"""
    instance, sentences = launch.design.instance, []
    for driver, most, among, unmet in launch.spacing_rules:
        name = trait_name(instance, driver.trait)
        what = f"with {name}" if driver.trait.is_option else f"of {name}"
        where = place_title(instance, driver.place)
        sentence = f"At most {most} in {among} {what}, for {where}."
        if unmet:
            who = "It" if unmet.place == driver.place else place_title(instance, unmet.place)
            sentence += f" {who} needs {most} in {unmet.stretch_for(most)} to catch up fully."
        sentences.append(sentence)
    return sentences


def spacing_note(launch: Launch) -> str:
    """What the rules are good for, and what makes stations late but has no rule."""
    said = []
    if launch.spacing_rules:
        said.append(
            "The launch list keeps each of these rules from its first unit to its last. They guide "
            "changes by hand: another sequence that keeps them may still need more relief."
        )
    ruled = {rule.driver.trait for rule in launch.spacing_rules}
    traits = dict.fromkeys(each.trait for each in launch.drivers if each.trait not in ruled)
    if names := listing((trait_name(launch.design.instance, trait) for trait in traits), most=5):
        said.append(f"The list keeps no simple rule for {names}, so move those units with care.")
    return " ".join(said)


def sequence_table(launch: Launch) -> Table:
    """A row for each sequence."""
    instance = launch.design.instance
    rows: list[list[Cell]] = [
        [
            SEQUENCE_NAMES[kind],
            relief_minutes(launch, sequence.total),
            with_unit(sequence.total, instance.time_unit),
            sum(1 for overload in sequence.by_station.values() if overload),
            place_title(instance, worst_place(launch, kind)) if sequence.total else MISSING,
        ]
        for kind, sequence in launch.sequences.items()
    ]
    headings = ["Sequence", "Relief minutes an hour", "Overload", "Stations affected", "Most at"]
    return Table(headings, rows)


def worst_place(launch: Launch, kind: SequenceKind) -> Place:
    """The workplace with the most overload in this sequence. The other sequences break ties."""
    sequences = [launch.sequences[kind], *launch.sequences.values()]
    return max(launch.late_places, key=lambda at: [sequence.by_place[at] for sequence in sequences])


def launch_list(launch: Launch) -> Table:
    """The best sequence, a row for each unit, with what it is and where it needs relief."""
    instance, sequence = launch.design.instance, launch.best.order
    needs: list[dict[Place, float]] = [{} for _ in sequence]
    for at in (at for at, overload in launch.best.by_place.items() if overload):
        for need, unit in zip(needs, launch.follow(launch.best_kind, at), strict=True):
            if unit.overload:
                need[at] = unit.overload
    rows: list[list[Cell]] = []
    for slot, (name, need) in enumerate(zip(sequence, needs, strict=True), 1):
        item = launch.paces.items[name]
        what = [name, item.product, "; ".join(item.options)] if instance.orders else [name]
        where = listing(map(instance.place_name, need))
        rows.append([slot, *what, round(sum(need.values()), 9) or None, where or None])
    about = ["Order", "Product", "Options"] if instance.orders else ["Product"]
    overload = in_unit("Overload", instance.time_unit)
    return Table(["Unit", *about, overload, "Relief at station"], rows)


def sequence_in_rows(launch: Launch) -> Table:
    """The best sequence, ten units to a row, for print. One that repeats itself is given once."""
    whole, width = launch.best.order, 10
    rounds = (whole[:size] for size in range(min(width, len(whole)), len(whole) + 1))
    sequence = next(part for part in rounds if part * (len(whole) // len(part)) == whole)
    rows: list[list[Cell]] = [
        [
            f"{start + 1}–{min(start + width, len(sequence))}",
            " · ".join(sequence[start : start + width]),
        ]
        for start in range(0, len(sequence), width)
    ]
    if more := len(whole) // len(sequence) - 1:
        again = f"Units 1–{len(sequence)} again, {count(more, 'more time')}"
        rows.append([f"{len(sequence) + 1}–{len(whole)}", again])
    return Table(["Units", "Orders" if launch.design.instance.orders else "Products"], rows)


def lateness_note(launch: Launch, at: Place) -> str:
    operators = launch.paces.workplaces[at].operators
    team = f" The {operators} operators here take units in turn." if operators > 1 else ""
    return (
        f"Each bar is a unit, in the colour of its product.{team} Any lateness after an "
        "operator's last unit counts as overload, so that the sequence can be repeated."
    )


def relief_minutes(launch: Launch, overload: float) -> str:
    """The minutes of relief work in an hour. An overload above 0 never reads as 0."""
    minutes = launch.minutes_per_hour(overload)
    return "<0.01" if 0 < minutes < 0.005 else number(round(minutes, 2 if minutes < 1 else 1))


def _hourly(launch: Launch, overload: float) -> str:
    minutes = launch.minutes_per_hour(overload)
    if minutes < 1:
        return count(round(60 * minutes), "second") if 60 * minutes >= 1 else "under a second"
    amount = relief_minutes(launch, overload)
    return f"{amount} minute" if amount == "1" else f"{amount} minutes"


def _relief(launch: Launch) -> str:
    """The relief work in the best sequence. That sequence is named, unless the search found it."""
    overload = launch.best.total
    relief = f"{_hourly(launch, overload)} of relief work an hour" if overload else "no relief work"
    if launch.best_kind != "found":
        return f"{relief} {IN_SEQUENCE[launch.best_kind]}"
    return relief if launch.proved or relief.startswith("under") else f"at most {relief}"
