"""Links to a page of the dashboard. Small work travels in the link, and larger work is stored."""

import binascii
import re
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping
from dataclasses import replace
from ipaddress import ip_address
from urllib.parse import urlsplit

from mmal_core.errors import InputError, refusal
from mmal_core.model.result import Result
from mmal_core.scenarios.files import too_new
from mmal_core.scenarios.store import Store, is_secret
from mmal_core.wording import clock_time

INLINE = "s"
STORED = "id"
URL_LIMIT = 2_000
VERSION = 1
MOST_CHARACTERS = 4_000
MOST_UNPACKED = 100_000


def inline_link(data: bytes, page_url: str) -> str | None:
    """The link with the scenario file's data inside, if that fits."""
    if len(data) > MOST_UNPACKED:
        return None
    url = f"{page_url}?{INLINE}={pack(data)}"
    return url if len(url) < URL_LIMIT else None


def stored_link(id_: str, page_url: str) -> str:
    return f"{page_url}?{STORED}={id_}"


def stored_id(link: str) -> str:
    """The id in a stored link, which may be given alone. Raises `InputError` for an inline one."""
    if f"?{INLINE}=" in link:
        raise refusal(
            "This link carries its scenario inside it, so nothing is stored.",
            "It cannot be withdrawn.",
        )
    return link.strip().split(f"?{STORED}=")[-1]


def linked_data(query: Mapping[str, str], store: Store) -> bytes | None:
    """The scenario file that a URL's query points to. Raises `InputError` for a bad link."""
    if INLINE in query:
        return unpack(query[INLINE])
    if STORED not in query:
        return None
    id_ = query[STORED].strip(" .,;)>")
    if not is_secret(id_):
        raise cut_off()
    if (data := store.shared(id_)) is None:
        raise refusal(
            "This link's scenario is not on this server.",
            "It was deleted, or made on another installation. Ask the sender for a new link, or "
            "for the scenario file.",
        )
    return data


def is_local(url: str) -> bool:
    """Whether the address means a different computer to everyone who opens it."""
    host = (urlsplit(url).hostname or "").rstrip(".")
    try:
        address = ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def coarser(result: Result, points: int) -> Result:
    """The result with rounded clock times, and at most this many points of its trace."""
    trace = result.trace
    if len(trace) > points:
        trace = tuple(trace[n * (len(trace) - 1) // (points - 1)] for n in range(points))
    return replace(
        result,
        seconds=clock_time(result.seconds),
        trace=tuple(replace(point, seconds=clock_time(point.seconds)) for point in trace),
    )


def pack(data: bytes) -> str:
    """The data as a token. It ends in Z, as mail programs leave a last - or _ out of a link."""
    return f"{VERSION}.{urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip('=')}Z"


def unpack(token: str) -> bytes:
    """The token's data. Raises `InputError` if it is cut off, altered, oversized or too new."""
    parts = re.fullmatch(r"([0-9]{1,6})\.(.*)", token, re.DOTALL)
    if parts and int(parts[1]) > VERSION:
        raise too_new("link")
    if len(token) > MOST_CHARACTERS:
        raise _oversized()
    if not parts or int(parts[1]) != VERSION:
        raise cut_off()
    body = re.sub(r"[^\w-]", "", parts[2], flags=re.ASCII)  # Line breaks, a sentence's full stop.
    inflater = zlib.decompressobj()
    try:
        packed = urlsafe_b64decode(body.removesuffix("Z") + "==")
        data = inflater.decompress(packed, MOST_UNPACKED + 1)
    except (binascii.Error, zlib.error):
        raise cut_off() from None
    if len(data) > MOST_UNPACKED:
        raise _oversized()
    if not inflater.eof:
        raise cut_off()
    return data


def cut_off() -> InputError:
    return refusal(
        "This link is cut off or altered.",
        "Mail and chat programs can break a long link. Copy all of it into the address bar, or "
        "ask the sender for the scenario file.",
    )


def _oversized() -> InputError:
    return refusal(
        "This link is too large to be one that MMAL made.",
        "Ask the sender for a new link, or for the scenario file.",
    )
