"""Random small programs, each written both in smrcheck's language and in Promela, and runnable in sequence here."""
import dataclasses
import random
from typing import Iterable

# Cells 0 and 1 hold a bit each, and cells 2 and 3 are locks. Each operation returns its local r.
DECLARATIONS = "int M0;\nint M1;\nlock_t M2;\nlock_t M3;\n"

# For each kind of statement, its text in the two languages. The Promela names are those of spin_frame.pml.
TEXTS = {
    "store": ("M{cell} = {bit};", "store({cell}, {bit})"),
    "copy": ("M{cell} = r % 2;", "store({cell}, r % 2)"),
    "load": ("r = (2 * r + M{cell}) % 4;", "load({cell}); r = (2 * r + seen) % 4"),
    "fence": ("fence();", "cas(0, 2, 2)"),
    "cas": ("if (CAS(M{cell}, {bit}, 1 - {bit})) r = (r + 1) % 4;", "cas({cell}, {bit}, 1 - {bit}); r = (r + won) % 4"),
    "lock": ("lock(M{cell});", "lock({cell})"),
    "unlock": ("unlock(M{cell});", "store({cell}, 0)"),
    "await": ("while (M{cell} != {bit}) continue;",
              "do :: load({cell}); if :: seen == {bit} -> break :: else fi od; skip"),
    "flip": ("do {{ r = M{cell}; }} while (!CAS(M{cell}, r, 1 - r));",
             "do :: load({cell}); r = seen; cas({cell}, r, 1 - r); if :: won -> break :: else fi od; skip"),
    "insist": ("do {{ M{cell} = {bit}; }} while (!CAS(M{cell}, {bit}, {bit}));",
               "do :: store({cell}, {bit}); cas({cell}, {bit}, {bit}); if :: won -> break :: else fi od; skip"),
}


@dataclasses.dataclass(frozen=True)
class Statement:
    kind: str
    cell: int
    bit: int = 0


Operation = list[Statement]
Program = tuple[Operation, Operation]


def draw(rng: random.Random, kinds: str, count: int) -> Operation:
    return [Statement(rng.choice(kinds.split()), rng.randrange(2), rng.randrange(2)) for _ in range(count)]


def under_locks(rng: random.Random, body: Operation, chance: float) -> Operation:
    for cell in rng.sample([2, 3], 2):
        if rng.random() < chance:
            body = [Statement("lock", cell), *body, Statement("unlock", cell)]
    return body


def straight(rng: random.Random, lock_chance: float) -> Program:
    def operation() -> Operation:
        return under_locks(rng, draw(rng, "store copy load load cas", rng.randint(1, 3)), lock_chance)
    return operation(), operation()


def looping(rng: random.Random) -> Program:
    def operation() -> Operation:
        return under_locks(rng, draw(rng, "store load cas flip flip insist insist await", rng.randint(1, 2)), 0.1)
    return operation(), operation()


def litmus(rng: random.Random) -> Program:
    """Each thread stores to its own cell and later loads the other's, as a reordering needs."""
    def operation(own: int) -> Operation:
        between = draw(rng, "store load load load fence cas", rng.randint(0, 2))
        return [Statement("store", own, 1), *between, Statement("load", 1 - own)]
    return operation(0), operation(1)


def text_of(operation: Operation, language: int) -> Iterable[str]:
    return (TEXTS[s.kind][language].format(cell=s.cell, bit=s.bit) for s in operation)


def source(program: Program, epilogues: tuple[str, str] = ("", "")) -> str:
    bodies = ("\n    ".join(["int r;", *text_of(operation, 0), epilogue, "return r;"])
              for operation, epilogue in zip(program, epilogues))
    return DECLARATIONS + "".join(f"int op{i}() {{\n    {body}\n}}\n" for i, body in enumerate(bodies))


def promela(programs: list[Program]) -> str:
    """The operations of all programs as one inline, so that one verifier serves them all."""
    arms = (f"  :: program == {number} && op == {i} -> {'; '.join(text_of(operation, 1))}\n"
            for number, program in enumerate(programs) for i, operation in enumerate(program))
    return "inline operation() {\n  if\n" + "".join(arms) + "  fi\n}\n"


def run_alone(operation: Operation, memory: list[int]) -> int:
    """The result of an operation without loops. It changes the memory."""
    r = 0
    for s in operation:
        if s.kind in ("store", "copy"):
            memory[s.cell] = s.bit if s.kind == "store" else r % 2
        elif s.kind == "load":
            r = (2 * r + memory[s.cell]) % 4
        elif s.kind == "cas" and memory[s.cell] == s.bit:
            memory[s.cell] = 1 - s.bit
            r = (r + 1) % 4
    return r
