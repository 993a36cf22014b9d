"""completion.py PREFIX: presses Tab in real shells, and sees which words the command would get."""

import os
import pty
import re
import select
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

# What is typed, and the words that it must become.
CASES = [
    ("ver\t", ["verify"]),
    ("help dev\t", ["help", "devices"]),
    ("generate sc\t", ["generate", "schema"]),
    ("scenes two-l\t", ["scenes", "two-liquids"]),
    ("run dam-b\t--overw\t", ["run", "dam-break", "--overwrite"]),
    ("run my\t-o a\t", ["run", "my scene.yaml", "-o", "a shot"]),
    ("run x --output=a\t", ["run", "x", "--output=a shot"]),
    ("run x --device g\t", ["run", "x", "--device", "gpu"]),
    ("run x --stages liq\t,wh\t", ["run", "x", "--stages", "liquid,whitewater"]),
    ("run x --set liq\tsolv\tdf\t", ["run", "x", "--set", "liquid.solver=dfsph"]),
    ("run x --set=archive.comp\tt\t", ["run", "x", "--set=archive.compress=true"]),
    ("run x --set sol\tsph\trad\t2", ["run", "x", "--set", "solids.0.sphere.radius=2"]),
    ("run x --set solids.12.mesh=my\t", ["run", "x", "--set", "solids.12.mesh=my scene.yaml"]),
    ("run 'a b' --set up=z --qu\t", ["run", "a b", "--set", "up=z", "--quiet"]),
    ("export a\t --layer whi\t--up z", ["export", "a shot", "--layer", "whitewater", "--up", "z"]),
    ("run x --frames ca\t", ["run", "x", "--frames", "ca"]),
]
# After the line is completed, Ctrl-A puts `show` before it, which prints its words.
SHELLS = {
    "bash": (
        ["bash", "--norc", "--noprofile", "-i"],
        "source {share}/bash-completion/completions/spindrift",
    ),
    "zsh": (
        ["zsh", "-f", "-i"],
        "bindkey -e; fpath=({share}/zsh/*(/) $fpath); autoload compinit; compinit -u -D",
    ),
}


def type_line(terminal: int, keys: str) -> list[str]:
    os.write(terminal, f"spindrift {keys}\x01show \n".encode())
    seen = ""
    while not (found := re.search(r"<spindrift>(.*)<end>", seen)):
        assert select.select([terminal], [], [], 120)[0], f"no answer to {keys!r}: {seen!r}"
        seen += os.read(terminal, 65536).decode(errors="replace")
    return [word.rstrip("/") for word in re.findall(r"<(.*?)>", found[1])]


def check_shell(name: str, prefix: Path) -> None:
    command, setup = SHELLS[name]
    child, terminal = pty.fork()
    if child == 0:
        os.execvp(command[0], command)
    try:
        setup = setup.format(share=shlex.quote(str(prefix / "share")))
        os.write(terminal, f"unset HISTFILE; {setup}\n".encode())
        os.write(terminal, b"show() { printf '<%s>' \"$@\" end; echo; }\n")
        for keys, words in CASES:
            got = type_line(terminal, keys)
            assert got == words, f"{name}: {keys!r} became {got}"
    finally:
        os.close(terminal)  # which hangs the shell up
        os.waitpid(child, 0)


def check_fish(prefix: Path) -> None:
    script = prefix / "share/fish/vendor_completions.d/spindrift.fish"
    for line, expected in {
        "ver": ["verify"],
        "run dam-b": ["dam-break"],
        "run my": ["my scene.yaml"],
        "run x --overw": ["--overwrite"],
        "run x -o a": ["a shot/"],
        "run x --stages liquid,wh": ["liquid,whitewater"],
        "run x --set liquid.solver=df": ["liquid.solver=dfsph"],
        "run x --set solids.0.mesh=my": ["solids.0.mesh=my scene.yaml"],
    }.items():
        program = "source $argv[1]; complete --do-complete $argv[2]"
        command = ["fish", "--no-config", "-c", program, str(script), f"spindrift {line}"]
        lines = subprocess.check_output(command, text=True).splitlines()
        got = [offer.split("\t")[0] for offer in lines]
        assert got == expected, f"fish: {line!r} offers {got}"


def check_every_option_is_offered() -> None:
    def spindrift(*words: str) -> str:
        return subprocess.check_output(["spindrift", *words], text=True)

    def offered(*words: str) -> set[str]:
        return {line.split("\t")[0] for line in spindrift("--complete", *words).splitlines()[1:]}

    commands = set(re.findall(r"^  (\w+) ", spindrift("--help"), re.MULTILINE))
    assert offered("") == commands
    for name in commands:
        options = re.findall(r"^  (?:-\w, )?(--[\w-]+)", spindrift(name, "--help"), re.MULTILINE)
        assert offered(name, "--") == {*options, "--help"}, name
    assert offered("run", "--set", "solids[1].sphere.r") == {"solids[1].sphere.radius="}
    assert offered("run", "--set", "x." * 2000 + "=") == set()


def main(prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.chdir(home)
        Path("my scene.yaml").touch()
        Path("a file").touch()
        Path("a shot").mkdir()
        Path("cache").mkdir()
        path = f"{prefix / 'bin'}:{os.environ['PATH']}"
        os.environ.clear()
        os.environ.update(HOME=home, PATH=path, TERM="vt100", INPUTRC="/dev/null")
        check_every_option_is_offered()
        for name in SHELLS:
            check_shell(name, prefix)
        check_fish(prefix)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
