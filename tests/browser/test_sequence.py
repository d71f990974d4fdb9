"""From the line with a heavy variant to an order on the floor."""

import csv
import io
import re
from collections import Counter

from mmal_core import Settings
from mmal_core.io.samples import load_sample
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import link_to
from tests.browser.sharing import share, tables


def units_in(download):
    return [row["Product"] for row in csv.DictReader(io.StringIO(download.decode("utf-8-sig")))]


def test_from_the_sample_to_a_downloaded_order_that_a_link_carries(server, visit, tmp_path):
    mowers = workspace_of(load_sample("mowers"), Settings(time_limit=2))
    user = visit(link_to(server, "sequence", mowers))
    user.click("Design, then find the sequence")
    user.sees(re.compile(r"peak of 140% saves (at most )?\d stations? \(\d instead of \d+\), and"))
    user.wait_for_jobs()
    download = user.download("CSV")
    plan = {"Side discharge": 63, "Collector": 51, "Comfort": 27, "All-wheel drive": 9}
    assert Counter(units_in(download)) == plan
    assert "The units, in the sequence found" in user.download("Report").decode()

    (tmp_path / "order.csv").write_bytes(download)
    user.main.get_by_text("Compare with your own sequence").click()
    user.upload(tmp_path / "order.csv")
    user.sees("Remove your sequence")
    found, own, *_ = shown = tables(user)[0]
    assert (own[0], own[1:]) == ("Your sequence", found[1:])

    recipient = visit(share(user))
    recipient.sees("peak of 140% saves")
    assert tables(recipient)[0] == shown
    assert recipient.download("CSV") == download
