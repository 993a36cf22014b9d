"""Refuses, in the named kernel files, whatever OpenCL 1.2 lets vendors round differently."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Sections 6.12 and 7.4 of the specification: allowed an error, or free in the order of operations.
INEXACT = (
    r"a?(?:sin|cos|tan)(?:h|pi)?|atan2(?:pi)?|sincos|exp(?:2|10|m1)?|log(?:2|10|1p)?|pow[nr]?|rootn"
    r"|cbrt|rsqrt|hypot|erfc?|[lt]gamma|lgamma_r|mad|mix|smoothstep|degrees|radians"
    r"|dot|cross|length|distance|normalize|(?:native|half|fast)_\w+"
)
RULES = {
    rf"(?<![\w.>])(?:{INEXACT})(?=\s*\()": "rounds differently between vendors",
    r"\b(?:fmin|fmax|minmag|maxmag)(?=\s*\()": "leaves the sign of a zero open",
    r"\bdouble(?:2|3|4|8|16)?\b": "is missing on some devices",
    r"(?<![\w.])(?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][-+]?\d+)?(?![\w.])": "is a double; add an f",
    r"\bFP_CONTRACT\s+(?:ON|DEFAULT)\b": "lets the compiler fuse operations",
}
COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?\*/|"[^"\n]*"', re.DOTALL)


def find_faults(text: str) -> Iterator[tuple[int, str]]:
    code = COMMENT_OR_STRING.sub(lambda match: "\n" * match[0].count("\n"), text)
    for pattern, reason in RULES.items():
        for match in re.finditer(pattern, code):
            yield code.count("\n", 0, match.start()) + 1, f"{match[0]} {reason}"


def main(names: list[str]) -> int:
    faults = [
        f"{name}:{line}: {fault} (see cl/base/maths.h)"
        for name in names
        for line, fault in sorted(find_faults(Path(name).read_text(encoding="utf-8")))
    ]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
