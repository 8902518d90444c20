#!/usr/bin/env python3
"""Tries to get a wrong verdict out of smrcheck, and exits 1 if it does.

Each case follows from the seed and its own name, such as "mutant-17", so a run can be stopped and resumed, and a case
can be run again alone with --only.
"""
import argparse
import collections
import concurrent.futures
import dataclasses
import itertools
import json
import pathlib
import random
import re
import sys
from collections.abc import Iterable
from typing import Any

from generate import generate
from judge import Case, Judge, Outcome, store
from mutants import mutate_program, mutate_spec
from shrink import shrink

FORMAT = 1
ROOT = pathlib.Path(__file__).resolve().parents[2]
ATTEMPTS = 20  # At a mutant that is well formed.
MUTATED_SPECS = 0.25
MUTATED_GENERATED = 0.7
MUTATED_BOTH = 0.3
SAFETY_CHECK = re.compile(r"^// check: (\w+) --spec (\S+)(?: --(?:threads|ops|keys) \S+)* => (?:proved|bounded)", re.M)

Record = dict[str, Any]


def spec_text(name: str) -> str:
    return (ROOT / (name if name.endswith(".smr") else f"spec/{name}.smr")).read_text(encoding="utf-8")


def correct_examples() -> list[tuple[str, Case]]:
    """The examples that state their memory safety, each under the first spec that it states it for."""
    examples = []
    for path in sorted((ROOT / "examples").rglob("*.c")):
        text = path.read_text(encoding="utf-8")
        if check := SAFETY_CHECK.search(text):
            examples.append((str(path.relative_to(ROOT)), Case(text, spec_text(check[2]), check[1] == "conform")))
    return examples


def draw(name: str, chance: random.Random, examples: list[tuple[str, Case]],
         binary: pathlib.Path) -> tuple[str, Case, Case]:
    """Where the case comes from, the safe original, and the case."""
    is_mutant = name.startswith("mutant")
    if is_mutant:
        origin, original = chance.choice(examples)
    else:
        program, origin = generate(chance)
        original = Case(program, spec_text(origin))
    case = original
    if chance.random() < MUTATED_SPECS:
        case = dataclasses.replace(case, spec=mutate_spec(chance, case.spec))
    alone = 1 if is_mutant else MUTATED_GENERATED
    if chance.random() < (alone if case == original else MUTATED_BOTH):
        for _ in range(chance.choice([1, 1, 1, 2])):
            case = dataclasses.replace(case, program=mutate_program(chance, case.program, binary))
    return origin, original, case


def keep_disagreement(judge: Judge, case: Case, outcome: Outcome, folder: pathlib.Path, seconds: float) -> None:
    needs_spin = outcome.disagreement in ("spin-differs", "bad-promela") or not outcome.fault
    quick = dataclasses.replace(judge, spin=judge.spin and needs_spin, only_for=outcome.disagreement)

    def disagrees(candidate: Case) -> bool:
        return quick.judge(candidate).disagreement == outcome.disagreement

    store(case, folder / "as-found")
    program = shrink(case.program, lambda text: disagrees(dataclasses.replace(case, program=text)), seconds)
    small = dataclasses.replace(case, program=program)
    spec = shrink(case.spec, lambda text: disagrees(dataclasses.replace(small, spec=text)), seconds / 4)
    store(dataclasses.replace(small, spec=spec), folder)


def run_case(name: str, options: argparse.Namespace, examples: list[tuple[str, Case]]) -> Record:
    chance = random.Random(f"{options.seed}:{name}")
    number = int(name.rpartition("-")[2])
    judge = Judge(options.binary.resolve(), options.timeout, options.seed + number,
                  spin=options.spin_every > 0 and number % options.spin_every == 0,
                  only_for="wrong-proof" if options.faulty_only else "")
    for _ in range(ATTEMPTS):
        origin, original, case = draw(name, chance, examples, judge.binary)
        safe = case == original
        outcome = judge.judge(case)
        if safe and outcome.search in ("error", "violation") and not outcome.disagreement:
            outcome.disagreement, outcome.detail = "safe-program-refused", outcome.fault or outcome.reason
        if outcome.search != "error" or outcome.disagreement:
            break
    if outcome.disagreement:
        keep_disagreement(judge, case, outcome, options.folder / name, 0 if safe else options.shrink)
    elif options.only:
        store(case, options.folder / name)
    return {"format": FORMAT, "seed": options.seed, "name": name, "origin": origin,
            "mutated_spec": case.spec != original.spec, **dataclasses.asdict(outcome)}


def earlier_records(path: pathlib.Path, seed: int) -> dict[str, Record]:
    """A line that a kill cut short is removed, and its case runs again."""
    if not path.exists():
        return {}
    whole = path.read_bytes().rpartition(b"\n")
    with path.open("r+b") as file:
        file.truncate(len(whole[0]) + len(whole[1]))
    records = [json.loads(line) for line in whole[0].splitlines()]
    if any((record["format"], record["seed"]) != (FORMAT, seed) for record in records):
        sys.exit(f"{path} is of another seed or format; choose another --folder")
    return {record["name"]: record for record in records}


def print_counts(title: str, keys: Iterable[str]) -> None:
    counts = collections.Counter(keys)
    if counts:
        print(f"\n{title}")
    for key, count in counts.most_common():
        print(f"{count:7}  {key}")


def print_summary(records: list[Record], folder: pathlib.Path) -> None:
    print(f"{len(records)} cases, {sum(record['mutated_spec'] for record in records)} of them under a mutated spec")
    print_counts("Verdicts",
                 (f"{r['name'].rpartition('-')[0]}: search {r['search']}, prover {r['prover']}" for r in records))
    print_counts("Faults, each replayed", (r["fault"] for r in records if r["fault"]))
    for key, title in ("spin", "Spin"), ("clang", "Read by Clang"), ("tso", "Under TSO"), ("c11", "Under C11"):
        print_counts(title, (r[key] for r in records if r.get(key, "not run") != "not run"))
    unknown = [r for r in records if r["prover"] == "unknown" and r["search"] != "violation"]
    print_counts("Why the prover gave up where no fault is known", (re.sub(r"\d+", "N", r["reason"]) for r in unknown))
    print_counts("Where those cases come from", (r["origin"] for r in unknown))
    wrong = [record for record in records if record["disagreement"]]
    print(f"\n{len(wrong)} disagreements")
    for record in wrong:
        print(f"{folder / record['name']}: {record['disagreement']}: {record['detail']}")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--binary", type=pathlib.Path, default=ROOT / "build/smrcheck", help="the program under test")
    parser.add_argument("--folder", type=pathlib.Path, default=ROOT / "build/campaign", help="for results and findings")
    parser.add_argument("--seed", type=int, default=1, help="of all choices")
    parser.add_argument("--mutants", type=int, default=2000, help="of the examples")
    parser.add_argument("--generated", type=int, default=2000, help="programs")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run these cases again, and keep their files")
    parser.add_argument("--examples", default="", metavar="REGEX", help="mutate only the examples whose paths match")
    parser.add_argument("--faulty-only", action="store_true", help="run the prover only where a fault is known")
    parser.add_argument("--fresh", action="store_true", help="start over in place of resuming")
    parser.add_argument("--jobs", type=int, default=2, help="cases at a time")
    parser.add_argument("--timeout", type=float, default=20, help="seconds for each run of an engine")
    parser.add_argument("--spin-every", type=int, default=1, metavar="N", help="ask Spin in every Nth case, or 0")
    parser.add_argument("--shrink", type=float, default=300, help="seconds for shrinking each disagreement")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    if not options.binary.is_file():
        sys.exit(f"{options.binary} is not built")
    examples = [example for example in correct_examples() if re.search(options.examples, example[0])]
    if not examples:
        sys.exit("no example matches --examples")
    # The two kinds take turns, so that a run that is stopped early has some of each.
    turns = itertools.zip_longest((f"mutant-{i}" for i in range(options.mutants)),
                                  (f"generated-{i}" for i in range(options.generated)))
    names: list[str] = options.only or [name for turn in turns for name in turn if name]
    options.folder.mkdir(parents=True, exist_ok=True)
    results = options.folder / "results.jsonl"
    if options.fresh:
        results.unlink(missing_ok=True)
    records = earlier_records(results, options.seed)
    with results.open("a", encoding="utf-8") as file, concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        runs = [pool.submit(run_case, name, options, examples) for name in names if options.only or name not in records]
        try:
            for run in concurrent.futures.as_completed(runs):
                record = run.result()
                records[record["name"]] = record
                print(json.dumps(record), file=file, flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    chosen = [records[name] for name in names]
    print_summary(chosen, options.folder)
    return int(any(record["disagreement"] for record in chosen))


if __name__ == "__main__":
    sys.exit(main())
