#!/usr/bin/env python3
"""usage: seed.py TARGET FOLDER

Fills a target's corpus from examples/, tests/ and the files that the test cases write.
"""

import hashlib
import random
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LARGEST = 4096
SUFFIXES = {"adventure": ".txt", "suite": ".toml", "debugger": ".commands"}


def files() -> Iterator[tuple[str, bytes]]:
    for path in (p for top in ("examples", "tests") for p in (ROOT / top).rglob("*") if p.is_file()):
        if path.name == "cases.toml":
            for case in tomllib.loads(path.read_text())["case"]:
                yield from ((name, text.encode()) for name, text in case.get("files", {}).items())
        else:
            yield path.name, path.read_bytes()


def seeds(target: str) -> list[bytes]:
    # These read their bytes as choices in a grammar, so any bytes will do.
    if target.startswith("engines_"):
        return [random.Random(length).randbytes(length) for length in range(20, 400, 5)]
    suffix = SUFFIXES.get(target, "." + target.removeprefix("load_"))
    return [data for name, data in files() if name.lower().endswith(suffix) and len(data) <= LARGEST]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    for seed in seeds(sys.argv[1]):
        (Path(sys.argv[2]) / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
