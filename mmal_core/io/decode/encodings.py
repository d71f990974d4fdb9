"""Bytes to text."""

import codecs
import re
from collections.abc import Sequence

from mmal_core.io.identify.headings import read_heading
from mmal_core.io.log import Log, Spot
from mmal_core.io.sheets import File, excerpt

_MARKS = (  # UTF-32 first: its mark begins with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "gb18030": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp1253": "Greek",
    "cp850": "MS-DOS",
    "mac_roman": "Macintosh",
}
_NAMES = {  # The code pages in which zips hold file names, and how a name looks in each.
    "cp850": r"(?!.*[^\x00-\x7f]{3})(?=.*[A-Za-z]{2}.*\.)[\x00-\x7fÀ-ÖØ-öø-ÿ]+",
    "gb2312": r"[\x00-\x7f\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]+",
    "cp866": r"(?!.*[А-я][A-Za-z_])[\x00-\x7fА-яЁё№]+",
    "cp932": r"[\x00-\x7f\u3000-\u9fff\uff00-\uff5f]+",
    "cp950": ".+",
    "gb18030": ".+",
    "cp949": ".+",
    "cp437": ".+",
}
_SAMPLE = 20_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
_FIELD = re.compile(r'[^,;\t|"\r\n]+')


def decode_text(file: File, log: Log) -> str:
    """A byte-order mark decides, then the user's choice, then UTF-8, then a reported guess."""
    marked = next((name for mark, name in _MARKS if file.data.startswith(mark)), None)
    encoding = marked or log.options.encoding or _unicode_form(file.data)
    try:
        text = file.data.decode(encoding) if encoding else _mended(file, log) or _guessed(file, log)
    except (LookupError, UnicodeError) as error:
        raise Spot(file.name).error(
            f"The file cannot be read as {encoding} text.",
            "Save it as CSV UTF-8, or name its encoding, such as --encoding cp1252.",
            "encoding",
        ) from error
    text = text.rstrip("\x00\x1a")
    if _CONTROL.search(text) or text.startswith("%PDF"):
        raise Spot(file.name).error(
            "The file is neither a workbook nor a text table.", "Save it as .xlsx or CSV."
        )
    return text


def decode_names(zip_name: str, files: Sequence[tuple[bytes, bytes]], log: Log) -> list[str]:
    """Decode the file names of a zip. `files` holds each name with the file's content."""
    names = [name for name, _ in files]
    possible = filter(None, ("utf-8", log.options.encoding, *_NAMES))
    pages = [page for page in possible if all(_decodes(name, page) for name in names)]
    if pages[0] in ("utf-8", log.options.encoding):
        return [name.decode(pages[0]) for name in names]
    odd = [name.rpartition(b"/")[2] for name in names if not name.rpartition(b"/")[2].isascii()]
    content = b"\n".join(data[:_SAMPLE] for _, data in files)

    def is_cited(page: str) -> bool:
        return any(name.decode(page).rpartition(".")[0].encode() in content for name in odd)

    def looks_right(page: str) -> bool:
        return all(re.fullmatch(_NAMES[page], name.decode(page), re.DOTALL) for name in odd)

    page = max(pages, key=lambda page: (is_cited(page), looks_right(page)))
    if odd:
        log.note(
            f"{zip_name} does not state the encoding of its file names, which were read as {page}. "
            f"If '{excerpt(odd[0].decode(page))}' looks wrong, choose another encoding."
        )
    return [name.decode(page) for name in names]


def _unicode_form(data: bytes) -> str | None:
    start = data[:200].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decodes(data, "utf-8") else None


def _mended(file: File, log: Log) -> str:
    """Read UTF-8 in which a few letters were typed with an older editor. Other text gives ""."""
    text = file.data.decode(errors="surrogateescape")
    strays = len(text) - len(file.data.decode(errors="ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) < 4 * strays:
        return ""
    log.note(f"{file.name} is UTF-8 but for a few letters, which were read as Western European.")
    return _STRAY.sub(lambda c: bytes([ord(c[0]) & 255]).decode("cp1252", "replace"), text)


def _guessed(file: File, log: Log) -> str:
    """The text in the code page that makes headings readable, or else the most natural text."""
    texts = {
        page: file.data[: 10 * _SAMPLE].decode(page, "ignore")
        for page in CODE_PAGES
        if _decodes(file.data, page)
    }
    scores = {page: _known_headings(text) for page, text in texts.items()}
    pages = [page for page in texts if scores[page] == max(scores.values())]
    page = pages[0] if _is_western(texts[pages[0]]) else _most_natural(file.data, pages)
    example = next((f for f in _FIELD.findall(texts[page]) if not f.isascii()), "")
    log.note(
        f"{file.name} does not state its encoding, and was read as {CODE_PAGES[page]} ({page}). "
        f"If '{excerpt(example)}' looks wrong, choose another encoding."
    )
    return file.data.decode(page)


def _most_natural(data: bytes, pages: list[str]) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data.splitlines()[:_SAMPLE] if not line.isascii())
    match = from_bytes(sample, cp_isolation=pages).best()
    return match.encoding if match and match.encoding in pages else pages[0]


def _is_western(text: str) -> bool:
    """Whether accents come singly or in pairs, and no odd sign stands in a word."""
    return not re.search(
        r"[^\x00-\x7f]{3}|[a-z][^\x00-\x7fÀ-ÿ’–°œ²\xa0]|[¹³£¯][a-z]", text[:_SAMPLE]
    )


def _known_headings(text: str) -> int:
    fields = [field for field in _FIELD.findall(text[:2000]) if not field.isascii()]
    return sum(read_heading(field).role is not None for field in fields)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (LookupError, UnicodeError):
        return False
    return True
