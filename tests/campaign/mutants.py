"""Slips in programs and in specs. A mutant need not be well formed: the campaign draws again."""
import pathlib
import random
import re
import subprocess
import tempfile

PROGRAM_SWAPS = [
    (" == ", " != "), (" != ", " == "), (" < ", " <= "), (" >= ", " > "), (" > ", " >= "), (" && ", " || "),
    (r" \|\| ", " && "), (r" \+ ", " - "), (" - ", " + "), (" % ", " / "), (r"\btrue\b", "false"),
    (r"\(!", "("), (r"\bunmark\(", "("), (r"\bmark\(", "("), (r"\bretire\(", "free("), (r"\bfree\(", "retire("),
    (r"\bcontinue;", "break;"), (r"\bbreak;", "continue;"), (r"\batomic \{", "{"), (r"->next\b", ""),
    (r"\bnew (\w+)\(\)", r"malloc(sizeof(\1))"), (r"\bif \(", "if (nondet() || "), (r"\bif \(", "if (nondet() && "),
    (r"\bwhile \(", "while (nondet() && "), (r"\bthread_local ", ""), (r"\bfalse\b", "true"),
]

NUMBER_SWAPS = [(rf"(\b|(?<=protect)){n}\b", str(n + step)) for n in range(8) for step in (-1, 1)]

SPEC_SWAPS = [
    (r"\(\*", "(T"), (r"\(T", "(*"), (r"\(T", "(!T"), ("!P", "P"), ("!P", "*"), (", P", ", *"), (", P", ", !P"),
    (r"\bexit\b", "enter"), (r"\benter\b", "exit"), (" < ", " > "), (" < ", " != "), ("Writer", "Reader"),
    (r"\(Writer", "(Writer & !Reader"), (r" \| [^>]*", " "), (r"^(\s*)\S+, ", r"\1"),
]


def is_statement(line: str) -> bool:
    return line.startswith(" ") and line.rstrip().endswith(";") and line.count("{") == line.count("}")


def substitute(chance: random.Random, lines: list[str], rows: list[int], swaps: list[tuple[str, str]]) -> None:
    sites = [(row, match, new) for row in rows for old, new in swaps for match in re.finditer(old, lines[row])]
    if sites:
        row, match, new = chance.choice(sites)
        lines[row] = lines[row][:match.start()] + match.expand(new) + lines[row][match.end():]


def without_comments(text: str) -> list[str]:
    lines = (re.sub(r"\s*//.*", "", line) for line in text.splitlines())
    return [line for line in lines if line]


def mutate_line(chance: random.Random, text: str) -> str:
    lines = without_comments(text)
    code = next((row for row, line in enumerate(lines) if re.match(r"\S.*\)\s*\{", line)), 0)
    rows = list(range(code, len(lines)))
    statements = [row for row in rows if is_statement(lines[row])]
    row = chance.choice(statements or rows)
    kind = chance.choice(["drop", "drop", "move", "move", "repeat", "operator", "operator", "number", "pointer"])
    if kind == "drop":
        del lines[row]
    elif kind == "move":
        near = [other for other in statements if 0 < abs(other - row) <= 3]
        lines.insert(chance.choice(near or [row]), lines.pop(row))
    elif kind == "repeat":
        lines.insert(row, lines[row])
    elif kind == "operator":
        substitute(chance, lines, list(range(len(lines))), PROGRAM_SWAPS)
    elif kind == "number":
        substitute(chance, lines, rows, NUMBER_SWAPS)
    else:
        nearby = "\n".join(lines[max(code, row - 12):row + 1])
        pointers = sorted(set(re.findall(r"\*&? ?([a-z]\w*)", nearby)))
        swaps = [(rf"(?<![>\w]){old}\b", new) for old in pointers for new in [*pointers, "null"] if new != old]
        substitute(chance, lines, [row], swaps)
    return "\n".join(lines) + "\n"


def mutate_program(chance: random.Random, text: str, binary: pathlib.Path) -> str:
    """Half of the slips come from `smrcheck mutate`, which knows the types, and half are made on the text."""
    if chance.random() < 0.5:
        return mutate_line(chance, text)
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "case.c").write_text(text, encoding="utf-8")
        subprocess.run([binary, "mutate", "case.c", "--random", "1", "--seed", str(chance.getrandbits(32)),
                        "--out", "out"], cwd=folder, capture_output=True, check=False)
        return next((path.read_text(encoding="utf-8") for path in pathlib.Path(folder).glob("out/*.c")), text)


def mutate_spec(chance: random.Random, text: str) -> str:
    lines = without_comments(text)
    rows = [row for row, line in enumerate(lines) if ">>" in line]
    if not rows:
        return text
    row = chance.choice(rows)
    states = sorted({state for other in rows for state in re.findall(r">> ([\w{}]+)", lines[other])})
    elsewhere = re.sub(r">> [\w{}]+", ">> " + chance.choice(states), lines[row])
    kind = chance.choice(["drop", "retarget", "branch", "resource", "argument", "argument"])
    if kind == "drop":
        del lines[row]
    elif kind == "retarget":
        lines[row] = elsewhere
    elif kind == "branch":
        lines.insert(row, elsewhere)
    elif kind == "resource":
        lines.insert(row, re.sub(r"^.*--", chance.choice(states) + " --", elsewhere))
    else:
        substitute(chance, lines, rows, SPEC_SWAPS)
    return "\n".join(lines) + "\n"
