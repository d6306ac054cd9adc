"""Draws the equivalents of the paper's Figures 5 to 14 from real runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import InputError, OecplanError
from ..core.progress import QUIET, Progress
from ..planner.sweep.journal import open_journal
from ..planner.sweep.run import run_sweep
from .figures import paper_energy
from .figures.charts import save_chart
from .figures.sweep_chart import sweep_chart
from .sweep_files import check_replaceable, save_rows

FIGURES = range(5, 15)
_KINDS = (".png", ".svg", ".csv")


@dataclass(frozen=True)
class _Study:
    title: str
    scenario: str
    vary: tuple[str, ...]
    planners: tuple[str, ...] = ("gsesh",)
    overrides: tuple[str, ...] = ()


_SMALL, _FULL = "satellite.alpha=0..16", "satellite.alpha=0..50"
_STUDIES = {
    5: _Study("The small case at 1.7 W", "paper-small", (_SMALL,), ("ilp", "gsesh"), ("satellite.power_w=1.7",)),
    6: _Study("The small case at 3.4 W", "paper-small", (_SMALL,), ("ilp", "gsesh"), ("satellite.power_w=3.4",)),
    7: _Study("The full case at 17 W, by planner", "paper", (_FULL,), ("optimal", "gsesh", "fog", "ag")),
    13: _Study("GSESH by power budget", "paper", (_FULL, "satellite.power_w=17,85,170,255")),
    14: _Study("GSESH by number of cores, at 17 W", "paper", (_FULL, "satellite.cores=1..4")),
}
_NAMES = {
    "satellite.alpha": "α (images that a core can process in a cycle)",
    "satellite.power_w": "Power (W)",
    "satellite.cores": "Cores",
    "planner": "Planner",
}


def reproduce(
    folder: str | Path,
    figures: Sequence[int] = (),
    *,
    optimum: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = QUIET,
) -> list[Path]:
    """Plans and draws the paper's figures.

    Args:
        folder: Where to write figure-NN.png, .svg and .csv. The figures share one sweep journal there.
        figures: Their numbers in the paper. By default, all.
        optimum: Whether Figure 7 includes its slow `optimal` curve.
        jobs: How many workers to run on this machine. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        progress: Told of each stage, and given the warnings.

    Returns:
        The paths of the PNG files.
    """
    folder, numbers = Path(folder), sorted(set(figures or FIGURES))
    for number in numbers:
        if number not in FIGURES:
            raise InputError(f"There is no figure {number} to reproduce. Choose from {FIGURES[0]} to {FIGURES[-1]}.")
    pictures = {number: folder / f"figure-{number:02}.png" for number in numbers}
    check_replaceable(folder, [path.with_suffix(kind).name for path in pictures.values() for kind in _KINDS])
    with open_journal(folder):  # fails now if the folder is unfit, and marks it as ours
        pass
    energy: dict[int, paper_energy.Rows] = {}
    failures = []
    for number, picture in pictures.items():
        study = _STUDIES.get(number)
        title = f"Figure {number}. {study.title if study else paper_energy.TITLES[number]}"
        progress.note(title)
        drawings = picture, picture.with_suffix(".svg")
        if study is None:
            energy = energy or paper_energy.measure_energy(progress)
            save_rows(picture.with_suffix(".csv"), energy[number])
            save_chart(paper_energy.energy_chart(energy[number], title), *drawings)
            continue
        sweep = run_sweep(
            study.scenario,
            study.vary,
            folder,
            planners=[name for name in study.planners if optimum or name != "optimal"],
            overrides=study.overrides,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        failures += [f"figure {number}, {point.label}: {point.error}" for point in sweep.failed]
        save_rows(picture.with_suffix(".csv"), sweep.rows())
        if sweep.best:
            save_chart(sweep_chart(sweep, title, _NAMES), *drawings)
        else:
            for path in drawings:
                path.unlink(missing_ok=True)
    if failures:
        raise OecplanError(
            f"The figures in {folder} lack {len(failures):,} failed point(s), which the same command will retry. "
            f"The first is {failures[0]}"
        )
    return list(pictures.values())
