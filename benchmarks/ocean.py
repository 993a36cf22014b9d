#!/usr/bin/python3
"""Checks the height field against formulas and experiments, and prints a table."""

import math
import sys
from collections.abc import Iterator

import numpy as np
from lab import Array, G, Lab, Result, run_checks, share
from matplotlib.figure import Figure
from shots import Scene, box, frames, log, run_scene

OPEN = ["-x", "+x", "-z", "+z"]


def sea(size: list[float], cell: float, count: int, fps: float, **ocean: object) -> Scene:
    """Still water 1 m deep, unless `ocean` says otherwise."""
    liquid = {"solver": "hybrid", "spacing": cell / 2, "ocean": {"level": 1, **ocean}}
    return {"frames": count, "fps": fps, "domain": box([0, 0, 0], size), "liquid": liquid}


def run(lab: Lab, name: str, scene: Scene) -> tuple[Array, Array]:
    """The levels of all frames, and the bed."""
    options = [word for setting in lab.settings for word in ("--set", setting)]
    run_scene(lab.command, scene, lab.folder / name, *options)
    shot = list(frames(lab.folder / name, "ocean"))
    return np.array([frame["height"] for frame in shot], dtype=float), shot[0]["bed"]


def logged(lab: Lab, name: str, figure: str) -> list[Array]:
    return [entry["liquid"][figure] for entry in log(lab.folder / name, "frame")]


def dam(lab: Lab, level: float) -> tuple[Array, Array]:
    """A second after 1 m of water is let go at x = 0."""
    scene = sea([12, 2, 0.05], 0.05, 2, 1, level=level)
    scene["liquid"]["sources"] = [{"box": box([0, 0, 0], [5, 1, 1])}]
    return (np.arange(240) + 0.5) * 0.05 - 5, run(lab, "dam", scene)[0][-1, :, 0]


def fan(x: Array) -> Array:
    return np.clip((2 - x / math.sqrt(G)) / 3, 0, 1) ** 2


def ritter(lab: Lab) -> Iterator[Result]:
    x, depth = dam(lab, 0)
    moved = np.abs(x - math.sqrt(G) / 2) < 1.5 * math.sqrt(G)
    error = np.abs(depth - fan(x)).sum() / fan(x)[moved].sum()
    yield share("Ritter's dam break, L1 over the water that has moved", error, 0.03)


def stoker(lab: Lab) -> Iterator[Result]:
    ahead = 0.2
    x, depth = dam(lab, ahead)
    h = np.linspace(ahead, 1, 100001)
    flow = 2 * (math.sqrt(G) - np.sqrt(G * h))
    at = np.abs(flow - (h - ahead) * np.sqrt(G * (h + ahead) / (2 * h * ahead))).argmin()
    front = flow[at] * h[at] / (h[at] - ahead)
    exact = np.where(x < front, np.maximum(fan(x), h[at]), ahead)
    moved = (x > -math.sqrt(G)) & (x < front)
    yield share(
        "Stoker's bore, L1 likewise", np.abs(depth - exact).sum() / exact[moved].sum(), 0.03
    )
    yield share(
        "its overshoot, of its height", (depth[x > 1.5].max() - h[at]) / (h[at] - ahead), 0.1
    )


def synolakis(lab: Lab) -> Iterator[Result]:
    if not lab.experiments.is_dir():
        yield Result("Synolakis", f"skipped: no measurements in {lab.experiments}")
        return
    height, slope, cell, length, shore = 0.019, 19.85, 0.05, 90, 87
    crest = slope + math.acosh(math.sqrt(20)) / math.sqrt(0.75 * height)
    wave = {"kind": "solitary", "height": height, "center": [shore - crest, 0]}
    scene = sea([length, 1.2, cell], cell, 71, math.sqrt(G), waves=[wave])
    top = 1 + (length - shore) / slope
    scene["solids"] = [{"slope": box([shore - slope, 0, -1], [length, top, 1])}]
    levels, bed = run(lab, "beach", scene)
    x = shore - (np.arange(len(bed)) + 0.5) * cell
    rise = np.where(levels > bed, levels - 1, np.nan)[:, :, 0]
    path = lab.experiments / "synolakis_analytic_profiles_H0.019.csv"
    table = np.genfromtxt(path, delimiter=",", skip_header=1)
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    errors = []
    for k, axes in enumerate(figure.subplots(2, 4, sharex=True, sharey=True).flat):
        time, exact = 35 + 5 * k, table[:, k + 1]
        got = np.interp(table[:, 0], x[::-1], levels[time, ::-1, 0] - 1)
        errors.append(np.nansum(np.abs(got - exact)) / np.nansum(np.abs(exact)))
        axes.fill_between(x, -1, bed[:, 0] - 1, color="0.85", linewidth=0)
        axes.plot(table[::4, 0], exact[::4], "ko", markersize=2.5, label="Synolakis 1987")
        axes.plot(x, rise[time], label="Spindrift")
        axes.set(xlim=(-3, 20), ylim=(-0.04, 0.1), title=f"t √(g / d) = {time}")
    figure.axes[-1].legend(fontsize="small")
    figure.supxlabel("distance from the shore / d")
    figure.supylabel("rise / d")
    figure.savefig(lab.pictures / "synolakis.png", dpi=90)
    yield share("Synolakis's analytic profiles, L1 of the worst of eight", max(errors), 0.1)
    yield share("his run-up", np.nanmax(rise) / np.nanmax(table[:, 1:]) - 1, 0.1)


def edges(lab: Lab) -> Iterator[Result]:
    for columns in (12, 400):
        wave = {"kind": "solitary", "height": 0.01, "length": columns / 4, "center": [columns, 0]}
        seconds = 2 * columns / math.sqrt(G)
        scene = sea([2 * columns, 2, 0.25], 0.25, 2, 1 / seconds, waves=[wave])
        scene["domain"]["open"] = ["+x"]
        levels, _ = run(lab, f"square{columns}", scene)
        name = f"reflected by an open side, of a crest {columns} columns wide"
        yield share(name, np.abs(levels[-1] - 1).max() / 0.01, 0.05)
    # A ring meets the side at every angle. A wider sea shows what it would be without the side.
    fields = []
    for wide in (0, 20):
        wave = {"kind": "hump", "height": 0.02, "length": 2.5, "center": [8 + wide, 24]}
        scene = sea([24 + wide, 2, 48], 0.25, 41, 5, waves=[wave])
        scene["domain"]["open"] = OPEN
        fields.append(run(lab, f"ring{wide}", scene)[0][:, 4 * wide, :] - 1)
    reflected = np.abs(fields[0] - fields[1]).max(axis=0) / np.abs(fields[1]).max(axis=0)
    for angle in (30, 45, 60):
        at = round((24 + 8 * math.tan(math.radians(angle))) / 0.25)
        yield share(f"reflected at {angle}°, of a ring", reflected[at], 0.05)


def makers(lab: Lab) -> Iterator[Result]:
    for columns in (20, 40):
        wave = {"height": 0.002, "length": columns / 4}
        scene = sea(
            [columns * 11 / 4, 2, 0.25], 0.25, 241, 16 * 4 * math.sqrt(G) / columns, waves=[wave]
        )
        scene["domain"]["open"] = ["+x"]
        heights = np.ptp(run(lab, f"swell{columns}", scene)[0][-17:, :, 0], axis=0) / 0.002
        name = f"a swell {columns} columns long"
        yield share(f"{name}: its height at the maker", heights[:columns].mean() - 1, 0.05)
        yield share(f"{name}: ten lengths on", heights[-columns:].mean() - 1, 0.1)
    mixed = {"kind": "irregular", "height": 0.02, "period": 4, "developed": True}
    scene = sea([24, 2, 24], 0.25, 121, 1, waves=[mixed])
    scene["domain"]["open"] = OPEN
    levels, _ = run(lab, "irregular", scene)
    yield share("an irregular sea's significant height", 4 * levels.std() / 0.02 - 1, 0.1)


def rest(lab: Lab) -> Iterator[Result]:
    scene = sea([8, 2, 4], 0.1, 21, 1)
    island = {"sphere": {"center": [2, 0.5, 2], "radius": 0.8}}
    scene["solids"] = [
        {"slope": box([4, 0, 0], [8, 1.5, 4])},
        island,
        {"box": box([3, 0, 0], [4, 0.9, 1])},
    ]
    levels, _ = run(lab, "lake", scene)
    moved = np.abs(levels - levels[0]).max()
    yield Result("a lake with shores, after 20 s", f"moves by {moved:g} m", moved == 0)
    scene["liquid"]["ocean"]["waves"] = [
        {"kind": "hump", "height": 0.7, "length": 1, "center": [3.5, 3]}
    ]
    run(lab, "slosh", scene)
    lost = np.ptp(logged(lab, "slosh", "ocean_volume"))
    yield Result("its volume while it sloshes for 20 s", f"changes by {lost:g} m³", lost == 0)


def floating(lab: Lab) -> Iterator[Result]:
    for density in (100, 500, 800):
        scene = sea([6, 2, 6], 0.1, 9, 1)
        scene["domain"]["open"] = OPEN
        raft = {
            "box": box([2.5, 1.1, 2.5], [3.5, 1.4, 3.5]),
            "rotate": [0, 0, 10],
            "density": density,
        }
        run(lab, f"raft{density}", {**scene, "solids": [raft]})
        draught = 1.15 - logged(lab, f"raft{density}", "bodies")[-1][0]["position"][1]
        yield share(
            f"the draught of a raft of {density} kg/m³", draught / (0.3e-3 * density) - 1, 0.03
        )


if __name__ == "__main__":
    sys.exit(run_checks(__doc__, ritter, stoker, synolakis, edges, makers, rest, floating))
