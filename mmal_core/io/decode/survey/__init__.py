"""What calamine does not tell about a workbook, found before it is opened.

Calamine gives #REF! and formulas that were never calculated as empty cells, which would read as
"this product skips the task". It also lays out each sheet's whole rectangle and copies each
repeated text, so a small file could fill the memory.
"""

import io
import zipfile

from mmal_core.io.decode.survey.ods import survey_ods
from mmal_core.io.decode.survey.sheet import Survey
from mmal_core.io.decode.survey.xls import survey_xls
from mmal_core.io.decode.survey.xlsx import survey_xlsx
from mmal_core.io.limits import Budget
from mmal_core.io.log import Spot
from mmal_core.io.sheets import File


def survey_workbook(file: File, budget: Budget) -> dict[str, Survey]:
    """By the name of each sheet. Raises `TooLarge` if they pass the budget."""
    if not file.data.startswith(b"PK"):
        return survey_xls(file, budget)
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    parts = {name.lower() for name in archive.namelist()}
    kinds = parts & {"content.xml", "xl/workbook.xml", "xl/workbook.bin"}
    if kinds == {"content.xml"}:
        return survey_ods(file.name, archive, budget)
    if kinds == {"xl/workbook.xml"}:
        return survey_xlsx(file.name, archive, budget)
    raise Spot(file.name).error("This kind of file is not read.", "Save it as .xlsx.")
