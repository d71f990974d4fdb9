"""What the search for links that cost a station showed, and no more."""

from mmal_core.analysis.links import LinkSearch
from mmal_core.model.instance import Instance
from mmal_core.wording import count


def counted_noun(line: Instance) -> str:
    return "station" if line.line.max_operators == 1 else "operator"


def links_verdict(search: LinkSearch, line: Instance) -> tuple[str, str]:
    """The answer in one sentence, and what qualifies it."""
    if search.fewest is None:
        return "No layout was found, so no link was tried.", "Balance the line first."
    noun, found = counted_noun(line), len(search.costly)
    one = "a station" if noun == "station" else "an operator"
    fewest, is_proved = count(search.fewest, noun), search.needed == search.fewest
    if not search.is_finished and found:
        verb = "saves" if is_proved else "may save"
        links = "1 link" if found == 1 else f"any one of {found:,} links"
        answer = f"Search unfinished: removing {links} {verb} {one}."
    elif not search.is_finished:
        answer = f"Search unfinished: no link was found to cost {one} so far."
    elif found:
        answer = f"1 link costs {one}." if found == 1 else f"{found:,} links each cost {one}."
    else:
        answer = f"No single link costs {one}."
    if is_proved:
        basis = f"With every link the line needs {fewest}, whatever the prices."
    else:
        basis = (
            f"With every link the shortest line found has {fewest}, "
            f"but {max(search.needed, 1):,} may be enough."
        )
    if search.undecided:
        basis += f" Still open: {count(search.undecided, 'link')}."
    return answer, basis
