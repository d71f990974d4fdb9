"""The first page: the line in hand, its verdict, and where to go next."""

from pages.shared.shell import open_page

open_page("Overview")
