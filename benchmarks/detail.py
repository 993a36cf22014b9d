#!/usr/bin/python3
"""Check FLIP's thin sheets, adaptive particles, viscosity, surface tension and guides.

Prints a Markdown table, and exits with 1 if a figure is out of bounds. Run nothing else during
`sheet_cost`, `adaptive` and `honey_speed`; the last needs Blender.
"""

import math
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
from drops import drop_periods
from lab import Array, G, Lab, Result, built_in, run_checks, share, tank
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from shots import Frame, Scene, bake_in_blender, box, frames, log, run_scene


def volumes(frame: Frame, spacing: float) -> Array:
    return frame.get("volume", np.full(len(frame["position"]), spacing**3)).astype(float)


def centre_of(frame: Frame, spacing: float) -> Array:
    return np.average(frame["position"], axis=0, weights=volumes(frame, spacing))


def liquid_seconds(lab: Lab, scene: Scene, repeats: int) -> float:
    """The best of whole runs of the liquid alone, writing included."""
    times = []
    for _ in range(repeats):
        shutil.rmtree(lab.folder / "timed", ignore_errors=True)
        times.append(
            run_scene(lab.command, scene, lab.folder / "timed", "--stages", "liquid").seconds
        )
    return min(times)


def holes_in(mesh: Frame) -> int:
    """The genus of a closed mesh, from Euler's formula."""
    triangles, count = mesh["triangles"], len(mesh["position"])
    ends = (triangles[:, :2].ravel(), triangles[:, 1:].ravel())
    pieces = connected_components(coo_matrix((np.ones(len(ends[0])), ends), (count, count)))[0]
    return int(pieces - (count - len(triangles) // 2) // 2)


def enclosed(mesh: Frame) -> float:
    a, b, c = mesh["position"][mesh["triangles"]].astype(float).transpose(1, 0, 2)
    return float(np.einsum("ij,ij", a, np.cross(b, c)) / 6)


def scatter_across(points: Array) -> float:
    """The RMS distance of a sheet's particles from the planes through their neighbours."""
    near = points[cKDTree(points).query(points, 16)[1]]
    near = near - near.mean(axis=1, keepdims=True)
    return float(
        np.sqrt(np.linalg.eigvalsh(np.einsum("nki,nkj->nij", near, near) / 16)[:, 0].mean())
    )


def sheet_figures(lab: Lab, is_on: bool) -> Array:
    """Means over the last eight frames, in which the flow is steady."""
    scene, archive = built_in(lab, "sheet", thin_sheets=is_on), lab.folder / f"sheet-{is_on}"
    last, spacing = scene["frames"], scene["liquid"]["spacing"]
    run_scene(lab.command, scene, archive, "--frames", f"{last - 7}-{last}")
    disc = scene["solids"][0]["sphere"]
    rows = []
    for liquid, mesh in zip(
        list(frames(archive, "liquid"))[-8:], frames(archive, "surface"), strict=True
    ):
        points = liquid["position"]
        is_free = np.hypot(points[:, 0], points[:, 2]) > 2 * disc["radius"]
        at_disc = np.linalg.norm(mesh["position"] - disc["center"], axis=1) < 1.3 * disc["radius"]
        swelling = enclosed(mesh) / volumes(liquid, spacing).sum() - 1
        rows.append(
            [
                holes_in(mesh),
                len(points),
                scatter_across(points[is_free]) / spacing,
                swelling,
                at_disc.sum(),
            ]
        )
    table = np.array(rows)
    return np.append(table.mean(axis=0)[:4], table[:, 4].std() / table[:, 4].mean())


def sheet(lab: Lab) -> Iterator[Result]:
    off, on = sheet_figures(lab, False), sheet_figures(lab, True)
    yield Result(
        "`sheet`: holes in the mesh, off and on", f"{off[0]:.0f}, {on[0]:.0f}", on[0] < off[0] / 5
    )
    yield share("Its further particles", on[1] / off[1] - 1, 0.5)
    yield Result(
        "Their scatter across the sheet, in spacings, off and on",
        f"{off[2]:.2f}, {on[2]:.2f}",
        on[2] <= off[2],
    )
    yield Result("The mesh's volume over theirs, off and on", f"{off[3]:+.0%}, {on[3]:+.0%}")
    yield Result(
        "How the mesh's area at the disc varies between frames, off and on",
        f"{off[4]:.1%}, {on[4]:.1%}",
        on[4] < 0.02,
    )


def sheet_cost(lab: Lab) -> Iterator[Result]:
    """Each frame counts with its best time, of runs that take turns."""
    times = []
    for is_on in (False, True) * 9:
        liquid_seconds(lab, built_in(lab, "sheet", thin_sheets=is_on), 1)
        times.append(
            [entry["liquid"]["seconds"] for entry in log(lab.folder / "timed", "frame")[1:]]
        )
    off, on = (np.min(times[k::2], axis=0).sum() for k in (0, 1))
    yield share("Time that thin sheets add to a frame of its liquid", on / off - 1, 0.3)


def adaptive(lab: Lab) -> Iterator[Result]:
    length, depth, spacing = 1.28, 0.8, 0.01
    water = {"box": box([-1, -1, -1], [length + 1, depth, 2]), "rotate": [0, 0, 2.5]}
    found = []
    for is_on in (False, True):
        scene = tank([length, 1, 0.64], spacing, water, 80)
        scene["liquid"]["adaptive"] = is_on
        seconds = liquid_seconds(lab, scene, 2)
        x = np.array(
            [centre_of(f, spacing)[0] - length / 2 for f in frames(lab.folder / "timed", "liquid")]
        )
        before = np.flatnonzero(x[:-1] * x[1:] < 0)
        crossings = before + x[before] / (x[before] - x[before + 1])
        count = log(lab.folder / "timed", "frame")[-1]["liquid"]["count"]
        found.append(np.array([count, seconds, crossings[4] - crossings[0]]))
    count, seconds, period = found[1] / found[0]
    yield Result(
        "`adaptive`, 80 spacings deep: share of the particles",
        f"{count:.0%} (limit 35%)",
        count < 0.35,
    )
    yield Result("Times the speed", f"{1 / seconds:.1f} (at least 1.5)", seconds < 1 / 1.5)
    yield share("Change in a standing wave's period", period - 1, 0.02)


def rayleigh(lab: Lab) -> Iterator[Result]:
    yield from drop_periods(
        lab, "flip", ((0.002, 0.0002), (0.002, 0.00013), (0.03, 0.0027), (0.03, 0.0016))
    )


def film(lab: Lab) -> Iterator[Result]:
    length, width, spacing = 0.5, 0.016, 0.002
    for degrees, depth, viscosity in ((10, 0.02, 5), (25, 0.012, 4), (40, 0.028, 40)):
        angle = math.radians(degrees)
        top, along = length * math.tan(angle), np.array([math.cos(angle), -math.sin(angle), 0])
        water = {
            "box": box([-0.2, -depth, -1], [0.2, depth, 1]),
            "rotate": [0, 0, -degrees],
            "translate": [length / 2, top / 2, 0],
        }
        slope = {"slope": box([0, 0, 0], [length, top, width]) | {"rises": "-x"}}
        scene = tank([length, top + 0.05, width], spacing, water, 7, solids=[slope])
        scene["domain"]["friction"] = 0
        *_, last = lab.simulate("film", scene, viscosity=viscosity)
        is_middle = np.abs((last["position"] - water["translate"]) @ along) < 0.04
        thickness = is_middle.sum() * spacing**3 / (0.08 * width)
        wanted = 1000 * G * math.sin(angle) * thickness**2 / (3 * viscosity)
        name = f"A film {depth / spacing:.0f} spacings deep on {degrees}°, against Nusselt's speed"
        yield share(name, (last["velocity"][is_middle] @ along).mean() / wanted - 1, 0.1)


def set_spinning(path: Path, spin: list[float]) -> None:
    with h5py.File(path, "r+") as frame:
        position = frame["position"][...]
        frame["velocity"][...] = np.cross(spin, position - position.mean(axis=0))


def spin(lab: Lab) -> Iterator[Result]:
    """No source spins its liquid, so the first frame is edited."""
    for radius, viscosity in ((0.1, 1000), (0.16, 10000), (0.12, 100)):
        scene = tank(
            [4 * radius] * 3,
            0.01,
            {"sphere": {"center": [2 * radius] * 3, "radius": radius}},
            1,
            gravity=0,
        )
        lab.simulate("spin", scene, viscosity=viscosity)
        set_spinning(
            lab.folder / "spin" / "liquid" / "liquid.0001.hdf", [0, 1.2 * math.pi, 1.6 * math.pi]
        )
        first, *_, last = lab.simulate("spin", scene | {"frames": 25}, viscosity=viscosity)
        start, end = (
            np.cross(f["position"] - centre_of(f, 1), f["velocity"]).sum(axis=0)
            for f in (first, last)
        )
        name = f"Spin lost in a turn at {viscosity:,} Pa s, radius {100 * radius:.0f} spacings"
        yield share(name, float(np.linalg.norm(end - start) / np.linalg.norm(start)), 0.05)


def tar(lab: Lab) -> Iterator[Result]:
    """A column on a slippery floor shortens at its mean stress over three viscosities."""
    height, viscosity = 0.4, 10000
    scene = tank([1, 0.6, 0.6], 0.0125, {"box": box([0.3, 0, 0.1], [0.7, height, 0.5])}, 13)
    scene["domain"]["friction"] = 0
    first, *_, last = lab.simulate("tar", scene, viscosity=viscosity)
    wanted = 1000 * G * height**2 / (9 * viscosity)
    yield share(
        "A block of 10,000 Pa s sags, against Trouton's rate",
        2 * (centre_of(first, 1) - centre_of(last, 1))[1] / wanted - 1,
        0.1,
    )
    steps = max(entry["liquid"]["substeps"] for entry in log(lab.folder / "tar", "frame")[1:])
    yield Result("Its substeps a frame", f"{steps}", steps <= 2)


def coil(lab: Lab) -> Iterator[Result]:
    scene = built_in(lab, "honey")
    del scene["surface"]
    feet = []
    for frame in list(lab.simulate("honey", scene))[-48:]:
        falling = frame["position"][frame["velocity"][:, 1] < -0.1]
        feet.append(falling[np.argsort(falling[:, 1])[:300]].mean(axis=0))
    x, _, z = (feet - np.mean(feet, axis=0)).T
    angles = np.arctan2(z, x)
    turns = abs(np.unwrap(angles)[-1] - angles[0]) / (2 * math.pi)
    yield Result("`honey`: turns of the thread in its last second", f"{turns:.1f}", turns > 2)


def honey_speed(lab: Lab) -> Iterator[Result]:
    """Blender is so slow that it bakes only the first frames, which have the least liquid."""
    scene, baked = built_in(lab, "honey"), 4
    cells = round(scene["domain"]["max"][1] / (2 * scene["liquid"]["spacing"]))
    ours = liquid_seconds(lab, scene, 1) / (scene["frames"] - 1)
    count = np.mean([entry["liquid"]["count"] for entry in log(lab.folder / "timed", "frame")])
    bake = bake_in_blender(lab.folder / "blender", cells, baked, "honey")
    theirs = bake["seconds"] / baked
    yield Result(
        f"`honey`: s a frame, here and in Blender {bake['version']}", f"{ours:.3f}, {theirs:.1f}"
    )
    yield Result("Particles: our mean, and Blender's last", f"{count:,.0f}, {bake['count']:,}")
    yield Result("Times Blender's speed", f"{theirs / ours:.0f} (at least 5)", theirs > 5 * ours)


def guided(lab: Lab) -> Iterator[Result]:
    """Only the coarse run is pushed, so the fine one would go another way by itself."""
    coarse, fine = 0.04, 0.0125
    water, rock = (
        {"box": box([0, 0, 0], [0.64, 0.8, 0.64])},
        {"box": box([1.2, 0, 0], [1.44, 0.32, 0.4])},
    )
    scene = tank([2.4, 1.6, 0.64], coarse, water, 97, solids=[rock])
    push = {
        "type": "attractor",
        "center": [3, 0.2, 0.3],
        "radius": 10,
        "strength": 2,
        "during": [1, 2],
    }
    lead = np.array([centre_of(f, coarse) for f in lab.simulate("coarse", scene, forces=[push])])
    gaps = []
    for guides in ([], [{"archive": str(lab.folder / "coarse")}]):
        shot = lab.simulate("fine", scene, spacing=fine, guides=guides)
        gaps.append(
            np.linalg.norm([centre_of(f, fine) for f in shot] - lead, axis=1).max() / (2 * coarse)
        )
    name = (
        "A dam break's centre of mass from a coarse run's, in its cells at worst: free and guided"
    )
    yield Result(name, f"{gaps[0]:.2f}, {gaps[1]:.2f} (limit 1)", gaps[1] < 1)


if __name__ == "__main__":
    CHECKS = (sheet, sheet_cost, adaptive, rayleigh, film, spin, tar, coil, honey_speed, guided)
    sys.exit(run_checks(__doc__, *CHECKS))
