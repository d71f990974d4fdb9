"""Solve one strategy, and show its layout."""

from pages.shared.shell import open_page

open_page("Solve")
