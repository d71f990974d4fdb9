"""The survey of one sheet, whatever the workbook's format."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from mmal_core.io.limits import Budget

Address = tuple[int, int]  # Row and column, from 0.


@dataclass
class Survey:
    """`lost` is what to show in cells that have no value. `merged` has two corners of each."""

    label: str
    lost: dict[Address, str] = field(default_factory=dict)
    merged: list[tuple[Address, Address]] = field(default_factory=list)
    height: int = 0
    width: int = 0
    characters: int = 0

    @classmethod
    def begin(cls, file: str, name: str, budget: Budget) -> "Survey":
        budget.spend(file, sheets=1)
        return cls(f"{file}, sheet '{name}'")

    def reach(self, row: int, column: int) -> None:
        """There is a value in this cell."""
        if row < 0 or column < 0:
            raise ValueError("A cell lies outside the sheet.")
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    def end(self, budget: Budget) -> None:
        budget.spend_span(self.label, self.height, self.width)
        budget.spend(self.label, characters=self.characters)


def read_part(archive: zipfile.ZipFile, part: str, label: str, budget: Budget) -> bytes:
    with archive.open(part) as stream:  # No further than the size that was checked.
        xml = stream.read(archive.getinfo(part).file_size + 1)
    budget.spend(label, markup=xml.count(b"<") - xml.count(b"</"))
    return xml


def walk(
    xml: bytes,
    on_element: Callable[[str, dict[str, str]], None],
    on_text: Callable[[str], None] | None = None,
) -> None:
    """Report each element as it opens, without its prefix, and each text."""

    def refuse(*_: object) -> None:
        raise ValueError("A workbook declares no entities.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, given: on_element(tag.rpartition(":")[2], given)
    parser.CharacterDataHandler = on_text
    parser.EntityDeclHandler = refuse
    parser.Parse(xml.lstrip(), True)
