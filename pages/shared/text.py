"""Users' text inside Streamlit's Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")

# Streamlit turns these into emoji, icons, links and arrows even when they are escaped. An empty
# coloured span after the first character keeps them apart and shows nothing.
_STILL_READ = re.compile(
    r":(?=[\w+/-]+:|//)|@|(?<=www)\.|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE
)
_SEPARATOR = ":gray[]"


def escape(text: object) -> str:
    """Markdown that shows the text as typed, on one line. Labels and tooltips are Markdown too."""
    line = " ".join(str(text).split())

    def escaped(mark: re.Match[str]) -> str:
        return f"\\{mark[0]}{_SEPARATOR if _STILL_READ.match(line, mark.start()) else ''}"

    return _PUNCTUATION.sub(escaped, line)


def file_name(line_name: str, ending: str) -> str:
    """A download's name, such as 'gearbox-line-layout.csv' for the ending 'layout.csv'."""
    stem = "-".join(re.findall(r"\w+", line_name.lower()))[:60]
    return f"{stem or 'line'}-{ending}"
