"""The manual's examples run as written, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from mmal_core.cli import main
from mmal_core.resources import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = ["README.md", "docs/tutorial.md", "docs/reference.md", "docs/what-if.md"]


def examples(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    texts = ((ROOT / page).read_text(encoding="utf-8") for page in WITH_EXAMPLES)
    return [block for text in texts for block in pattern.findall(text)]


COMMANDS = [
    line
    for block in examples("sh")
    for line in block.replace("\\\n", "").splitlines()
    if line.startswith("mmal ")
]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in ("docs", "sample_data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", COMMANDS)
def test_commands(command, clone):
    with pytest.raises(SystemExit) as ended:
        main(shlex.split(command, comments=True)[1:])
    assert ended.value.code == 0


@pytest.mark.parametrize("code", examples("python"), ids=range(len(examples("python"))))
def test_python_prints_what_its_comments_say(code, clone, capsys):
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed
    for promised in re.findall(r"print\(.*\)  # (.*)", code):
        assert promised in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
