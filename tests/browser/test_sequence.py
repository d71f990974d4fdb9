"""From the line with a heavy variant to an order on the floor."""

import csv
import io
import re
from collections import Counter

from tests.browser.sharing import share, tables


def units_in(download):
    return [row["Product"] for row in csv.DictReader(io.StringIO(download.decode("utf-8-sig")))]


def test_from_the_sample_to_a_downloaded_order_that_a_link_carries(server, visit, tmp_path):
    user = visit(f"{server.url}/data")
    user.main.get_by_role("tab", name="Samples").click()
    user.click("Mower line with a heavy variant (invented)")
    user.go("Launch sequence")
    user.fill("Time limit", 2)
    user.click("Design, then find the order")
    user.sees(re.compile(r"The peak of 140% saves \d stations? \(\d instead of \d+\), and costs"))
    user.wait_for_jobs()
    download = user.download("Order")
    plan = {"Side discharge": 63, "Collector": 51, "Comfort": 27, "All-wheel drive": 9}
    assert Counter(units_in(download)) == plan
    assert "The units, in the order found" in user.download("Report").decode()

    (tmp_path / "order.csv").write_bytes(download)
    user.main.get_by_text("Compare with your own order").click()
    user.upload(tmp_path / "order.csv")
    user.sees("Remove your order")
    found, own, *_ = shown = tables(user)[0]
    assert (own[0], own[1:]) == ("Your order", found[1:])

    recipient = visit(share(user))
    recipient.sees("The peak of 140% saves")
    assert tables(recipient)[0] == shown
    assert recipient.download("Order") == download
