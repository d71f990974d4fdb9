"""Links to a page of the dashboard. Small work travels in the link, and larger work is stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from ipaddress import ip_address
from urllib.parse import urlsplit

from mmal_core.errors import refusal
from mmal_core.model.result import Result
from mmal_core.scenarios import tokens
from mmal_core.scenarios.files import work_from_bytes, work_to_bytes
from mmal_core.scenarios.store import Store, is_secret
from mmal_core.scenarios.work import Work
from mmal_core.wording import clock_time

INLINE = "s"
STORED = "id"
URL_LIMIT = 2_000
_TRACE_POINTS = (200, 20, 2)  # A coarser convergence plot is a fair price for a link that travels.


@dataclass(frozen=True)
class Link:
    """`stored_id` is None if the scenario is inside the URL."""

    url: str
    stored_id: str | None = None


def make_link(work: Work, page_url: str, store: Store, owner: Callable[[], str]) -> Link:
    """A link that opens the work on that page. Raises `StoreError` if it needs a failing store.

    `owner` gives the key that may delete a stored link, and is asked only for such a link.
    """
    return inline_link(work, page_url) or stored_link(work, page_url, store, owner())


def inline_link(work: Work, page_url: str) -> Link | None:
    """The link with the work inside, if that fits."""
    for points in _TRACE_POINTS:
        data = work_to_bytes(work.with_each_result(partial(_coarser, points=points)))
        if len(data) > 10 * tokens.MOST_UNPACKED:
            break
        url = f"{page_url}?{INLINE}={tokens.pack(data)}"
        if len(url) < URL_LIMIT and len(data) <= tokens.MOST_UNPACKED:
            return Link(url)
    return None


def stored_link(work: Work, page_url: str, store: Store, owner: str) -> Link:
    id_ = store.share(owner, work.scenario.instance.name, work_to_bytes(work))
    return Link(f"{page_url}?{STORED}={id_}", id_)


def stored_id(link: str) -> str:
    """The id in a stored link, which may be given alone. Raises `InputError` for an inline one."""
    if f"?{INLINE}=" in link:
        raise refusal(
            "This link carries its scenario inside it, so nothing is stored.",
            "It cannot be withdrawn.",
        )
    return link.strip().split(f"?{STORED}=")[-1]


def open_link(query: Mapping[str, str], store: Store) -> Work | None:
    """The work that a URL's query points to, if any. Raises `InputError` for a bad link."""
    if INLINE in query:
        return work_from_bytes(tokens.unpack(query[INLINE]), source="link")
    if STORED not in query:
        return None
    id_ = query[STORED].strip(" .,;)>")
    if not is_secret(id_):
        raise tokens.cut_off()
    if (data := store.shared(id_)) is None:
        raise refusal(
            "This link's scenario is not on this server.",
            "It was deleted, or made on another installation. Ask the sender for a new link, or "
            "for the scenario file.",
        )
    return work_from_bytes(data, source="link")


def is_local(url: str) -> bool:
    """Whether the address means a different computer to everyone who opens it."""
    host = (urlsplit(url).hostname or "").rstrip(".")
    try:
        address = ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def _coarser(result: Result, points: int) -> Result:
    """The result with rounded clock times, and at most this many points of its trace."""
    trace = result.trace
    if len(trace) > points:
        trace = tuple(trace[n * (len(trace) - 1) // (points - 1)] for n in range(points))
    return replace(
        result,
        seconds=clock_time(result.seconds),
        trace=tuple(replace(point, seconds=clock_time(point.seconds)) for point in trace),
    )
