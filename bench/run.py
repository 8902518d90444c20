#!/usr/bin/env python3
"""Runs explore, verify and Spin side by side, and prints Markdown tables. Run it on an otherwise idle machine."""
import argparse
import pathlib
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence

import peers
from peers import Measure
from tables import CLAIM, cost, print_table, seconds

# Bounds that take Spin 10 s or more: the example, its spec, each thread's operations, and the keys. A stack or a queue
# gets one key, since only explore would notice that more make no difference.
SEARCHES = [
    ("treiber_hp", "hp", "2,2,2", 1),
    ("ms_queue_hp", "hp", "3,2,1", 1),
    ("ms_queue_ebr", "ebr", "2,2,2", 1),
    ("michael_set_hp", "hp-transfer", "3,3", 2),
]
PROOFS = [
    ("treiber_hp", "hp", 1),
    ("treiber_ebr", "ebr", 1),
    ("ms_queue_hp", "hp", 1),
    ("ms_queue_ebr", "ebr", 1),
    ("dglm_queue_hp", "hp", 1),
    ("dglm_queue_ebr", "ebr", 1),
    ("lock_coupling_set", "immediate", 2),
    ("michael_set_hp", "hp-transfer", 2),
    ("michael_set_ebr", "ebr", 2),
    ("lazy_set_ebr", "ebr", 2),
    ("harris_set_ebr", "ebr", 2),
]
# Spin is stopped once it has taken this much longer than the proof, which is more than its compiler needs.
SPIN_MARGIN = 12
FACTORS = [1, 2, 5, 10]

STACK = """struct Node {{ data_t data; Node* next; }};
Node* Top;
{operations}"""
OPERATIONS = """
void push{number}(data_t value) {{
    Node* node = new Node();
    node->data = value;
    while (true) {{
        Node* top = Top;
        node->next = top;
        if (CAS(Top, top, node)) return;
    }}
}}
data_t pop{number}() {{
    while (true) {{
        Node* top;
        Node* next;
{attempts}
        if (CAS(Top, top, next)) {{
            data_t value = top->data;
            retire(top);
            return value;
        }}
    }}
}}
"""
ATTEMPT = """        top = Top;
        if (top == null) return EMPTY;
        protect{slot}(top);
        if (Top != top) continue;
        next = top->next;
"""


def example(name: str, spec: str) -> list[str]:
    return [f"examples/{name}.c", "--spec", spec]


def typical(binary: str, arguments: Sequence[str], limit: float) -> Measure:
    """The median of three runs."""
    return sorted((peers.smrcheck(binary, arguments, limit) for _ in range(3)), key=lambda run: run.wall)[1]


def against_spin(binary: str, limit: float) -> None:
    def row(name: str, spec: str, operations: str, keys: int) -> list[object]:
        arguments = [*example(name, spec), "--ops", operations, "--keys", str(keys)]
        alone = peers.smrcheck(binary, ["explore", *arguments, "--jobs", "1"], limit)
        both = peers.smrcheck(binary, ["explore", *arguments, "--jobs", "2"], limit)
        spin = peers.spin(binary, arguments, limit, large=True)
        ratio = f"{'over ' if spin.verdict == peers.LIMIT else ''}{spin.wall / alone.wall:.0f}"
        return [f"`{name}`", operations, keys, cost(spin, "bounded"), f"{spin.states:,}" if spin.states else "",
                cost(alone, "bounded"), seconds(both, "bounded"), f"{alone.states:,}", ratio]

    print_table("explore and Spin at equal bounds",
                ["Program", "Operations", "Keys", "Spin", "Its states", "explore, 1 core", "2 cores", "Its states",
                 "Spin / 1 core"], (row(*search) for search in SEARCHES))


def proofs(binary: str, limit: float) -> None:
    def row(name: str, spec: str, keys: int) -> list[object]:
        proof = typical(binary, ["verify", *example(name, spec)], limit)
        bounded = [*example(name, spec), "--ops", "2,2,2", "--keys", str(keys)]
        spin = "not run"
        if proof.verdict == "proved":
            spin = cost(peers.spin(binary, bounded, proof.wall + SPIN_MARGIN, large=True), "bounded")
        return [f"`{name}`", cost(proof, "proved"), f"{proof.cpu:.1f} s", spin]

    print_table("A proof for all threads, and Spin for 3 threads of 2 operations",
                ["Program", "verify", "Its processor time", "Spin"], (row(*proof) for proof in PROOFS))


def other_examples(binary: str, limit: float) -> None:
    def first_claim(path: pathlib.Path, wanted: str) -> str:
        claims = CLAIM.findall(path.read_text(encoding="utf-8")) if path.exists() else []
        for command, spec, verdict in claims:
            if verdict == wanted:
                return cost(typical(binary, [command, str(path), "--spec", spec], limit), wanted)
        return ""

    def rows() -> Iterable[list[object]]:
        folder = peers.ROOT / "examples"
        for path in sorted(folder.glob("*.c")) + sorted(folder.glob("smr/*.c")):
            if all(path.stem != name for name, _, _ in PROOFS) and (proof := first_claim(path, "proved")):
                twin = first_claim(path.parent / "faulty" / path.name, "violation")
                yield [f"`{path.relative_to(folder).with_suffix('')}`", proof, twin]

    print_table("The other examples", ["Program", "Proof", "Violation in its twin"], rows())


def stack(pairs: int = 1, attempts: int = 1, slots: int = 1) -> str:
    """Treiber's stack with several pushes and pops, whose pop reads the top several times, through each slot."""
    body = "".join(ATTEMPT.format(slot=slot) for _ in range(attempts) for slot in range(slots))
    return STACK.format(operations="".join(OPERATIONS.format(number=i, attempts=body) for i in range(pairs)))


def growth(binary: str, limit: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = pathlib.Path(folder, "stack.c")
        spec = pathlib.Path(folder, "hp.smr")
        built_in = (peers.ROOT / "spec" / "hp.smr").read_text(encoding="utf-8")
        spec.write_text(built_in.replace("0..7", f"0..{2 * FACTORS[-1] - 1}"), encoding="utf-8")

        def row(label: str, command: str, variant: Callable[[int], tuple[str, list[str]]]) -> list[object]:
            cells: list[object] = [label, f"`{command}`"]
            wanted = "proved" if command == "verify" else "bounded"
            for factor in FACTORS:
                text, flags = variant(factor)
                program.write_text(text, encoding="utf-8")
                measure = peers.smrcheck(binary, [command, str(program), "--spec", str(spec), *flags], limit)
                cells.append(cost(measure, wanted))
                if measure.verdict == peers.LIMIT:
                    break
            return cells + [""] * (len(FACTORS) + 2 - len(cells))

        def rows() -> Iterable[list[object]]:
            yield row("Operations of one thread, from 2, beside another's 2", "explore",
                      lambda n: (stack(), ["--ops", f"{2 * n},2"]))
            for command in ("explore", "verify"):
                yield row("Operations in the program, from 2", command, lambda n: (stack(pairs=n), []))
                yield row("Length of pop", command, lambda n: (stack(attempts=n), []))
                yield row("Hazard slots, from 2, and pop's length with them", command,
                          lambda n: (stack(slots=2 * n), []))

        print_table("Growth, on Treiber's stack", ["What grows", "Command", *(f"{n} times" for n in FACTORS)], rows())


def copies(name: str, count: int) -> str:
    """An example several times over, with globals and operations of its own for each copy."""
    text = (peers.ROOT / "examples" / f"{name}.c").read_text(encoding="utf-8")
    structs, rest = text.split("};\n", 1)
    own = re.compile(r"\b(init|Top|Head|Tail|push|pop|enqueue|dequeue)\b")
    parts = [own.sub(rf"\1_{number}", rest).replace("void init_", "inline void init_") for number in range(count)]
    return structs + "};\n" + "".join(parts) + f"void init() {{ {' '.join(f'init_{n}();' for n in range(count))} }}\n"


def separate(binary: str, limit: float) -> None:
    def row(name: str) -> list[object]:
        with tempfile.TemporaryDirectory() as folder:
            program = pathlib.Path(folder, "copies.c")
            runs = []
            for count in FACTORS:
                program.write_text(copies(name, count), encoding="utf-8")
                runs.append(typical(binary, ["verify", str(program), "--spec", "hp"], limit))
        return [f"`{name}`", *(cost(run, "proved") for run in runs), f"{runs[-1].wall / runs[0].wall:.0f}"]

    print_table("Separate structures in one file", ["Copies of", *map(str, FACTORS), "Time of 10 / of 1"],
                map(row, ["treiber_hp", "ms_queue_hp"]))


def restarts(binary: str, limit: float) -> None:
    def row(name: str) -> list[object]:
        text = (peers.ROOT / "examples" / f"{name}.c").read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            program = pathlib.Path(folder, "program.c")
            command = ["verify", str(program), "--spec", "ebr", "--certificate", f"{folder}/proof"]
            program.write_text(text, encoding="utf-8")
            first = peers.smrcheck(binary, command, limit)
            program.write_text("int Calls;\n" + text.replace("leaveQ();", "leaveQ();\nCalls = 1;", 1), encoding="utf-8")
            return [f"`{name}`", seconds(first, "proved"), seconds(peers.smrcheck(binary, command, limit), "proved")]

    print_table("After an edit that adds a global and a store", ["Program", "First proof", "From its certificate"],
                map(row, ["harris_set_ebr", "external_tree_ebr", "skip_list_ebr"]))


def main() -> int:
    sections = {"spin": (against_spin, 60), "proofs": (proofs, 60), "examples": (other_examples, 60),
                "growth": (growth, 20), "separate": (separate, 60), "restarts": (restarts, 60)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(sections)}; all if none is named")
    parser.add_argument("--smrcheck", default=peers.SMRCHECK)
    parser.add_argument("--limit", type=float, help="seconds for one run (default: 60, and 20 for growth)")
    options = parser.parse_args()
    for name in options.sections:
        if name not in sections:
            parser.error(f"there is no section '{name}'")
    for name in options.sections or sections:
        section, limit = sections[name]
        section(options.smrcheck, options.limit or limit)
    return 0


if __name__ == "__main__":
    sys.exit(main())
