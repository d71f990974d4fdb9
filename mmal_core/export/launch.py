"""The launch list as a workbook or a CSV file. Either can be read back as a user's own sequence."""

import io

from mmal_core.analysis.launch import Launch
from mmal_core.export.workbook.book import FONT, Book
from mmal_core.findings import launch as findings
from mmal_core.io.workbook_out import new_workbook


def launch_workbook(launch: Launch) -> bytes:
    """A sheet with the launch list, and one with what it achieves and its spacing rules."""
    about = [
        ["Answer", findings.headline(launch)],
        [findings.status_label(launch), findings.certainty(launch)],
        *(["Note", remark] for remark in findings.remarks(launch)),
        *(["Spacing rule", rule] for rule in findings.spacing_sentences(launch)),
    ]
    if note := findings.spacing_note(launch):
        about.append(["Note", note])
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, launch.design.instance.name)
        book.add_table("Launch list", findings.launch_list(launch).with_headings())
        book.add_table("Summary", [["Subject", "Finding"], *about], is_list=False)
    return out.getvalue()


def launch_csv(launch: Launch) -> bytes:
    return findings.launch_list(launch).as_csv()
