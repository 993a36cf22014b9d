#!/usr/bin/python3
"""Check moving solids and rigid bodies against formulas and an experiment, with each solver.

Prints a Markdown table, and exits with 1 if a figure is out of bounds.
"""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path

import numpy as np
import yaml
from lab import Array, G, Lab, Result, run_checks, share, tank
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from shots import Frame, Scene, box, frames, log

DENSITY = 1000


def for_each_solver(
    check: Callable[[Lab, str], Iterator[Result]],
) -> Callable[[Lab], Iterator[Result]]:
    @wraps(check)
    def run(lab: Lab) -> Iterator[Result]:
        for solver in lab.solvers:
            for result in check(lab, solver):
                yield Result(f"`{solver}`: {result.name}", result.text, result.holds)

    return run


def pool(size: list[float], depth: float, spacing: float, count: int, **more: object) -> Scene:
    return tank(size, spacing, {"box": box([0, 0, 0], [size[0], depth, size[2]])}, count, **more)


def block(middle: list[float], size: list[float], **more: object) -> Scene:
    return {
        "box": box(size, size, 0.5) | {"min": [-x / 2 for x in size]},
        "translate": middle,
        **more,
    }


def ball(middle: list[float], radius: float, **more: object) -> Scene:
    return {"sphere": {"center": middle, "radius": radius}, **more}


def open_box(lab: Lab, width: float, height: float) -> str:
    """Writes a floor about the origin and four walls, of no thickness."""
    ring = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    lines = [f"v {x * width / 2} {y} {z * width / 2}" for y in (0, height) for x, z in ring]
    lines += ["f 1 2 3 4"]
    lines += [f"f {k + 1} {k + 5} {(k + 1) % 4 + 5} {(k + 1) % 4 + 1}" for k in range(4)]
    path = lab.folder / "open-box.obj"
    path.write_text("\n".join(lines) + "\n")
    return str(path)


def logged(lab: Lab, name: str, field: str) -> Array:
    """By frame, by solid that moves, and by axis."""
    entries = log(lab.folder / name, "frame")
    return np.array([[body[field] for body in entry["liquid"]["bodies"]] for entry in entries])


def none_of(name: str, count: int, whole: int) -> Result:
    return Result(name, f"{count} of {whole}", count == 0)


@for_each_solver
def cup(lab: Lab, solver: str) -> Iterator[Result]:
    width, height, start = 0.25, 0.3, [0.3, 0.2, 0.3]
    stops = [start, [0.9, 0.5, 0.3], [0.8, 0.25, 0.7], [0.3, 0.55, 0.6], [0.85, 0.3, 0.35], start]
    keyframes = [
        {"time": 2 * k, "translate": stop, "rotate": [12 * (k in (1, 3)), 50 * k, 0]}
        for k, stop in enumerate(stops)
    ]
    solid = {"mesh": open_box(lab, width, height), "keyframes": keyframes, "easing": "smooth"}
    water = {"box": box([0.18, 0.2, 0.18], [0.42, 0.35, 0.42])}
    scene = tank([1.2, 1, 1], 0.0125, water, 241, solids=[solid])
    first, *shot, last = lab.simulate("cup", scene, solver=solver)
    floors = logged(lab, "cup", "position")[:, 0, 1]
    heights = [shot[9]["position"][:, 1] - floors[10], last["position"][:, 1] - floors[-1]]
    across = np.abs(last["position"][:, [0, 2]] - [start[0], start[2]]).max(axis=1)
    held = int(((heights[1] > 0) & (across < width / math.sqrt(2))).sum())
    name = "Particles lost from a cup of no thickness, carried and tilted for 10 s"
    yield none_of(name, len(first["position"]) - held, len(first["position"]))
    yield Result(
        "Change in their mean height in it, once they have settled",
        f"{heights[1].mean() / heights[0].mean() - 1:+.1%}",
    )


@for_each_solver
def piston(lab: Lab, solver: str) -> Iterator[Result]:
    floor, face, stroke, depth = 0.6 * 0.4, 0.37 * 0.27, 0.33, 0.4
    keyframes = [{"time": 0.5, "translate": [0, 0, 0]}, {"time": 2.5, "translate": [0, stroke, 0]}]
    solid = {
        "box": box([0.11, -0.5, 0.06], [0.48, 0, 0.33]),
        "keyframes": keyframes,
        "easing": "smooth",
    }
    scene = pool([0.6, 0.8, 0.4], depth, 0.02, 97, solids=[solid])
    shot = lab.simulate("piston", scene, solver=solver)
    means = np.array([frame["position"][:, 1].mean(dtype=float) for frame in shot])
    # The liquid's moment about the floor is that of a full tank less the piston's.
    level = math.sqrt(2 * depth * means[-24:].mean() + face / floor * stroke**2)
    rise = level - math.sqrt(2 * depth * means[6:12].mean())
    yield share(
        "Rise of the level over what a piston displaces", rise * floor / (face * stroke) - 1, 0.02
    )


@for_each_solver
def paddle(lab: Lab, solver: str) -> Iterator[Result]:
    size, half = [0.8, 0.8, 0.4], np.array([0.25, 0.02, 0.12])
    solid = block([0.4, 0.3, 0.2], list(2 * half), spin=[0, 0, 1440])
    shot = list(lab.simulate("paddle", pool(size, 0.3, 0.02, 49, solids=[solid]), solver=solver))
    lost = 0
    for frame, (w, _, _, z) in zip(shot, logged(lab, "paddle", "rotation")[:, 0], strict=True):
        position, cos, sin = frame["position"], w * w - z * z, 2 * w * z
        own = (position - solid["translate"]) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        is_free = (np.abs(own) >= half).any(axis=1) & ((position >= 0) & (position <= size)).all(
            axis=1
        )
        lost = max(lost, len(shot[0]["position"]) - int(is_free.sum()))
    name = "Particles gone or inside a paddle at 4 turns a second, in the worst frame"
    yield none_of(name, lost, len(shot[0]["position"]))


@for_each_solver
def draught(lab: Lab, solver: str) -> Iterator[Result]:
    height, depth = 0.2, 0.28
    for density in (250, 500, 750):
        solid = block([0.26, depth + 0.03, 0.24], [0.33, height, 0.31], density=density)
        scene = pool([0.52, 0.6, 0.72], depth, 0.02, 121, solids=[solid])
        shot = list(lab.simulate("draught", scene, solver=solver))[-48:]
        middles = logged(lab, "draught", "position")[-48:, 0]
        levels = []
        for frame, middle in zip(shot, middles, strict=True):
            position = frame["position"]
            is_clear = np.linalg.norm((position - middle)[:, [0, 2]], axis=1) > 0.26
            levels.append(2 * position[is_clear, 1].mean(dtype=float))
        sunk = (np.mean(levels) - middles[:, 1].mean()) / height + 0.5
        name = f"Error in the draught of a block of density {density}, over its height"
        yield share(name, sunk - density / DENSITY, 0.05)


@for_each_solver
def densities(lab: Lab, solver: str) -> Iterator[Result]:
    depth, radius = 0.32, 0.1
    for density in (1, 30, 900, 1100, 7800, 50000):
        solid = ball([0.25, 0.2 if density < DENSITY else 0.45, 0.23], radius, density=density)
        scene = pool([0.52, 1.2, 0.48], depth, 0.02, 97, solids=[solid])
        shot = list(lab.simulate("densities", scene, solver=solver))
        top = max(float(np.linalg.norm(frame["velocity"], axis=1).max()) for frame in shot[-12:])
        speed = np.linalg.norm(logged(lab, "densities", "velocity")[-12:, 0], axis=1).max()
        height = logged(lab, "densities", "position")[-12:, 0, 1].mean()
        is_placed = (
            abs(height - depth) < 1.5 * radius if density < DENSITY else height < 1.1 * radius
        )
        text = f"{height:.3f} m up, at {speed:.2f} m/s; the liquid at {top:.2f} m/s"
        is_calm = max(speed, top) < 0.5 * math.sqrt(G * depth)
        yield Result(f"A ball of density {density} after 4 s", text, bool(is_placed and is_calm))


@for_each_solver
def thin(lab: Lab, solver: str) -> Iterator[Result]:
    depth, bowl = 0.32, {"mesh": open_box(lab, 0.3, 0.16), "thickness": 0.002, "density": 7800}
    rod, sheet, middle = [0.36, 0.01, 0.01], [0.28, 0.004, 0.24], [0.3, 0.18, 0.3]
    cases = [
        ("A wooden rod, half a spacing thick", block(middle, rod, density=600), True),
        ("A steel rod", block([0.3, 0.36, 0.3], rod, density=7800), False),
        ("A wooden sheet, a fifth of a spacing thick", block(middle, sheet, density=600), True),
        ("A steel sheet", block([0.3, 0.36, 0.3], sheet, density=7800, rotate=[20, 0, 0]), False),
        ("An open steel bowl", {**bowl, "translate": [0.3, 0.35, 0.3]}, True),
        ("The same bowl, flooded", {**bowl, "translate": [0.3, 0.14, 0.3]}, False),
    ]
    for name, solid, floats in cases:
        lab.simulate("thin", pool([0.6, 0.7, 0.6], depth, 0.02, 145, solids=[solid]), solver=solver)
        height = logged(lab, "thin", "position")[-12:, 0, 1].mean() / depth
        name += ", which should float" if floats else ", which should sink"
        yield Result(
            name, f"at {height:.0%} of the depth", height > 0.7 if floats else height < 0.15
        )


@for_each_solver
def resting(lab: Lab, solver: str) -> Iterator[Result]:
    depth, edge = 0.48, 0.17
    cube = [edge] * 3
    solids = [
        block([0.2, edge / 2, 0.21], cube, density=2500),
        block([0.21, 1.5 * edge, 0.2], cube, density=1500),
        ball([0.55, 0.25, 0.2], 0.1, density=100),
    ]
    joints = [{"type": "ball", "solid": 2, "anchor": [0.55, 0, 0.2]}]
    scene = pool([0.8, 0.7, 0.4], depth, 0.02, 73, solids=solids, joints=joints)
    *_, last = lab.simulate("resting", scene, solver=solver)
    speed = np.linalg.norm(last["velocity"], axis=1).max() / math.sqrt(G * depth)
    yield share("Around a sunken stack and a tethered buoy: top speed over √(g·depth)", speed, 0.05)
    lifts = logged(lab, "resting", "force")[-24:, :, 1].mean(axis=0) / (DENSITY * G)
    yield share("Error in the stack's buoyancy", lifts[:2].sum() / (2 * edge**3) - 1, 0.05)
    yield share("Error in the buoy's", lifts[2] / (4 / 3 * math.pi * 0.1**3) - 1, 0.05)


@for_each_solver
def momentum(lab: Lab, solver: str) -> Iterator[Result]:
    """The walls stand beyond the spray's reach, since they would take its momentum."""
    spacing, size = 0.02, [0.16, 0.5, 0.44]
    water = {"sphere": {"center": [0.6, 1.6, 1.6], "radius": 0.2}, "velocity": [1, 0, 0]}
    for density in (200, 1000, 5000):
        solid = block([0.99, 1.65, 1.62], size, density=density, rotate=[0, 10, 20])
        scene = tank([2.4, 3.2, 3.2], spacing, water, 16, solids=[solid], gravity=0)
        shot = lab.simulate("momentum", scene, solver=solver)
        liquid = (
            np.array([f["velocity"].sum(axis=0, dtype=float) for f in shot]) * DENSITY * spacing**3
        )
        body = logged(lab, "momentum", "velocity")[:, 0] * density * math.prod(size)
        drift = np.linalg.norm(liquid + body - liquid[0], axis=1).max() / liquid[0, 0]
        name = f"Drift of momentum as a weightless drop gives {body[-1, 0] / liquid[0, 0]:.0%}"
        yield share(f"{name} of its own to a block of density {density}", drift, 0.01)


def first_swing(times: Array, heights: Array) -> tuple[float, float]:
    """The time of the first crest after the release, and the height of the trough before it."""

    def vertex(i: int) -> tuple[float, float]:
        curve = np.polyfit(times[i - 2 : i + 3], heights[i - 2 : i + 3], 2)
        time = -curve[1] / (2 * curve[0])
        return float(time), float(np.polyval(curve, time))

    trough = int(np.argmin(np.where(times < 1, heights, np.inf)))
    crest = int(np.argmax(np.where((times > times[trough]) & (times < 1.5), heights, -np.inf)))
    return vertex(crest)[0], vertex(trough)[1]


def kramer(lab: Lab) -> Iterator[Result]:
    """The basin was 0.9 m deep, and far wider. These waves do not feel a floor at 0.6 m."""
    radius, mass, drop, period, depth, fps = 0.15, 7.056, 0.09, 0.7561, 0.6, 50
    measured_times, measured = lab.table("kramer_2021_sphere_heave_H0_0.3D.csv").T[:2]
    true_period, true_trough = first_swing(measured_times, measured)
    figure = Figure(figsize=(5, 3.2), layout="constrained")
    axes = figure.add_subplot(xlabel="t / 0.7561 s", ylabel="heave / drop height", xlim=(0, 2.1))
    axes.plot(measured_times, measured, "ko", markersize=3, label="Kramer et al. 2021")
    solid = ball([0.9, depth + drop, 0.9], radius, density=mass / (4 / 3 * math.pi * radius**3))
    for solver in lab.solvers:
        scene = pool([1.8, 1, 1.8], depth, 0.02, 81, solids=[solid], fps=fps)
        lab.simulate("kramer", scene, solver=solver)
        heights = (logged(lab, "kramer", "position")[:, 0, 1] - depth) / drop
        times = np.arange(len(heights)) / fps / period
        axes.plot(times, heights, label=solver)
        found, trough = first_swing(times, heights)
        yield share(f"`{solver}`: Kramer's sphere, first period", found / true_period - 1, 0.05)
        yield share(
            f"`{solver}`: its first trough, over the drop height", trough - true_trough, 0.15
        )
    axes.legend()
    figure.savefig(lab.pictures / "kramer.png", dpi=90)


def spindrift(
    lab: Lab, *words: object, lanes: str | None = None
) -> subprocess.CompletedProcess[str]:
    environment = os.environ | ({"SPINDRIFT_LANES": lanes} if lanes else {})
    command = [str(word) for word in (lab.command, *words)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def run_liquid(
    lab: Lab, scene: object, archive: Path, *options: str, lanes: str | None = None
) -> None:
    words = ("run", scene, "-o", archive, "--stages", "liquid", "--quiet", *options)
    spindrift(lab, *words, lanes=lanes).check_returncode()


@for_each_solver
def bits(lab: Lab, solver: str) -> Iterator[Result]:
    solids = [
        block([0.14, 0.2, 0.2], [0.04, 0.24, 0.2], spin=[0, 0, 300]),
        ball([0.45, 0.26, 0.1], 0.07, density=300),
        block([0.4, 0.07, 0.28], [0.12] * 3, density=3000),
        {"mesh": open_box(lab, 0.2, 0.12), "translate": [0.66, 0.24, 0.2], "density": 900},
    ]
    lab.simulate("bits", pool([0.8, 0.5, 0.4], 0.2, 0.02, 12, solids=solids), solver=solver)
    scene = lab.folder / "bits.json"
    narrow, resumed = lab.folder / f"narrow-{solver}", lab.folder / f"resumed-{solver}"
    run_liquid(lab, scene, narrow, lanes="1")
    run_liquid(lab, scene, resumed, "--frames", "1-6")
    run_liquid(lab, scene, resumed)
    for name, archive in (("at one lane", narrow), ("after a resume", resumed)):
        is_same = spindrift(lab, "diff", lab.folder / "bits", archive).returncode == 0
        yield Result(f"Bits {name}", "the same" if is_same else "different", is_same)


def substep_seconds(archive: Path) -> list[float]:
    return [e["liquid"]["seconds"] / e["liquid"]["substeps"] for e in log(archive, "frame")[2:]]


@for_each_solver
def cost(lab: Lab, solver: str) -> Iterator[Result]:
    """Against the same scene with its bodies fixed where they have come to be.

    Each frame counts with its best time, of runs that take turns.
    """
    options = ("--frames", "1-48", "--set", f"liquid.solver={solver}")
    free, fixed = lab.folder / f"free-{solver}", lab.folder / f"fixed-{solver}"
    run_liquid(lab, "floaters", free, *options)
    solids = yaml.safe_load(spindrift(lab, "scenes", "floaters").stdout)["solids"]
    for solid, place in zip(solids, logged(lab, free.name, "position")[-1], strict=True):
        del solid["density"]
        solid["translate"] = list(place)
    times = []
    for _ in range(7 if solver == "flip" else 1):
        for archive, given in ((free, ()), (fixed, ("--set", f"solids={json.dumps(solids)}"))):
            shutil.rmtree(archive, ignore_errors=True)
            run_liquid(lab, "floaters", archive, *options, *given)
            times.append(substep_seconds(archive))
    more = float(np.median(np.min(times[::2], axis=0)) / np.median(np.min(times[1::2], axis=0))) - 1
    yield Result(
        "Time that coupling adds to a substep of `floaters`",
        f"{more:+.1%} (limit 10%)",
        more <= 0.1,
    )


RESAMPLING = ("sph_add_skin_normals", "sph_sink_skin", "sph_count_scanlines", "sph_lay_scanlines")


def area_of(mesh: Frame) -> float:
    a, b, c = mesh["position"][mesh["triangles"]].transpose(1, 0, 2)
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def are_over(points: Array, mesh: Frame) -> Array:
    found = np.zeros(len(points), bool)
    for corners in mesh["position"][mesh["triangles"]]:
        found |= Outline(corners[:, [0, 2]]).contains_points(points[:, [0, 2]]) & (
            points[:, 1] > corners[:, 1].min()
        )
    return found


def count_spilt(archive: Path, ids: Array, rim: float) -> int:
    """Those that were above the rim just before or after they first left the cloth's outline."""
    heights, spilt = dict.fromkeys(ids.tolist(), -math.inf), 0
    for liquid, cloth in zip(frames(archive, "liquid"), frames(archive, "solids"), strict=True):
        if not (rows := np.isin(liquid["id"], list(heights))).any():
            continue
        points = liquid["position"][rows]
        for name, height, is_held in zip(
            liquid["id"][rows].tolist(), points[:, 1], are_over(points, cloth), strict=True
        ):
            if is_held:
                heights[name] = height
            else:
                spilt += int(max(heights.pop(name), height) > rim)
    return spilt


def bag(lab: Lab) -> Iterator[Result]:
    """What the bag holds lies above the cloth, so a ray down from it meets that."""
    archive = lab.folder / "bag"
    run_liquid(lab, "cloth-bag", archive)
    slack, *_, full = frames(archive, "solids")
    *_, liquid = frames(archive, "liquid")
    stretch = area_of(full) / area_of(slack)
    name = "`cloth-bag`: its area at the end, over that at rest"
    yield Result(name, f"{stretch:.2f}", stretch >= 2)
    lost, count = liquid["id"][~are_over(liquid["position"], full)], len(liquid["id"])
    spilt = count_spilt(archive, lost, slack["position"][:, 1].max())
    yield none_of("Particles that have leaked through it", len(lost) - spilt, count)
    yield none_of("Particles that have splashed over its rim", spilt, count)
    kernels = log(archive, "end")[0]["kernels"]
    whole = sum(entry["liquid"]["seconds"] for entry in log(archive, "frame"))
    spent = sum(kernels[name]["seconds"] for name in RESAMPLING if name in kernels)
    yield share("Its time in resampling", spent / whole, 0.05)


if __name__ == "__main__":
    CHECKS = (cup, piston, paddle, draught, densities, thin, resting, momentum, kramer, bits)
    sys.exit(run_checks(__doc__, *CHECKS, cost, bag, solvers="flip,dfsph"))
