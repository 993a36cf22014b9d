#!/usr/bin/python3
"""Check the hybrid solver: its seams, its volume, and its speed beside particles alone.

Prints a Markdown table, and exits with 1 if a figure is out of bounds. Run nothing else during
`fill` and `breach`.
"""

import math
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from lab import Array, G, Lab, Result, built_in, run_checks, share, tank
from matplotlib.figure import Figure
from shots import Scene, box, frames, log, run_scene

SHARES = ("particle_volume", "grid_volume", "ocean_volume")


def run(lab: Lab, scene: Scene) -> Path:
    archive = lab.folder / "shot"
    shutil.rmtree(archive, ignore_errors=True)
    options = [word for setting in lab.settings for word in ("--set", setting)]
    run_scene(lab.command, scene, archive, "--stages", "liquid", *options)
    return archive


def figures(archive: Path) -> list[dict[str, Any]]:
    return [entry["liquid"] for entry in log(archive, "frame")]


def basin(size: list[float], seconds: float, ocean: Scene, **more: object) -> Scene:
    liquid = {"solver": "hybrid", "spacing": 0.05, "ocean": ocean}
    count = round(4 * seconds) + 1
    return {"fps": 4, "frames": count, "domain": box([0, 0, 0], size), "liquid": liquid, **more}


def bed(top: float) -> list[Scene]:
    rock = {"sphere": {"center": [2, 0, 2.5], "radius": 0.9}}
    return [{"slope": {**box([1, 0, 0], [7, top, 5]), "rises": "+x"}}, rock]


def rest(lab: Lab) -> Iterator[Result]:
    """A rock lies under one seam, and a slope under all four."""
    depth, cell = 1.23, 0.1
    for name, top in (("all under water", 0.9), ("with a shore across two seams", 1.9)):
        ocean = {"level": depth, "box": {"size": [3.6, 2.8], "center": [3.8, 2.5]}}
        archive = run(lab, basin([7, 2, 5], 20, ocean, solids=bed(top)))
        last = list(frames(archive, "ocean"))[-1]
        off = np.abs(last["height"] - depth)[last["bed"] < depth].max() / cell
        speed = figures(archive)[-1]["top_speed"] / math.sqrt(G * depth)
        yield Result(f"A lake at rest, {name}: worst level after 20 s", f"{off:.3f} cells")
        yield share("Its top speed over √(g·depth)", speed, 0.01)


def volume(lab: Lab) -> Iterator[Result]:
    drop = {"sphere": {"center": [3.2, 1.9, 2.5], "radius": 0.45}, "velocity": [2, -6, 0]}
    way = [[1.8, 1.3, 1.6], [5.2, 1.3, 1.6], [5.2, 1.3, 3.4], [1.8, 1.3, 3.4]] * 2
    keyframes = [{"time": 2.8 * k, "translate": place} for k, place in enumerate(way)]
    ball = {"sphere": {"center": [0, 0, 0], "radius": 0.3}, "keyframes": keyframes}
    for name, follows in (("a large drop falls", False), ("the box follows a ball", True)):
        room = {"size": [2.8, 2.8], **({"follows": 2} if follows else {})}
        solids = bed(0.9) + [ball] * follows
        scene = basin([7, 2.6, 5], 20, {"level": 1.23, "box": room}, solids=solids)
        scene["liquid"]["sources"] = [] if follows else [drop]
        totals = np.array([sum(f[part] for part in SHARES) for f in figures(run(lab, scene))])
        worst = max(totals / totals[0] - 1, key=abs)
        yield share(f"Volume in a closed basin where {name}: worst in 20 s", worst, 0.01)


def last_level(lab: Lab, scene: Scene) -> Array:
    return list(frames(run(lab, scene), "ocean"))[-1]["height"] - scene["liquid"]["ocean"]["level"]


def crossing(lab: Lab) -> Iterator[Result]:
    """Against the same crest on the height field alone, once it has passed."""
    depth, cell, height = 1.0, 0.1, 0.05
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    axes = figure.add_subplot(xlabel="x (m)", ylabel="level (mm)")
    axes.axvspan(30, 36, color="0.9")
    for name, width, across in (("from wall to wall", 0.4, 0.4), ("with sea all round", 6, 3)):
        wave = {"kind": "solitary", "height": height, "length": 8, "center": [16, 0]}
        ocean: Scene = {"level": depth, "waves": [wave]}
        alone = last_level(lab, basin([66, 1.6, width], 9, ocean))
        ocean["box"] = {"size": [6, across]}
        boxed = last_level(lab, basin([66, 1.6, width], 9, ocean))
        x = (np.arange(len(alone)) + 0.5) * cell
        passed = boxed[x > 36].max() / alone[x > 36].max() - 1
        back = np.abs(boxed - alone)[x < 30].max() / alone.max()
        yield share(f"A crest 8 depths long crosses a box {name}: its height", passed, 0.1)
        yield share("What the box reflects of it", back, 0.1)
        axes.plot(x, 1e3 * boxed[:, boxed.shape[1] // 2], label=f"box {name}")
    axes.plot(x, 1e3 * alone[:, 0], "k--", linewidth=1, label="height field alone")
    axes.legend()
    figure.savefig(lab.pictures / "crossing.png", dpi=90)


def sloshing(lab: Lab) -> Iterator[Result]:
    """The period of the lowest mode, from the centre of mass of a tank that starts tilted."""
    length, depth, spacing, fps = 1.0, 0.5, 0.0125, 60
    wanted = 2 * math.pi / math.sqrt(G * math.pi / length * math.tanh(math.pi * depth / length))
    wedge = {"slope": {**box([0, depth - 0.025, 0], [length, depth + 0.025, 0.1]), "rises": "+x"}}
    water = {"box": box([0, 0, 0], [length, depth - 0.025, 0.1])}
    for mover in ("dfsph", "none"):
        scene = tank([length, 0.7, 0.1], spacing, water, 4 * fps, fps=fps)
        scene["liquid"] |= {"solver": "hybrid", "particles": mover, "sources": [water, wedge]}
        moments = []
        for path in sorted((run(lab, scene) / "liquid").glob("*.hdf")):
            with h5py.File(path) as file:
                parts = [(p["volume"][...], p["position"][:, 0]) for p in (file, file["deep"])]
            moments.append(sum((held * (x - length / 2)).sum() for held, x in parts))
        sway = np.array(moments)
        turns = np.flatnonzero(np.diff(np.sign(sway)))
        times = (turns + sway[turns] / (sway[turns] - sway[turns + 1])) / fps
        period = 2 * np.diff(times).mean()
        yield share(
            f"A standing wave's period with `particles: {mover}`", period / wanted - 1, 0.03
        )


def seconds_when_full(lab: Lab, level: float, **liquid: object) -> float:
    """A frame of `fill` under the running tap, once that has reached the water."""
    scene = {**built_in(lab, "fill", **liquid), "frames": 9}
    water = {"box": box([0, 0, 0], [9, level, 9])}
    scene["liquid"]["sources"] = [water, *scene["liquid"]["sources"]]
    return float(np.mean([f["seconds"] for f in figures(run(lab, scene))[5:]]))


def fill(lab: Lab) -> Iterator[Result]:
    scene = built_in(lab, "fill")
    size, spacing = scene["domain"]["max"], scene["liquid"]["spacing"]
    scene["frames"] = round(scene["liquid"]["sources"][0]["emit"][1] * scene["fps"]) + 25
    last = figures(run(lab, scene))[-1]
    held = last["particle_volume"] + last["grid_volume"]
    used, whole = last["count"], held / spacing**3
    text = f"{used:,} of {whole:,.0f}, or {used / whole:.1%} (limit 15%)"
    yield Result("`fill`'s particles, a second after it is full", text, used / whole < 0.15)
    for mover in ("dfsph", "flip"):
        level = held / (size[0] * size[2])
        mixed = seconds_when_full(lab, level, particles=mover)
        alone = seconds_when_full(lab, level, solver=mover)
        text = f"{mixed:.2f} and {alone:.2f} s a frame: {alone / mixed:.1f} times as fast"
        name = f"`fill` when full, with `particles: {mover}` and with `solver: {mover}`"
        yield Result(name, text, mover == "flip" or alone >= 4 * mixed)


def breach(lab: Lab) -> Iterator[Result]:
    """The height field's part is that of its kernels in all of the liquid's."""
    for mover in ("dfsph", "flip"):
        archive = run(lab, built_in(lab, "breach", particles=mover))
        kernels = log(archive, "end")[0]["kernels"]
        own = sum(k["seconds"] for name, k in kernels.items() if name.startswith("ocean_"))
        part = own / sum(k["seconds"] for k in kernels.values())
        seconds = np.mean([f["seconds"] for f in figures(archive)[2:]])
        name = f"`breach`, 64³ cells on 512² columns, with `particles: {mover}`"
        text = f"{seconds:.3f} s a frame, {part:.1%} of it in the height field"
        text += " (limit 15%)" if mover == "dfsph" else ""
        yield Result(name, text, mover == "flip" or part < 0.15)


if __name__ == "__main__":
    sys.exit(run_checks(__doc__, rest, volume, crossing, sloshing, fill, breach))
