"""Solves a bundled sample, exports its workbook and runs every page, from an installed wheel."""

import io
import runpy
import sys
from zipfile import ZipFile

from streamlit.testing.v1 import AppTest

import mmal_core
from mmal_core.export.results import result_workbook
from mmal_core.resources import ROOT

assert ROOT.name == "_bundle", ROOT
result = mmal_core.solve(mmal_core.load_sample("paper-example"))
assert result.cost == 74
assert b"Print_Area" in ZipFile(io.BytesIO(result_workbook(result))).read("xl/workbook.xml")
sys.path.insert(0, str(ROOT))
assert runpy.run_path(str(ROOT / "app.py"))["app"].script_path.exists()  # The server's half.
app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300).run()
next(button for button in app.button if button.label == "Open the sample").click().run()
for page in sorted((ROOT / "pages").glob("*.py")):
    assert not app.switch_page(f"pages/{page.name}").run().exception, page.name
print("The wheel holds the solvers, the samples and every page.")
