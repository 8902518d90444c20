#!/usr/bin/env python3
"""Holds the two readers against each other, and exits 1 if their verdicts differ on a program that both accept.

The verdict is that of the exhaustive search. A difference is excused only if a reader lists an assumption.
"""
import argparse
import collections
import json
import pathlib
import random
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from generate import generate
from judge import readers_differ
from mutants import mutate_line

ROOT = pathlib.Path(__file__).resolve().parents[2]
CHECK = re.compile(r"^// (?:slow )?check: (verify|explore|conform) .*?--spec (\S+)", re.M)
DIFFER = "the readers differ"


def examples(pattern: str) -> Iterator[tuple[pathlib.Path, list[str]]]:
    """Each example in pseudo-C, with the search under the first spec that it names."""
    for path in sorted((ROOT / "examples").rglob("*.c*")):
        text = path.read_text(encoding="utf-8")
        check = CHECK.search(text)
        is_pseudo = path.suffix != ".cola" and "#include" not in text
        if check and is_pseudo and re.search(pattern, str(path.relative_to(ROOT))):
            yield path, ["conform" if check[1] == "conform" else "explore", "--spec", check[2]]


def generated(count: int, seed: int, folder: pathlib.Path) -> Iterator[tuple[pathlib.Path, list[str]]]:
    """Every second one has a slip."""
    for number in range(count):
        chance = random.Random(f"{seed}:{number}")
        text, spec = generate(chance)
        path = folder / f"generated-{number}.c"
        path.write_text(mutate_line(chance, text) if number % 2 else text, encoding="utf-8")
        yield path, ["explore", "--spec", spec]


def search(options: argparse.Namespace, path: pathlib.Path, command: list[str], reader: str) -> Any:
    run = subprocess.run([options.binary.resolve(), command[0], path.resolve(), *command[1:], "--reader", reader,
                          "--ops", options.ops, "--model", "sc", "--jobs", "1", "--timeout", str(options.timeout),
                          "--json"], cwd=ROOT, capture_output=True, text=True, check=False)
    return json.loads(run.stdout)


def compare(options: argparse.Namespace, path: pathlib.Path, command: list[str]) -> str:
    pseudo = search(options, path, command, "pseudo-c")
    if pseudo["verdict"] in ("error", "unknown"):
        return f"pseudo-C gives {pseudo['verdict']}"
    clang = search(options, path, command, "clang")
    if "internal error" in clang["message"].lower():
        return DIFFER
    if clang["verdict"] in ("error", "unknown"):
        return f"Clang gives {clang['verdict']}"
    if clang["verdict"] == pseudo["verdict"]:
        return f"both give {clang['verdict']}"
    return DIFFER if readers_differ(pseudo, clang) else "a reader lists an assumption"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--binary", type=pathlib.Path, default=ROOT / "build/smrcheck", help="the program under test")
    parser.add_argument("--folder", type=pathlib.Path, default=ROOT / "build/readers", help="for generated programs")
    parser.add_argument("--examples", default=".", help="a pattern for the paths of the examples")
    parser.add_argument("--generated", type=int, default=200, help="how many programs to generate")
    parser.add_argument("--seed", type=int, default=1, help="of all choices")
    parser.add_argument("--ops", default="2,2", help="the bounds of each search")
    parser.add_argument("--timeout", type=float, default=20, help="seconds for each verdict")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    counts: collections.Counter[str] = collections.Counter()
    for path, command in [*examples(options.examples), *generated(options.generated, options.seed, options.folder)]:
        outcome = compare(options, path, command)
        counts[outcome] += 1
        if not outcome.startswith("both"):
            print(f"{path}: {' '.join(command)}: {outcome}", flush=True)
    for what, count in counts.most_common():
        print(f"{count:7}  {what}")
    return int(DIFFER in counts or not any(what.startswith("both") for what in counts))


if __name__ == "__main__":
    sys.exit(main())
