"""Exports layers in every format, and reads them back with software that is not Spindrift's.

read_back.py ARCHIVE FOLDER LAYER[:KINDS[:UP]]...
What each file should hold is worked out here, from the archive as h5py reads it.
"""

import csv
import gzip
import subprocess
import sys
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import h5py
import meshio
import numpy as np
import pysplashsurf
from pxr import Usd, UsdGeom
from pysplashsurf.bgeo import readbgeo_to_meshio
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOLegacy import vtkPolyDataReader
from vtkmodules.vtkIOPLY import vtkPLYReader

Arrays = dict[str, Any]
MESHES = ("surface", "solids", "ocean")
OCEAN = ("height", "bed", "flow_a", "flow_b")
KINDS = {
    "liquid": ["particles"],
    "splash": ["coarse", "bulk", "ballistic", "impact"],
    "whitewater": ["spray", "foam", "bubble", "mist"],
}
VECTORS = {"position": "", "velocity": "v", "normal": "n"}


def datasets(group: Any) -> Arrays:
    return {name: data[...] for name, data in group.items() if isinstance(data, h5py.Dataset)}


def particles_of(file: Any, layer: str, kinds: list[str]) -> Arrays:
    rows, spacing = datasets(file), file.attrs["spacing"]
    kind = rows.get("kind", rows.get("state", np.zeros(len(rows["position"]))))
    kept = np.isin(kind, [i for i, name in enumerate(KINDS[layer]) if name in kinds or not kinds])
    rows = {name: data[kept] for name, data in rows.items()}
    if "deep" in file and ("deep" in kinds or not kinds):
        deep = datasets(file["deep"])
        count = len(deep["position"])
        rows["deep"], deep["deep"] = np.zeros(kept.sum(), "u1"), np.ones(count, "u1")
        for name, data in rows.items():
            absent = np.full(count, spacing**3 if name == "volume" else 0, data.dtype)
            rows[name] = np.concatenate([data, deep.get(name, absent)])
    volume = rows.get("volume", np.full(len(rows["position"]), spacing**3))
    rows.setdefault("radius", (np.cbrt(volume.astype("f8")) / 2).astype("f4"))
    return rows


def ocean_of(file: Any) -> Arrays:
    height, bed, *flow = (file[name][...].astype("f8") for name in OCEAN)
    cell, up, depth = file.attrs["cell"], file.attrs["up"], np.maximum(height - bed, 0)
    order = [0, 1, 2] if up == b"z" else [0, 2, 1]
    level = [
        file.attrs["origin"][k] + (i + 0.5) * cell for k, i in enumerate(np.indices(bed.shape))
    ]
    slope = np.gradient(height, cell)
    rise = sum(flow[k] * slope[k] - np.gradient(depth * flow[k], cell, axis=k) for k in (0, 1))
    normal = np.stack([-slope[0], -slope[1], np.ones_like(bed)], -1)
    vectors = {
        "position": np.stack([*level, height], -1),
        "velocity": np.stack([*flow, np.where(depth > 0, rise, 0)], -1),
        "normal": normal / np.linalg.norm(normal, axis=-1, keepdims=True),
    }
    index = np.arange(bed.size).reshape(bed.shape)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    corners = [a, b, c, a, c, d] if up == b"z" else [a, d, c, a, c, b]
    mesh = {name: data.reshape(-1, 3)[:, order].astype("f4") for name, data in vectors.items()}
    return mesh | {"depth": depth.ravel(), "triangles": np.stack(corners, -1).reshape(-1, 3)}


def expected(file: Any, layer: str, kinds: list[str], up: str) -> Arrays:
    if layer in MESHES:
        rows = ocean_of(file) if layer == "ocean" else datasets(file)
    else:
        rows = particles_of(file, layer, kinds)
    if up != file.attrs["up"].decode():
        for name in VECTORS.keys() & rows.keys():
            x, y, z = rows[name].T
            rows[name] = np.stack([x, -z, y] if up == "z" else [x, z, -y], -1)
    return rows


def join_parts(found: Arrays) -> Arrays:
    for name, prefix in VECTORS.items():
        if prefix + "x" in found:
            found[name] = np.stack([found.pop(prefix + axis) for axis in "xyz"], -1)
    return found


def join_ids(found: Arrays) -> Arrays:
    if "id_high" in found:
        low, high = (found.pop(name).astype("u4").astype("u8") for name in ("id", "id_high"))
        found["id"] = high << np.uint64(32) | (low ^ high)
    return found


def read_usd(path: Path, header: Arrays) -> Arrays:
    stage = Usd.Stage.Open(str(path))
    prim, time = stage.GetDefaultPrim(), int(header["frame"])
    assert UsdGeom.GetStageUpAxis(stage) == header["up"].upper()
    assert UsdGeom.GetStageMetersPerUnit(stage) == 1
    assert stage.GetTimeCodesPerSecond() == stage.GetFramesPerSecond() == header["fps"]
    assert stage.GetStartTimeCode() <= time <= stage.GetEndTimeCode()
    names = {"points": "position", "velocities": "velocity", "normals": "normal", "ids": "id"}
    found = {}
    for attribute in prim.GetAuthoredAttributes():
        name = attribute.GetBaseName()
        if attribute.Get(time) is not None:
            found[names.get(name, name)] = np.array(attribute.Get(time))
        if attribute.GetNamespace() == "primvars":
            assert UsdGeom.Primvar(attribute).GetInterpolation() == "vertex"
    extent = found.pop("extent")
    if prim.IsA(UsdGeom.Mesh):
        assert found.pop("subdivisionScheme") == "none"
        counts, found["triangles"] = found.pop("faceVertexCounts"), found.pop("faceVertexIndices")
        assert list(counts) == [3] * (len(found["triangles"]) // 3)
    else:
        assert prim.IsA(UsdGeom.Points)
        found["radius"] = found.pop("widths") / 2
    if len(found["position"]):
        margin = found["radius"].max() if "radius" in found else 0
        box = [found["position"].min(0) - margin, found["position"].max(0) + margin]
        assert np.allclose(extent, box)
        later = UsdGeom.PointBased(prim).ComputePointsAtTime(time + 0.25, time)
        blurred = found["position"] + found["velocity"] * 0.25 / header["fps"]
        assert np.allclose(later, blurred, atol=1e-5), "USD does not move it by its velocities"
    return found | ({"id": found["id"].astype("u8")} if "id" in found else {})


def read_with_vtk(reader: Any, path: Path) -> Arrays:
    complaints = []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda _, kind: complaints.append(kind))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints, f"VTK complains of {path}"
    data = reader.GetOutput()
    if data.GetNumberOfPoints() == 0:
        return {"position": np.zeros(0)}
    arrays = [
        data.GetPointData().GetArray(i) for i in range(data.GetPointData().GetNumberOfArrays())
    ]
    found = {a.GetName().replace("Normals", "normal"): vtk_to_numpy(a) for a in arrays}
    if data.GetNumberOfPolys():
        found["triangles"] = vtk_to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    elif path.suffix == ".vtk":
        assert data.GetNumberOfVerts() == data.GetNumberOfPoints()
    return found | {"position": vtk_to_numpy(data.GetPoints().GetData())}


def read_ply(path: Path) -> Arrays:
    """VTK reads positions, normals and faces, and meshio every property."""
    found = read_with_vtk(vtkPLYReader(), path)
    return join_ids(join_parts(dict(meshio.read(path).point_data))) | found


def read_bgeo(path: Path) -> Arrays:
    """splashsurf's own reader gives positions. Its Python one gives the rest, from gzip alone."""
    zipped, converted = path.with_suffix(".gz"), path.with_suffix(".json")
    zipped.write_bytes(gzip.compress(path.read_bytes(), 1))
    names = {"v": "velocity", "life": "lifetime", "pscale": "radius"}
    found = {names.get(k, k): data for k, data in readbgeo_to_meshio(zipped).point_data.items()}
    words = ["convert", "--quiet", "--particles", str(path), "-o", str(converted), "--overwrite"]
    # It runs only once in a process.
    reader = get_context("fork").Process(target=pysplashsurf.run_splashsurf, args=[["", *words]])
    reader.start()
    reader.join()
    assert reader.exitcode == 0, f"splashsurf refuses {path}"
    numbers = converted.read_text().replace("[", " ").replace("]", " ").replace(",", " ").split()
    return join_ids(found) | {"position": np.array(numbers, "f4")}


def read_csv(path: Path) -> Arrays:
    with path.open(newline="") as file:
        names, *rows = csv.reader(file)
    columns = {name: [row[k] for row in rows] for k, name in enumerate(names)}
    ids = {"id": np.array([int(word) for word in columns.pop("id")], "u8")} if "id" in names else {}
    return join_parts({name: np.array(words, "f4") for name, words in columns.items()}) | ids


def by_corner(mesh: Arrays, names: set[str]) -> Arrays:
    """For formats whose readers number the vertices in their own way."""
    return {name: mesh[name][mesh.get("triangles", [])] for name in names & mesh.keys()}


def compare(found: Arrays, wanted: Arrays, path: Path) -> None:
    if len(wanted["position"]) == 0:
        assert all(np.size(data) == 0 for data in found.values()), f"{path} is not empty"
        return
    assert found.keys() == wanted.keys(), f"{path} has {sorted(found)}, not {sorted(wanted)}"
    for name, data in wanted.items():
        got = np.reshape(found[name], data.shape)
        is_derived = "ocean" in path.name and name not in ("position", "triangles")
        same = np.allclose(got, data, 1e-6, 1e-6) if is_derived else np.array_equal(got, data)
        assert same, f"{path}: {name} differs"


def check_file(path: Path, wanted: Arrays, header: Arrays) -> None:
    readers: dict[str, Callable[[Path], Arrays]] = {
        ".bgeo": read_bgeo,
        ".ply": read_ply,
        ".csv": read_csv,
        ".vtk": lambda path: read_with_vtk(vtkPolyDataReader(), path),
    }
    if path.suffix in readers:
        compare(readers[path.suffix](path), wanted, path)
    elif path.suffix in (".obj", ".stl"):
        reader = vtkOBJReader() if path.suffix == ".obj" else vtkSTLReader()
        if path.suffix == ".stl":
            reader.MergingOff()
        names = {"position", "normal"} if path.suffix == ".obj" else {"position"}
        compare(by_corner(read_with_vtk(reader, path), names), by_corner(wanted, names), path)
    else:
        compare(read_usd(path, header), wanted, path)
        sequence = path.with_name(path.name.split(".")[0] + ".usda")
        compare(read_usd(sequence, header), wanted, sequence)


def check_layer(archive: Path, folder: Path, layer: str, kinds: str = "", up: str = "") -> int:
    own = ["obj", "stl"] if layer in MESHES else ["bgeo", "csv"]
    extensions = ["usdc", "usda", "ply", "vtk", *own]
    options = (["--kinds", kinds] if kinds else []) + (["--up", up] if up else [])
    for extension in extensions:
        pattern = folder / extension / f"{layer}.####.{extension}"
        export = ["spindrift", "export", str(archive), "--layer", layer, "-o", str(pattern), "-q"]
        subprocess.run(export + options, check=True)
    frames = sorted((archive / layer).glob("*.hdf"))
    for frame in frames:
        with h5py.File(frame) as file:
            header = dict(file.attrs) | {"up": up or file.attrs["up"].decode()}
            wanted = expected(file, layer, kinds.split(",") if kinds else [], header["up"])
        for extension in extensions:
            check_file(folder / extension / f"{frame.stem}.{extension}", wanted, header)
    return len(frames) * len(extensions)


def main(archive: str, folder: str, *cases: str) -> None:
    checked = sum(
        check_layer(Path(archive), Path(folder) / str(i), *case.split(":"))
        for i, case in enumerate(cases)
    )
    print(f"{checked} files match")


if __name__ == "__main__":
    main(*sys.argv[1:])
