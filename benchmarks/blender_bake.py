"""Runs inside Blender: bakes the dam break on default settings, or a thread of honey, and times it.

blender -b -P blender_bake.py -- FOLDER RESOLUTION FRAMES liquid|whitewater|honey
The times and counts go to FOLDER/result.json.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import bpy


def add_cuboid(size: tuple[float, float, float], role: str) -> Any:
    """A box with a corner at the origin; gives its fluid modifier."""
    bpy.ops.mesh.primitive_cube_add(size=1, location=[side / 2 for side in size], scale=size)
    fluid = bpy.context.object.modifiers.new(role, "FLUID")
    fluid.fluid_type = role
    return fluid


def seconds_for(bake: Any) -> float:
    begun = time.perf_counter()
    if "FINISHED" not in bake():
        raise RuntimeError("Blender did not finish the bake")
    return time.perf_counter() - begun


def count_particles(frame: int, of_liquid: bool) -> int:
    bpy.context.scene.frame_set(frame)
    tank = bpy.context.object.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return sum(
        len(system.particles)
        for system in tank.particle_systems
        if (system.name == "Liquid") == of_liquid
    )


def pour_honey() -> Any:
    """As the built-in scene, with z up. Gives the domain's settings."""
    bpy.context.scene.render.fps = 48
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.006, location=(0.05, 0.05, 0.14))
    fluid = bpy.context.object.modifiers.new("FLOW", "FLUID")
    fluid.fluid_type = "FLOW"
    nozzle = fluid.flow_settings
    nozzle.flow_type, nozzle.flow_behavior = "LIQUID", "INFLOW"
    nozzle.use_initial_velocity, nozzle.velocity_coord = True, (0, 0, -0.15)
    tank = add_cuboid((0.1, 0.1, 0.15), "DOMAIN").domain_settings
    tank.use_viscosity = True
    return tank


def break_dam() -> Any:
    water = add_cuboid((1, 1, 1), "FLOW").flow_settings
    water.flow_type, water.flow_behavior = "LIQUID", "GEOMETRY"
    return add_cuboid((3, 1, 2), "DOMAIN").domain_settings


def main(folder: str, resolution: str, frames: str, what: str) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.frame_end = int(frames)
    tank = pour_honey() if what == "honey" else break_dam()
    tank.domain_type = "LIQUID"
    tank.cache_type, tank.cache_directory, tank.cache_frame_end = "MODULAR", folder, int(frames)
    tank.resolution_max, tank.use_mesh = int(resolution), False
    # Whitewater is baked from a resumable cache, which takes longer to write than the default.
    whitewater = what == "whitewater"
    tank.cache_resumable = whitewater
    tank.use_spray_particles = tank.use_foam_particles = tank.use_bubble_particles = whitewater
    result: dict[str, Any] = {"version": bpy.app.version_string}
    result["seconds"] = seconds_for(bpy.ops.fluid.bake_data)
    if whitewater:
        result["seconds"] = seconds_for(bpy.ops.fluid.bake_particles)
        result["counts"] = [count_particles(frame + 1, False) for frame in range(int(frames))]
    if what == "honey":
        result["count"] = count_particles(int(frames), True)
    (Path(folder) / "result.json").write_text(json.dumps(result))


main(*sys.argv[sys.argv.index("--") + 1 :])
