"""Text that holds data, but not as a table."""

import re

from mmal_core.io.find.header import core_roles

_SAMPLE = 20_000
_SIGNS = {
    "HTML or XML": r"\A\s*<(\?xml|!doctype|html|table|graphml)",
    "JSON": r"\A\s*(\{\s*\"|\[\s*\{)",
    "a Graphviz graph": r"^ *(strict +)?(di)?graph\b[^,;\n]*\s?\{",
    "AMPL data": r"^ *(param|set)\b[^;=]{1,200}:=",
    "GAMS data": r"^ *(parameter|set|scalar)s? +\w+[^,;/\n]{0,80}/[^/;]+/ *;",
    "a program's data": r"^ *\w+ *= *[\[{]",
    "YAML": r"^[\w -]+: *\r?\n(- | +(- |\"?[\w -]+\"?:\s))|^- +\w+:\s",
    "text in sections": r"(^ *[\[<][^\W\d][\w -]*[\]>] *\r?\n(?s:.*?)){2}"
    r"|\A\s*[#*%/ ]*+[a-z][a-z _]*+:? *\r?\n\s*+\d(?s:.*)"
    r"^[#*%/ ]*+(preced|arcs|edges|relations)[a-z _]*+:? *\r?$",
}
_NOTATIONS = {what: re.compile(sign, re.IGNORECASE | re.MULTILINE) for what, sign in _SIGNS.items()}


def notation_of(text: str) -> str:
    """What the text is, or "" if it may be a table. Under headings, anything may stand."""
    sample = text[:_SAMPLE]
    lines = list(re.finditer(".+", sample))[:60]
    headings = (n.start() for n in lines if len(core_roles(re.split("[,;\t|]", n[0].strip()))) > 1)
    end = next(headings, len(sample))
    for what, sign in _NOTATIONS.items():
        if (found := sign.search(sample)) and found.start() <= end:
            return what
    return ""
