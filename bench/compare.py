#!/usr/bin/env python3
"""Runs this build and an earlier commit's side by side, and prints Markdown tables. Use an otherwise idle machine."""
import argparse
import pathlib
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence

import peers
from peers import Measure
from tables import CLAIM, cost, print_table, seconds

BASELINE = "b094c87"
SEEDS = ["1", "2", "3"]
HARD = ["harris_set_ebr", "optimistic_set_ebr", "external_tree_ebr", "exchange_queue", "skip_list_ebr",
        "smr/ebr_three_bags", "smr/hp_shared_list"]


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", "-C", str(peers.ROOT), *arguments], check=True, stdout=subprocess.PIPE).stdout


def build(commit: str) -> str:
    """Builds the commit below `build/`, unless that was done before."""
    folder = peers.ROOT / "build" / f"baseline-{commit}"
    binary = folder / "build" / "smrcheck"
    if not binary.exists():
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", str(folder)], input=git("archive", commit), check=True)
        for command in (["-S", ".", "-B", "build", "-G", "Ninja", "-DCMAKE_UNITY_BUILD=ON"],
                        ["--build", "build", "--target", "smrcheck"]):
            subprocess.run(["cmake", *command], cwd=folder, stdout=sys.stderr, check=True)
    return str(binary)


def proofs_of(commit: str, folder: pathlib.Path) -> dict[str, list[str]]:
    """Copies the commit's examples to the folder, so that both builds read the same text. Gives each one's command."""
    subprocess.run(["tar", "-x", "-C", str(folder)], input=git("archive", commit, "examples"), check=True)
    examples = folder / "examples"
    commands = {}
    for path in sorted(examples.glob("*.c")) + sorted(examples.glob("smr/*.c")):
        claims = [claim for claim in CLAIM.findall(path.read_text(encoding="utf-8")) if claim[2] == "proved"]
        if claims:
            command, spec, _ = claims[0]
            commands[str(path.relative_to(examples).with_suffix(""))] = [command, str(path), "--spec", spec]
    return commands


def gain(before: Sequence[float], after: Sequence[float]) -> float:
    return statistics.geometric_mean(before) / statistics.geometric_mean(after)


class Comparison:
    def __init__(self, earlier: str, present: str, limit: float) -> None:
        self.binaries = (earlier, present)
        self.limit = limit

    def run(self, command: Sequence[str], seeds: Sequence[str]) -> tuple[list[Measure], list[Measure]]:
        """The builds take turns, so that a change in the machine's speed meets both."""
        runs: tuple[list[Measure], list[Measure]] = ([], [])
        for seed in seeds:
            for binary, measures in zip(self.binaries, runs):
                measures.append(peers.smrcheck(binary, [*command, "--seed", seed], self.limit))
        return runs

    def hard(self, commands: dict[str, list[str]]) -> Iterable[list[object]]:
        gains = []
        for name in HARD:
            before, after = self.run(commands[name], SEEDS)
            walls = [run.wall for run in after]
            gains.append((gain([run.wall for run in before], walls),
                          gain([run.cpu for run in before], [run.cpu for run in after])))
            yield [f"`{name}`", *(", ".join(seconds(run, "proved") for run in runs) for runs in (before, after)),
                   *(f"{each:.1f}" for each in gains[-1]), f"{max(walls) / min(walls):.1f}"]
        yield ["Geometric mean", "", "", *(f"{statistics.geometric_mean(each):.1f}" for each in zip(*gains)), ""]

    def others(self, commands: dict[str, list[str]]) -> Iterable[list[object]]:
        for name, command in commands.items():
            if name not in HARD:
                (before,), (after,) = self.run(command, SEEDS[:1])
                yield [f"`{name}`", cost(before, "proved"), cost(after, "proved"), f"{before.wall / after.wall:.1f}",
                       f"{before.cpu / after.cpu:.1f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["hard", "others"], help="one of the two tables")
    parser.add_argument("--smrcheck", default=peers.SMRCHECK)
    parser.add_argument("--commit", default=BASELINE, help=f"the one to compare with (default: {BASELINE})")
    parser.add_argument("--baseline", metavar="BINARY", help="a build of that commit; without it, one is made")
    parser.add_argument("--limit", type=float, default=60,
                        help="seconds for one run; one that is stopped counts as that long (default: 60)")
    options = parser.parse_args()
    comparison = Comparison(options.baseline or build(options.commit), options.smrcheck, options.limit)
    gains = ["Times as fast", "In processor time"]
    with tempfile.TemporaryDirectory() as folder:
        commands = proofs_of(options.commit, pathlib.Path(folder))
        if options.only != "others":
            print_table(f"The hardest proofs, with seeds {', '.join(SEEDS)}",
                        ["Program", options.commit, "Now", *gains, "Slowest seed / fastest"], comparison.hard(commands))
        if options.only != "hard":
            print_table("The other examples", ["Program", options.commit, "Now", *gains], comparison.others(commands))
    return 0


if __name__ == "__main__":
    sys.exit(main())
