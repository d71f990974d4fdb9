"""Run a preset of the paper's study, or resume it, and draw its figures for the docs."""

import argparse
from pathlib import Path

from benchmarks.pictures import IMAGES, save_pictures
from mmal_core.charts.study import isa_against_sa, strategies, time_spread
from mmal_core.experiments.batch import Journal, run_batch
from mmal_core.experiments.plan import PRESETS, Plan, generated_cases
from mmal_core.experiments.published import CLASSES
from mmal_core.experiments.study import Study
from mmal_core.export.study import markdown_report, write_report
from mmal_core.jobs.executors import open_executor


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--preset", choices=PRESETS, default="full")
    parser.add_argument("--time-limit", type=float, help="seconds for each run")
    parser.add_argument("--out", type=Path, default=Path("study"), help="as for mmal experiment")
    parser.add_argument("--images", type=Path, default=IMAGES)
    options = parser.parse_args()
    preset = PRESETS[options.preset]
    plan = Plan(
        cases=generated_cases(CLASSES, preset.instances),
        time_limit=options.time_limit or preset.time_limit,
        generated=True,
    )
    with open_executor() as executor:
        study = Study(plan, run_batch(plan, Journal(options.out / "runs.sqlite"), executor))
    write_report(study, options.out)
    print(markdown_report(study), flush=True)
    figures = {"times": time_spread, "isa-sa": isa_against_sa, "strategies": strategies}
    save_pictures(
        {options.images / f"study-{name}.png": draw(study) for name, draw in figures.items()}
    )


if __name__ == "__main__":
    main()
