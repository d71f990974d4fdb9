"""A scenario file as text for a URL: `1.`, the file in zlib and URL-safe Base64, and `Z`.

The closing letter is there because mail programs leave a last `-` or `_` out of a link.
"""

import binascii
import re
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode

from mmal_core.errors import InputError, refusal
from mmal_core.scenarios.files import too_new

VERSION = 1
MOST_CHARACTERS = 4_000
MOST_UNPACKED = 100_000


def pack(data: bytes) -> str:
    return f"{VERSION}.{urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip('=')}Z"


def unpack(token: str) -> bytes:
    """Raises `InputError` if the token is cut off, altered, oversized or of a newer version."""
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
