"""Lists of tools in one cell, such as "Press; Rivet gun"."""

import re
from collections.abc import Sequence

from mmal_core.io.identify.words import squeeze
from mmal_core.io.parse.lists import is_none
from mmal_core.io.quoting import protect, quote, split_list, unquote
from mmal_core.io.sheets import Cell, text_of

_BY_HAND = re.compile(
    r"manual(ly|work|e)?|manuel(le?)?|(by|von)?hand(work|arbeit)?|no(tools?|machine)|手工|手作業"
)


def read_tools(cell: Cell) -> list[str]:
    return [unquote(item) for item in split_list(text_of(cell)) if not _is_no_tool(item)]


def write_tools(tools: Sequence[str]) -> str:
    def is_plain(tool: str) -> bool:
        return protect(tool) == tool and '"' not in tool and read_tools(tool) == [tool]

    return "; ".join(tool if is_plain(tool) else quote(tool) for tool in tools)


def _is_no_tool(text: str) -> bool:
    return not text.startswith('"') and (is_none(text) or bool(_BY_HAND.fullmatch(squeeze(text))))
