from dataclasses import replace

from playwright.sync_api import expect

from mmal_core import Annealing, Settings, solve
from mmal_core.analysis.comparison import compare
from mmal_core.io import write_instance
from mmal_core.wording import number
from tests.lines import paper_example

_PAINTED = """canvas => canvas.getContext('2d')
    .getImageData(0, 0, canvas.width, canvas.height).data.some(value => value > 0)"""


def test_from_uploaded_csv_files_to_the_comparison(server, visit, tmp_path):
    write_instance(replace(paper_example(), name="Gearboxes"), tmp_path)
    user = visit(f"{server.url}/data")
    user.upload(*tmp_path.glob("*.csv"))
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("Gearboxes")

    user.go("Precedence")
    canvas = user.main.frame_locator("iframe").locator("canvas")
    canvas.click()
    assert canvas.evaluate(_PAINTED)

    user.go("Solve")
    user.sees("There is no parallel layout yet")
    user.fill("Time limit", 120)
    user.choose("Solver", "CBC")
    user.click("Solve")
    user.sees("Proved best")
    expect(user.metric("Cost")).to_have_text("74")

    user.choose("Solver", "ISA")
    user.fill("Initial temperature", 50)
    user.fill("Cooling rate", 0.8)
    user.go("Data")
    user.fill("Price of uneven loads", 20)
    user.go("Solve")
    user.sees("Out of date")
    expect(user.main.get_by_role("spinbutton", name="Initial temperature")).to_have_value("50")
    user.click("Solve")
    user.sees("Solved by isa")
    schedule = Annealing(initial_temperature=50, cooling_rate=0.8)
    settings = Settings(solver="isa", time_limit=120, annealing=schedule)
    same_run = solve(paper_example().with_line(beta=20), settings)
    expect(user.metric("Cost")).to_have_text(number(same_run.cost))
    user.main.get_by_role("tab", name="Convergence").click()
    user.sees("Layout being tried")

    user.go("Compare")
    user.choose("Solver", "CBC")
    user.click("Compare")
    by_auto = compare(paper_example().with_line(beta=20), Settings(time_limit=120))
    verdict = f"costs {by_auto.parallel.cost:g} instead of {by_auto.non_parallel.cost:g}"
    user.sees(verdict)
    user.sees("Where the saving comes from")
    expect(user.main.get_by_test_id("stPlotlyChart")).to_have_count(3)
    assert verdict.encode() in user.download("Report")
