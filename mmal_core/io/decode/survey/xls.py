"""The survey of an Excel 97-2003 workbook: BIFF records, in a stream of a compound file."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from struct import unpack, unpack_from

from mmal_core.io.decode.survey.sheet import Survey
from mmal_core.io.limits import Budget
from mmal_core.io.sheets import File

_FORMULA, _END, _CONTINUE, _SHEET, _NUMBERS, _TEXTS = 0x06, 0x0A, 0x3C, 0x85, 0xBD, 0xFC
_SHARED_TEXT, _DIMENSIONS, _BOOLEAN_OR_ERROR = 0xFD, 0x200, 0x205
_CELLS = {_FORMULA, _NUMBERS, _SHARED_TEXT, _BOOLEAN_OR_ERROR, 0xD6, 0x203, 0x204, 0x27E}
_ERRORS = {0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x2A: "#N/A"}
_SMALL_STREAM, _SMALL_SECTOR, _NO_SECTOR = 4096, 64, 0xFFFFFFFA


def survey_xls(file: File, budget: Budget) -> dict[str, Survey]:
    stream = _workbook_stream(file.data)
    head = list(_records(stream, 0, file.name, budget))
    is_unicode = head[0][1][:2] == b"\x00\x06"  # Excel 95 names sheets in a code page.
    lengths = [n for at, (kind, _) in enumerate(head) if kind == _TEXTS for n in _lengths(head, at)]
    surveys = {}
    for data in (data for kind, data in head if kind == _SHEET):
        codec = "utf-16-le" if is_unicode and data[7] & 1 else "latin-1"
        name = data[7 + is_unicode :].decode(codec, "replace")[: data[6]]
        survey = surveys[name] = Survey.begin(file.name, name, budget)
        for kind, record in _records(stream, unpack_from("<I", data)[0], survey.label, budget):
            if kind in _CELLS:
                budget.spend(survey.label, values=_cell(kind, record, lengths, survey))
            elif kind == _DIMENSIONS and len(record) == 14:  # Calamine sets that much room aside.
                top, bottom, left, right = unpack_from("<IIHH", record)
                if not (top <= bottom <= 2**16 + 1 and max(left, right) <= 2**8 + 1):
                    raise ValueError("No .xls sheet is that large.")
        survey.end(budget)
    return surveys


def _cell(kind: int, record: bytes, lengths: Sequence[int], survey: Survey) -> int:
    """Returns the number of cells in the record."""
    row, column = unpack_from("<HH", record)
    count = (len(record) - 6) // 6 if kind == _NUMBERS else 1
    survey.reach(row, column + count - 1)
    if kind == _SHARED_TEXT:
        survey.characters += lengths[unpack_from("<I", record, 6)[0]]
    elif kind == _BOOLEAN_OR_ERROR and record[7]:
        survey.lost[row, column] = _ERRORS.get(record[6], "#ERROR")
    elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
        survey.lost[row, column] = _ERRORS.get(record[8], "#ERROR")
    return count


def _records(stream: bytes, at: int, label: str, budget: Budget) -> Iterator[tuple[int, bytes]]:
    """Those of the part that starts there. Their bytes count as text, which some of them are."""
    kind = 0
    while kind != _END and at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        budget.spend(label, markup=3, characters=size)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _lengths(records: Sequence[tuple[int, bytes]], start: int) -> Iterator[int]:
    """Of the shared texts. One that runs on into the next record states its width again there."""
    rest = (data for _, data in takewhile(lambda r: r[0] == _CONTINUE, records[start + 1 :]))
    data, at = records[start][1], 8
    while True:
        while at >= len(data):
            at -= len(data)
            if not (data := next(rest, b"")):
                return
        length, flags = unpack_from("<HB", data, at)
        form = "<" + ("H" if flags & 8 else "0s") + ("I" if flags & 4 else "0s")
        runs, phonetic = (number or 0 for number in unpack_from(form, data, at + 3))
        at += 3 + 2 * bool(flags & 8) + (flags & 4)
        left, width = length, 1 + (flags & 1)
        while at + left * width > len(data):
            left -= (len(data) - at) // width
            data = next(rest)
            at, width = 1, 1 + (data[0] & 1)
        at += left * width + 4 * runs + phonetic
        yield length


def _workbook_stream(data: bytes) -> bytes:
    size = 2 ** unpack_from("<H", data, 30)[0]
    if size not in (512, 4096):
        raise ValueError("This is not a compound file.")
    body, most = data[size:], len(data) // size
    directory, _, _, small_table, _, more = unpack_from("<6I", data, 48)
    listed = list(unpack_from("<109I", data, 76))
    while more < _NO_SECTOR and len(listed) < most:
        *sectors, more = _numbers(body[more * size :][:size])
        listed += sectors
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in listed[:most]))
    entries = _chain(body, size, table, directory)
    starts = {
        entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0].lower(): at + 116
        for at in reversed(range(0, len(entries), 128))
    }
    first, length = unpack_from("<II", entries, starts.get("workbook") or starts["book"])
    if length < _SMALL_STREAM:  # It is kept in small sectors, in the stream of the first entry.
        small = _chain(body, size, table, unpack_from("<I", entries, 116)[0])
        body, size, table = small, _SMALL_SECTOR, _numbers(_chain(body, size, table, small_table))
    return _chain(body, size, table, first)[:length]


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    sectors: list[bytes] = []
    while sector < _NO_SECTOR:
        if len(sectors) > len(body) // size:
            raise ValueError("The sectors form a loop.")
        sectors.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(sectors)


def _numbers(data: bytes) -> tuple[int, ...]:
    return unpack(f"<{len(data) // 4}I", data[: len(data) // 4 * 4])
