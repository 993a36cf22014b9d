"""schema.py PREFIX SCENE...: an independent validator, given our schema, agrees with our parser."""

import ctypes
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jsonschema
import yaml

Schema = dict[str, Any]
# What the parser says of one key. Its other refusals are of keys that do not fit together.
KEY_FAULT = re.compile(r": (cannot use |unknown key|this key is required|the value is missing)")
ODD_VALUES: list[Any] = [
    *(None, True, -1, 0, 1, 2, 0.5, 1e39, "", "a word", "Yes", "5-9", "64x36", {"a": 1}),
    *([], [1], [20, 30], [1, 1, 1], [1, 1, "a"], [1, 1, 1, 1], [[0, 0, 0], [1, 1, 1]], [[1, 1]]),
]
# Without a shape, the parser would stop before it came to an item's other keys.
SHAPE = {"box": {"min": [0, 0, 0], "max": [1, 1, 1]}}


class Error(ctypes.Structure):
    _fields_ = (("status", ctypes.c_int), ("message", ctypes.c_char * 2048))


def parser_refusal(library: ctypes.CDLL, scene: Any) -> str:
    handle, error = ctypes.c_void_p(), Error()
    text, report = json.dumps(scene).encode(), ctypes.byref(error)
    failed = library.spindrift_scene_parse(text, ctypes.byref(handle), report)
    failed = failed or library.spindrift_scene_check(handle, report)
    library.spindrift_scene_free(handle)
    return str(error.message.decode()) if failed else ""


def values_near(form: Schema) -> Iterator[Any]:
    """Values at and just past each bound of one way to write a key; first, one that is right."""
    for choice in form.get("enum", []):
        yield from (choice, choice.upper(), choice + "x")
    if "minimum" in form and "pattern" not in form:
        low, high = form["minimum"], form["maximum"]
        step = 1 if form["type"] == "integer" else 1e-3
        yield from (min(max(1, low), high), low, high)
        yield from (low - step * max(1, abs(low)), high + step * max(1, abs(high)))
    if "items" in form:
        for inner in form["items"].get("anyOf", [form["items"]]):
            yield from ([value] * form.get("minItems", 1) for value in values_near(inner))


def least(schema: Schema) -> Any:
    """A right value with only the keys that are required."""
    if "anyOf" in schema:
        return next(values_near(schema["anyOf"][0]), "word")
    if "items" in schema:
        return [least(schema["items"])]
    found = {name: least(schema["properties"][name]) for name in schema.get("required", [])}
    if {"min", "max"} <= found.keys():
        found["min"] = [0] * len(found["min"])
    return found


def trials(schema: Schema, path: str, seen: set[str]) -> Iterator[tuple[str, Any]]:
    """Values for `schema` that each try one key, with its name."""
    if "anyOf" in schema:
        forms = json.dumps(schema["anyOf"])
        near = [value for form in schema["anyOf"] for value in values_near(form)]
        kind = re.sub(r'imum": [^,}]+', "", forms)
        yield from ((path, value) for value in (near or [None]) + ODD_VALUES * (kind not in seen))
        seen.add(kind)
        return
    whole: list[Any] = [None, 1, [], {}, {"misspelt": 1}]
    yield from ((path, value) for value in whole)
    if "items" in schema:
        yield from ((at, [value]) for at, value in trials(schema["items"], path + "[]", seen))
        return
    base = least(schema)
    for name in base:
        yield path, {other: value for other, value in base.items() if other != name}
    shape = SHAPE if {"box", "sphere"} <= schema["properties"].keys() else {}
    for name, inner in schema["properties"].items():
        for at, value in trials(inner, f"{path}.{name}".lstrip("."), seen):
            yield at, {**base, **shape, name: value}


def main(prefix: Path, archived: list[str]) -> None:
    def spindrift(*words: str) -> str:
        return subprocess.check_output([prefix / "bin/spindrift", *words], text=True)

    schema = json.loads((prefix / "share/spindrift/scene.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    names = [line.split()[0] for line in spindrift("scenes").splitlines()]
    scenes = [spindrift("scenes", name) for name in names] + [Path(p).read_text() for p in archived]
    for scene in scenes:
        validator.validate(yaml.safe_load(scene))

    library = ctypes.CDLL(str(next(prefix.rglob("libspindrift.so"))))
    tried, refused, quarrels = set(), set(), []
    for path, scene in trials(schema, "", set()):
        refusal, is_valid = parser_refusal(library, scene), validator.is_valid(scene)
        tried.add(path.removesuffix("[]"))
        if KEY_FAULT.search(refusal) and not is_valid:
            refused.add(path)
        elif KEY_FAULT.search(refusal) if is_valid else not refusal:
            quarrels.append(f"{json.dumps(scene)}: {refusal or 'only the schema refuses it'}")
    assert not quarrels, "\n".join(quarrels[:30])
    keys = set(re.findall(r"^(\S+): ", spindrift("keys"), re.MULTILINE))
    assert tried - {""} == keys, tried ^ keys
    assert len(refused) > 0.9 * len(keys), f"few keys were put to the test: {keys - refused}"


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
