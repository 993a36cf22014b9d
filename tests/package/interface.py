"""interface.py PREFIX: the header only adds to the interface that interface.txt records.

With --record in place of PREFIX, it writes that file from include/spindrift.h.
"""

import re
import sys
from pathlib import Path

RECORD = Path(__file__).with_name("interface.txt")


def declarations(header: Path) -> list[str]:
    """One line for each function, callback and handle, and for each numbered field and value."""
    code = re.sub(r"//.*|^#.*|extern \"C\" \{", "", header.read_text(), flags=re.MULTILINE)
    code = " ".join(code.replace("SPINDRIFT_API", "").split())
    body = r"typedef (struct|enum) (\w+) \{(.*?)\} \w+;"
    lines = []
    for kind, name, members in re.findall(body, code):
        parts = members.replace(",", ";" if kind == "enum" else ",").split(";")
        named = [part.strip() for part in parts if part.strip()]
        lines += [f"{name} {place}: {part}" for place, part in enumerate(named)]
        if name == "spindrift_error":  # programs allocate it, so it may not grow
            lines.append(f"{name} has {len(named)} fields")
    rest = re.sub(body, "", code).split(";")[:-1]
    return lines + [re.sub(r" ?\b\w+(?=,|\)$)(?<!\(void)", "", part.strip()) for part in rest]


def main(argument: str) -> None:
    if argument == "--record":
        lines = declarations(Path(__file__).parents[2] / "include/spindrift.h")
        RECORD.write_text("".join(f"{line}\n" for line in lines))
        return
    now = declarations(Path(argument) / "include/spindrift.h")
    broken = [line for line in RECORD.read_text().splitlines() if line not in now]
    assert not broken, f"programs that are already built rely on: {broken}"


if __name__ == "__main__":
    main(sys.argv[1])
