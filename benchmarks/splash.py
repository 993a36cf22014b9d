#!/usr/bin/python3
"""Compare an upsampled coarse liquid with a true simulation at half its spacing, and time both.

Prints a Markdown table, makes the docs' pictures, and exits with 1 if a figure is out of bounds.
Run nothing else meanwhile; it takes about ten minutes on two cores.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imread
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from shots import ROOT, add_command_option, frames

Array = Any
SPACING, FPS, FRAMES = 0.02, 24, 48
KINDS = ("coarse", "upsampled", "fine")
TIP_VOLUME = 20 * SPACING**3  # the crown's height is that over which this much liquid lies
TOUCH = 1.5  # particles belong to one drop within this many of their mean widths


@dataclass
class Case:
    """The built-in `drop` with other settings. Its pool is `depth` deep."""

    name: str
    depth: float
    radius: float
    speed: float

    def settings(self) -> list[str]:
        return [
            f"frames={FRAMES}",
            f"liquid.sources[0].box.max=[2.4, {self.depth}, 2.4]",
            f"liquid.sources[1].sphere.radius={self.radius}",
            f"liquid.sources[1].velocity=[0, {-self.speed}, 0]",
        ]


CASES = (
    Case("drop", 0.2, 0.2, 3),
    Case("small, fast", 0.12, 0.12, 5),
    Case("deep, slow", 0.32, 0.24, 0),
)


def count_drops(position: Array, width: Array) -> int:
    """Bodies of liquid apart from the largest."""
    pairs = cKDTree(position).query_pairs(TOUCH * width.max(), output_type="ndarray")
    distance = np.linalg.norm(position[pairs[:, 0]] - position[pairs[:, 1]], axis=1)
    pairs = pairs[distance < TOUCH * width[pairs].mean(axis=1)]
    links = coo_matrix((np.ones(len(pairs), bool), pairs.T), shape=(len(position),) * 2)
    _, labels = connected_components(links, directed=False)
    lowest = np.full(labels.max() + 1, np.inf)
    np.minimum.at(lowest, labels, position[:, 1])
    return int((lowest > position[:, 1].min() + 2 * SPACING).sum())


def measure(archive: Path, layer: str, spacing: float, level: float) -> Array:
    """For each frame: crown height, separate drops and volume. The ball does not count."""
    rows: list[tuple[float, int, float]] = []
    has_landed = False
    for frame in frames(archive, layer):
        position, velocity = frame["position"], frame["velocity"]
        volume = frame.get("volume", np.full(len(position), spacing**3))
        has_landed = has_landed or velocity[:, 1].max() > 0.5
        is_above = position[:, 1] > level
        is_crown = is_above & ((velocity[:, 1] > -1) | (len(rows) > FPS / 3)) & has_landed
        order = np.argsort(-position[is_crown, 1])
        tip = np.searchsorted(np.cumsum(volume[is_crown][order]), TIP_VOLUME)
        height = position[is_crown, 1][order[tip]] - level if tip < len(order) else 0
        drops = count_drops(position[is_above], np.cbrt(volume[is_above])) if is_crown.any() else 0
        rows.append((height, drops, volume.sum(dtype=float)))
    return np.array(rows)


@dataclass
class Trial:
    command: Path
    folder: Path
    case: Case
    extra: list[str]

    def run(self, kind: str, stages: str, *options: str) -> tuple[float, int]:
        """Gives the seconds and the peak KiB of the whole process."""
        spacing = SPACING / 2 if kind == "fine" else SPACING
        settings = [*self.case.settings(), f"liquid.spacing={spacing}", *self.extra]
        keys = [word for setting in settings for word in ("--set", setting)]
        cost, archive = self.folder / "cost", self.folder / kind
        run = ["run", "drop", "-o", archive, "--stages", stages, "--overwrite", "-q", *keys]
        timed = ["time", "-f", "%e %M", "-o", cost, self.command, *run, *options]
        subprocess.run([str(word) for word in timed], check=True, stdout=subprocess.DEVNULL)
        seconds, peak = cost.read_text().split()
        return float(seconds), int(peak)

    def upsample(self) -> tuple[float, float, int]:
        """What the stage adds to a run of the liquid, what it takes alone, and its peak then."""

        def median(kind: str, stages: str, layers: str) -> tuple[float, int]:
            costs = []
            for _ in range(3):
                shutil.rmtree(self.folder / kind / layers, ignore_errors=True)
                costs.append(self.run(kind, stages))
            return sorted(costs)[1]

        both, liquid = median("upsampled", "liquid,splash", ""), median("coarse", "liquid", "")
        return both[0] - liquid[0], *median("upsampled", "splash", "splash")

    def curves(self, kind: str) -> Array:
        layer = "splash" if kind == "upsampled" else "liquid"
        spacing = SPACING / 2 if kind == "fine" else SPACING
        return measure(self.folder / kind, layer, spacing, self.case.depth)

    def draw(self, curves: dict[str, Array], path: Path, frame: int = 10) -> None:
        figure = Figure(figsize=(12, 6), layout="constrained")
        views, plots = figure.subfigures(2, 1, height_ratios=(5, 4))
        place = "{position: [1.8, 1.5, 4.2], target: [1.2, 0.4, 1.2]}"
        camera = f"render={{size: [800, 640], tank: false, camera: {place}}}"
        for axes, kind in zip(views.subplots(1, 3), KINDS, strict=True):
            self.run(kind, "render", "--frames", f"{frame}-{frame}", "--set", camera)
            axes.imshow(imread(self.folder / kind / "render" / f"render.{frame:04}.png"))
            axes.set_title(kind)
            axes.set_axis_off()
        for column, axes in enumerate(plots.subplots(1, 2)):
            for kind in KINDS:
                axes.plot(np.arange(FRAMES) / FPS, curves[kind][:, column], label=kind)
            axes.set(xlabel="s", ylabel=("crown height, m", "separate drops")[column])
        axes.legend()
        figure.savefig(path, dpi=80, pil_kwargs={"quality": 85})


def compare(trial: Trial, pictures: Path) -> Iterator[tuple[str, str, bool]]:
    seconds, alone, peak = trial.upsample()
    fine_seconds, fine_peak = trial.run("fine", "liquid")
    curves = {kind: trial.curves(kind) for kind in KINDS}
    for column, name, scale in (0, "Crown height, mm", 1000), (1, "Separate drops", 1):
        coarse, upsampled, fine = (scale * curves[kind][:, column] for kind in KINDS)
        errors = [np.sqrt(np.mean((curve - fine) ** 2)) for curve in (coarse, upsampled)]
        peaks = f"{coarse.max():.0f} / {upsampled.max():.0f} / {fine.max():.0f}"
        yield f"{name}, most: coarse / upsampled / fine", peaks, True
        text = f"{errors[0]:.0f} / **{errors[1]:.0f}**"
        yield f"{name}, RMS error: coarse / upsampled", text, errors[1] < errors[0]
    drift = np.abs(curves["upsampled"][:, 2] / curves["coarse"][:, 2] - 1).max()
    yield "Volume, worst error", f"{drift:.0e}", drift < 0.005
    times = " / ".join(f"{1000 * time / FRAMES:.0f}" for time in (seconds, alone, fine_seconds))
    yield "ms a frame: added by the stage / the stage run alone / fine", times, True
    yield "**Fine over added**", f"**{fine_seconds / seconds:.1f}**", fine_seconds > 10 * seconds
    yield "Peak MiB: stage / fine", f"{peak / 1024:.0f} / {fine_peak / 1024:.0f}", True
    if trial.case is CASES[0]:
        trial.draw(curves, pictures / "splash.jpg")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--pictures", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    args = parser.parse_args()
    columns = []
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            columns.append(
                list(compare(Trial(args.command, Path(folder), case, args.set), args.pictures))
            )
    print("| |", " | ".join(case.name for case in CASES), "|\n|---|" + "--:|" * len(CASES))
    for row in zip(*columns, strict=True):
        cells = (text if holds else f"{text}, FAILED" for _, text, holds in row)
        print(f"| {row[0][0]} |", " | ".join(cells), "|")
    return int(not all(holds for column in columns for _, _, holds in column))


if __name__ == "__main__":
    sys.exit(main())
