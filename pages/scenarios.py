"""Keep scenarios under a name, and compare them with a baseline."""

from pages.shared.sharing.tab import session
from pages.shared.shell import open_page

open_page(
    "Scenarios",
    "Keep alternatives under a name, and see how they differ from a baseline.",
    needs_line=False,
)
session().fetch_scenarios()
