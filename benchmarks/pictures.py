"""Plotly figures as PNG files for the docs, drawn by Chromium."""

from collections.abc import Mapping
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import sync_playwright

from tests.browser.harness import find_chromium

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def save_pictures(figures: Mapping[Path, go.Figure], width: int = 960) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        page = browser.new_page(viewport={"width": width, "height": 900}, device_scale_factor=1.5)
        for path, figure in figures.items():
            page.set_content(figure.to_html(config={"staticPlot": True}))
            page.locator(".js-plotly-plot .xtick").first.wait_for()
            page.locator(".js-plotly-plot .svg-container").screenshot(path=path)
