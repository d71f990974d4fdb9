"""The lines that ship with MMAL, each a folder of CSV files in `sample_data`."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mmal_core.errors import refusal
from mmal_core.io import read_instance
from mmal_core.model.instance import Instance
from mmal_core.resources import SAMPLE_DATA


class Sample(NamedTuple):
    title: str
    description: str
    takt_today: float | None = None  # If it is not the takt that the line is to be balanced for.


PAPER_EXAMPLE = "paper-example"
SAMPLES = {
    PAPER_EXAMPLE: Sample(
        "Paper example (reconstructed)",
        "10 tasks, 2 products. The worked example of Wang, Zhang and Li (2025). Its times and "
        "precedence are a reconstruction from the loads printed in the paper.",
    ),
    "bicycles": Sample(
        "Bicycle line (invented)",
        "60 tasks, 4 products, in seconds. An invented plant that builds city, trekking, mountain "
        "and electric bicycles, each with parts of its own.",
    ),
    "pumps-today": Sample(
        "Pump line in use (invented)",
        "24 tasks, 3 products, in seconds. An invented line with fixed machines and zoning rules. "
        "It runs at 84 s today and must be rebalanced for 76 s.",
        takt_today=84.0,
    ),
    "mowers": Sample(
        "Mower line with a heavy variant (invented)",
        "36 tasks, 4 products, in seconds. An invented line of ride-on mowers. The rare all-wheel "
        "drive takes half as long again as the rest, so it may pass the takt, up to 140%.",
    ),
    "shirts": Sample(
        "Shirt line with long operations (invented)",
        "28 tasks, 3 products, in minutes. An invented sewing line. Seven operations take longer "
        "than the takt, so up to 3 operators share a station, with at most 2 kinds of "
        "machine.",
    ),
    "kettle-cell": Sample(
        "Kettle cell with machines (invented)",
        "18 tasks, 2 products, in seconds. An invented cell with a welder and testers that run "
        "unattended, walks, and a variation for each task.",
    ),
    "tractor-cabs": Sample(
        "Tractor cab line with options (invented)",
        "60 tasks, 3 products, in seconds. An invented line with 10 options and 300 orders, limits "
        "on rack width and ergonomic points, and a peak of 125% for heavy cabs.",
    ),
    "quad-bikes": Sample(
        "Two-sided quad bike line (invented)",
        "60 tasks, 2 products, in seconds. An invented line with operators on both sides, and 5 "
        "options. It runs at 100 s today and must be rebalanced for 90 s.",
        takt_today=100.0,
    ),
    "generated-25x3": Sample(
        "Random line, 25 tasks (generated)",
        "25 tasks, 3 products. Drawn at random by the recipe of the paper's largest experiments.",
    ),
}


@cache
def load_sample(key: str) -> Instance:
    """One of `SAMPLES`, named after its title."""
    if key not in SAMPLES:
        raise refusal(f"There is no sample '{key}'.", f"Use one of {', '.join(SAMPLES)}.")
    return replace(read_instance(SAMPLE_DATA / key), name=SAMPLES[key].title)
