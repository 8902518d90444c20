#!/usr/bin/env python3
"""Holds the checks of progress, linearizability and TSO against Spin, on random programs and on examples.

Spin searches a Promela text of its own for invalid end states and acceptance cycles. It also lists every history, from
which this script takes the outcomes under TSO, and decides linearizability by trying every order.
"""
import argparse
import collections
import itertools
import json
import pathlib
import random
import re
import shutil
import subprocess
import sys
import tempfile
from typing import Iterator, NamedTuple

import twin_programs
from twin_programs import Program

PROGRAMS_IN_A_VERIFIER = 10
ENDLESS = 255
# The switches of spin_frame.pml, the operations of each thread, and the verifier's flags.
LOOPS = {
    "obstruction-free": ("SOLO STALLS", 2, ["-a"]),
    "lock-free": ("STALLS", 2, ["-a"]),
    "wait-free": ("", ENDLESS, ["-a"]),
    "starvation-free": ("", ENDLESS, ["-a", "-f"]),
}
# Structures with a heap and a scheme, and with no `lock` or `assume`, at which an exported thread stops.
EXAMPLES = [("treiber_hp.c", "hp"), ("progress/synchronize_in_section.c", "rcu"), ("progress/livelock.c", "gc"),
            ("progress/ticket_lock.c", "gc"), ("ms_queue_hp.c", "hp"), ("elimination_stack_hp.c", "hp"),
            ("harris_set_ebr.c", "ebr"), ("refcount_rcu.c", "rcu")]


class Call(NamedTuple):
    thread: int
    operation: int
    result: int
    begin: int
    end: int


class Comparison(NamedTuple):
    check: str
    source: str
    flags: list[str]
    violated: bool  # According to Spin.
    spec: str = "gc"


def compile_verifier(folder: pathlib.Path, model: str, flags: list[str]) -> None:
    for command in (["spin", "-o2", "-a", model], ["gcc", "-w", "-DNOREDUCE", *flags, "-opan", "pan.c"]):
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE)


def run_verifier(folder: pathlib.Path, settings: dict[str, str], flags: list[str]) -> str:
    output = subprocess.run(["./pan", "-n", "-w19", "-m1000000", *flags], cwd=folder, env=settings, encoding="utf-8",
                            stdout=subprocess.PIPE, check=True).stdout
    stopped_short = "too small" in output or "errors: 0" not in output
    if "assertion violated" in output or (stopped_short and "errors: 1" not in output):
        sys.exit(f"Spin's search is not complete:\n{output}")
    return output


class Spin:
    def __init__(self, folder: pathlib.Path, programs: list[Program], with_claim: bool) -> None:
        self.folder = folder
        shutil.copy(pathlib.Path(__file__).with_name("spin_frame.pml"), folder)
        (folder / "operations.pml").write_text(twin_programs.promela(programs), encoding="utf-8")
        flags = ["-DNOSTUTTER", "-DNFAIR=3"] if with_claim else ["-DNOCLAIM", "-DSAFETY"]
        compile_verifier(folder, "spin_frame.pml", flags)

    def search(self, program: int, switches: str, ops: tuple[int, int], flags: list[str]) -> str:
        settings = {"PROGRAM": str(program), "OPS0": str(ops[0]), "OPS1": str(ops[1])}
        return run_verifier(self.folder, settings | dict.fromkeys(switches.split(), "1"), flags)

    def histories(self, program: int, switches: str, ops: tuple[int, int]) -> Iterator[list[Call]]:
        output = self.search(program, "RECORDS " + switches, ops, ["-E"])
        for line in set(re.findall(r"^history(.*)$", output, re.MULTILINE)):
            begun: dict[int, tuple[int, int]] = {}
            calls = []
            for time, event in enumerate(map(int, line.split())):
                thread, what = divmod(event, 16)
                if what < 8:
                    begun[thread] = (what, time)
                else:
                    calls.append(Call(thread, begun[thread][0], what - 8, begun[thread][1], time))
            yield calls


def has_order(program: Program, history: list[Call]) -> bool:
    def explains(order: tuple[Call, ...]) -> bool:
        memory = [0, 0]
        return (all(earlier.begin < later.end for earlier, later in itertools.combinations(order, 2)) and
                all(twin_programs.run_alone(program[call.operation], memory) == call.result for call in order))
    return any(map(explains, itertools.permutations(history)))


def compare_loops(rng: random.Random, folder: pathlib.Path) -> Iterator[Comparison]:
    programs = [twin_programs.looping(rng) for _ in range(PROGRAMS_IN_A_VERIFIER)]
    spin = Spin(folder, programs, with_claim=True)
    for (number, program), (guarantee, (switches, ops, flags)) in itertools.product(enumerate(programs), LOOPS.items()):
        output = spin.search(number, "SPINS " + switches, (ops, ops), flags)
        yield Comparison(guarantee, twin_programs.source(program), ["--progress", guarantee],
                         "acceptance cycle (" in output)


def compare_outcomes(spin: Spin, number: int, program: Program) -> Iterator[Comparison]:
    """Asks of each pair of results whether the two operations can have them, one in each thread."""
    outcomes = {tuple(call.result for call in sorted(history, key=lambda call: call.operation))
                for history in spin.histories(number, "TSO", (1, 1))
                if sorted(call.operation for call in history) == [0, 1]}
    for pair in itertools.product(range(4), repeat=2):
        first, second = (f"if (r == {pair[i]}) atomic {{ Saw{i} = true; assert(!Saw{1 - i}); }}" for i in (0, 1))
        source = "bool Saw0;\nbool Saw1;\n" + twin_programs.source(program, (first, second))
        yield Comparison("tso", source, ["--memory", "tso", "--ops", "1"], pair in outcomes)


def compare_runs(rng: random.Random, folder: pathlib.Path) -> Iterator[Comparison]:
    share = range(PROGRAMS_IN_A_VERIFIER // 2)
    litmus_tests = [twin_programs.litmus(rng) for _ in share]
    programs = [twin_programs.straight(rng, chance) for _ in share for chance in (0.2, 0.8)]
    spin = Spin(folder, litmus_tests + programs, with_claim=False)
    for number, program in enumerate(litmus_tests):
        yield from compare_outcomes(spin, number, program)
    for number, program in enumerate(programs, len(litmus_tests)):
        source = twin_programs.source(program)
        yield Comparison("deadlock", source, ["--progress", "deadlock"],
                         "pan:1: invalid end state" in spin.search(number, "", (2, 2), []))
        yield Comparison("linearizable", source, ["--linearizable", "program.c", "--ops", "2,1"],
                         not all(has_order(program, history) for history in spin.histories(number, "", (2, 1))))


def compare_examples(smrcheck: pathlib.Path, folder: pathlib.Path, count: int) -> Iterator[Comparison]:
    """With few operations for each thread, any cycle of an exported model is one in which no operation returns."""
    for example, spec in EXAMPLES[:count]:
        path = pathlib.Path(__file__).resolve().parents[2] / "examples" / example
        model = subprocess.run([smrcheck, "export", path, "--spec", spec, "--promela"], stdout=subprocess.PIPE,
                               check=True).stdout
        (folder / "exported.pml").write_bytes(model)
        compile_verifier(folder, "exported.pml", ["-DNP", "-DNOSTUTTER"])
        yield Comparison("lock-free examples", path.read_text(encoding="utf-8"),
                         ["--progress", "lock-free"], "non-progress cycle (" in run_verifier(folder, {}, ["-l"]), spec)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("smrcheck", type=pathlib.Path)
    parser.add_argument("--rounds", type=int, default=1, help="each has 25 programs and two examples")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    smrcheck = arguments.smrcheck.resolve()
    rng = random.Random(arguments.seed)
    agreed: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        examples = compare_examples(smrcheck, folder, 2 * arguments.rounds)
        rounds = (compare(rng, folder) for compare in [compare_loops, compare_runs] * arguments.rounds)
        for case in itertools.chain(examples, *rounds):
            (folder / "program.c").write_text(case.source, encoding="utf-8")
            command = [str(smrcheck), "explore", "program.c", "--spec", case.spec, "--json", *case.flags]
            result = json.loads(subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False).stdout)
            expected = "violation" if case.violated else "bounded"
            if result["verdict"] != expected:
                sys.exit(f"{case.source}\n{case.flags}: {result['verdict']}: {result['message']}\nSpin: {expected}")
            agreed[case.check][expected] += 1
    for check, counts in agreed.items():
        print(f"{check}: agreed on {counts['bounded']} bounded and {counts['violation']} violation")
    if any(len(counts) < 2 for counts in agreed.values()):
        sys.exit("some check met only one verdict; run more rounds")


if __name__ == "__main__":
    main()
