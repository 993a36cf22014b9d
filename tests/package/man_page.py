"""man_page.py PREFIX: two formatters find no fault in the page, and it shows all help verbatim."""

import gzip
import re
import subprocess
import sys
from pathlib import Path


def run(*command: str | Path, page: bytes = b"") -> str:
    done = subprocess.run(command, input=page, capture_output=True, check=False)
    assert done.returncode == 0 and not done.stderr, (command, done.stdout[:2000], done.stderr)
    return done.stdout.decode()


def main(prefix: Path) -> None:
    program = prefix / "bin/spindrift"
    page = gzip.decompress((prefix / "share/man/man1/spindrift.1.gz").read_bytes())
    assert not run("mandoc", "-T", "lint", "-W", "warning", page=page)
    assert not run("groff", "-man", "-t", "-ww", "-z", "-Tutf8", page=page)
    shown = run("mandoc", "-T", "utf8", "-O", "width=1000", page=page)
    shown = " ".join(re.sub(".\b", "", shown).split())

    commands = re.findall(r"^  (\w+) ", run(program, "--help"), re.MULTILINE)
    assert {"run", "generate"} <= set(commands)
    expected = [f"spindrift {name}" for name in commands] + run(program, "scenes").splitlines()
    for name in commands:
        lines = run(program, name, "--help").splitlines()
        expected += [line.removeprefix("Usage: ") for line in lines if line != "Options:"]
    for line in run(program, "keys").splitlines():
        expected += [line] if line[0] == " " else line.removesuffix(", required").split(": ", 1)
    missing = [line for line in expected if " ".join(line.split()) not in shown]
    assert not missing, missing[:10]


if __name__ == "__main__":
    main(Path(sys.argv[1]))
