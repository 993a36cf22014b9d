#!/usr/bin/python3
"""Check FLIP against formulas and laboratory experiments, and plot it against them.

Prints a Markdown table, and exits with 1 if a figure is out of bounds.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np
from lab import Array, G, Lab, Result, column_fronts, run_checks, share, tank
from matplotlib.figure import Figure
from shots import Scene, box


def still(lab: Lab) -> Iterator[Result]:
    solids: dict[str, list[Scene]] = {
        "a plain tank": [],
        "a beach": [{"slope": {**box([0, 0, 0], [1, 0.45, 0.5]), "rises": "+x"}}],
        "a rock": [{"sphere": {"center": [0.4, 0.3, 0.25], "radius": 0.15}}],
        "a ball dipped from above": [{"sphere": {"center": [0.5, 0.45, 0.25], "radius": 0.2}}],
    }
    for name, shapes in solids.items():
        worst = 0.0
        for depth in (23 / 64, 24 / 64):  # the surface through cells' centres, and between cells
            water = {"box": box([0, 0, 0], [1, depth, 0.5])}
            *_, last = lab.simulate("still", tank([1, 0.7, 0.5], 1 / 64, water, 121, solids=shapes))
            speed = np.linalg.norm(last["velocity"], axis=1).max()
            worst = max(worst, speed / math.sqrt(G * depth))
        yield share(f"Still water, {name}: top speed after 5 s over √(g·depth)", worst, 0.01)


def level(lab: Lab) -> Iterator[Result]:
    scene = tank([1.5, 1.5, 0.5], 1 / 64, {"box": box([0, 0, 0], [0.5, 1.125, 0.5])}, 481)
    for last in lab.simulate("level", scene):
        x, y = last["position"][:, 0], last["position"][:, 1]
    columns = (x * 24).astype(int)
    mean = np.mean([2 * y[columns == column].mean() for column in range(36)])
    yield share("Mean level 20 s after a dam break", mean / 0.375 - 1, 0.02)


def wave(lab: Lab) -> Iterator[Result]:
    for depth in (0.25, 0.5):
        water = {"box": box([0, 0, 0], [1, depth, 0.125]), "velocity": [0.05, 0, 0]}
        shot = lab.simulate("wave", tank([1, 0.75, 0.125], 1 / 64, water, 145))
        x = np.array([frame["position"][:, 0].mean(dtype=float) for frame in shot])[1:] - 0.5
        before = np.flatnonzero(x[:-1] * x[1:] < 0)
        crossings = (before + x[before] / (x[before] - x[before + 1])) / 24
        period = 2 * np.polyfit(np.arange(len(crossings)), crossings, 1)[0]
        theory = 2 * math.pi / math.sqrt(G * math.pi * math.tanh(math.pi * depth))
        yield share(f"Standing wave's period, {depth} m deep", period / theory - 1, 0.02)


def martin_moyce(lab: Lab) -> Iterator[Result]:
    return column_fronts(lab, ["flip"], 32, "martin-moyce.png")


def gauge(position: Array, x: float, spacing: float) -> float:
    """The depth of all the liquid above a spot, which is what a wire gauge reads."""
    weights = np.clip(1 - np.abs(position[:, [0, 1]] - [x, 0]) / (3 * spacing), 0, None)
    return float(weights.prod(axis=1).sum()) * spacing / 9


def kleefsman(lab: Lab) -> Iterator[Result]:
    spacing, fps, places = 0.01, 25, (0.496, 0.992, 1.488, 2.638)
    scene = {
        "fps": fps,
        "frames": 6 * fps + 1,
        "up": "z",
        "domain": box([0, -0.5, 0], [3.22, 0.5, 1.6]),
        "solids": [{"box": box([0.6635, -0.2015, 0], [0.8245, 0.2015, 0.161])}],
        "liquid": {"spacing": spacing, "sources": [{"box": box([1.992, -1, 0], [3.22, 1, 0.55])}]},
    }
    shot = lab.simulate("kleefsman", scene)
    heights = np.array([[gauge(f["position"], x, spacing) for x in places] for f in shot])
    times = np.arange(len(heights)) / fps
    measured = lab.table("kleefsman_2005_heights.csv")
    figure = Figure(figsize=(9, 5), layout="constrained")
    for i, x in enumerate(places):
        error = math.sqrt(np.mean((heights[:, i] - np.interp(times, *measured.T[[0, i + 1]])) ** 2))
        axes = figure.add_subplot(2, 2, i + 1, xlim=(0, 6), ylim=(0, 0.65), xlabel="s", ylabel="m")
        axes.set_title(f"x = {x} m: RMS error {1000 * error:.0f} mm", fontsize=10)
        axes.plot(measured[:, 0], measured[:, i + 1], "k", lw=1, label="Kleefsman et al. 2005")
        axes.plot(times, heights[:, i], label="Spindrift")
        yield Result(
            f"Kleefsman's gauge at x = {x} m: RMS error over 6 s", f"{1000 * error:.0f} mm"
        )
    axes.legend()
    figure.savefig(lab.pictures / "kleefsman.png", dpi=90)


if __name__ == "__main__":
    sys.exit(run_checks(__doc__, still, level, wave, martin_moyce, kleefsman))
