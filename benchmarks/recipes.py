#!/usr/bin/python3
"""Runs the recipes of docs/recipes.md as written, and renders the exported shot.

It also reads the meshes and particles with Blender's own importers, and compares them with h5py's.
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
from PIL import Image
from shots import ROOT, add_command_option

FRAME = 16
IMPORTS = [("surface", "ply"), ("surface", "obj"), ("surface", "stl"), ("whitewater", "ply")]


def blocks(heading: str, language: str) -> str:
    """The code of one language under a heading of the page."""
    sections = re.split(r"^## ", (ROOT / "docs" / "recipes.md").read_text(), flags=re.MULTILINE)
    section = next(text for text in sections if text.startswith(heading))
    return "".join(re.findall(rf"```{language}\n(.*?)```", section, flags=re.DOTALL))


def run(*words: str) -> None:
    subprocess.run(words, check=True)


def check_import(layer: str, extension: str) -> None:
    found = np.load(f"{layer}.{extension}.npz")
    with h5py.File(f"shot/{layer}/{layer}.{FRAME:04}.hdf") as frame:
        got, wanted = found["position"], frame["position"][...]
        if "triangles" in frame:
            got, wanted = got[found["corners"]], wanted[frame["triangles"][...].ravel()]
    if not np.array_equal(got, wanted):
        sys.exit(f"Blender reads other values from {layer}.{extension}")
    print(f"Blender reads {layer}.{extension} exactly: {len(found['position'])} vertices")


def join_pictures(path: Path) -> None:
    sharp, blurred = (np.array(Image.open(f"{name}.png").convert("RGB")) for name in ("off", "on"))
    changed = np.mean(np.abs(sharp.astype(int) - blurred).max(-1) > 16)
    print(f"Motion blur changes {changed:.0%} of the pixels")
    if changed < 0.01:
        sys.exit("Cycles did not use the velocities")
    Image.fromarray(np.hstack([sharp, blurred])).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--work", type=Path, default=ROOT / "out" / "recipes")
    parser.add_argument("--picture", type=Path, default=ROOT / "docs" / "images" / "blender.png")
    parser.add_argument("--pvpython", help="ParaView's Python, to run that recipe too")
    given = parser.parse_args()
    picture = given.picture.resolve()
    os.environ["PATH"] = f"{given.command.resolve().parent}:{os.environ['PATH']}"
    given.work.mkdir(parents=True, exist_ok=True)
    os.chdir(given.work)
    os.environ["PWD"] = os.getcwd()  # Blender starts relative paths there
    for heading in ("# Recipes", "Blender", "Houdini", "ParaView"):
        run("sh", "-ec", blocks(heading, "sh"))
    run(sys.executable, "-c", blocks("h5py", "python"))
    if given.pvpython:
        Path("series.py").write_text(blocks("ParaView", "python"))
        run(given.pvpython, "series.py")
    names = [f"{layer}.{extension}" for layer, extension in IMPORTS]
    for (layer, _), name in zip(IMPORTS, names, strict=True):
        run(
            "spindrift", "export", "shot", f"--layer={layer}", f"--frames={FRAME}", "-q", "-o", name
        )
    Path("load.py").write_text(blocks("Blender", "python"))
    scripts = ["-P", "load.py", "-P", str(ROOT / "benchmarks" / "blender_shot.py")]
    blender = ["blender", "-b", "--factory-startup", "--python-exit-code", "1", *scripts]
    with Path("blender.log").open("w") as log:
        if subprocess.run([*blender, "--", str(FRAME), *names], stdout=log).returncode:
            sys.exit(f"Blender failed; see {Path(log.name).resolve()}")
    for layer, extension in IMPORTS:
        check_import(layer, extension)
    join_pictures(picture)


if __name__ == "__main__":
    main()
