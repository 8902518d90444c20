#!/usr/bin/env python3
"""Holds a reader against g++, and exits 1 if a program that faults there is proved outright.

Generated programs run under ASan and UBSan. Each follows from the seed and its number.
"""
import argparse
import collections
import json
import pathlib
import random
import subprocess
import sys
import tempfile

from heaps import generate_heap

ROOT = pathlib.Path(__file__).resolve().parents[2]
BATCH = 100  # Programs in one run of the compiler.
# A null pointer faults where it is followed, and the pattern makes a pointer that was never set fault too.
COMPILER = ["g++", "-std=c++20", "-w", "-fsanitize=address,undefined", "-fno-sanitize=null",
            "-fno-sanitize-recover=all", "-ftrivial-auto-var-init=pattern"]
# In pseudo-C, `free` and `delete` release the same objects. A report is not read, so it need not be symbolised.
ENVIRONMENT = {"ASAN_OPTIONS": "detect_leaks=0:alloc_dealloc_mismatch=0:new_delete_type_mismatch=0:symbolize=0"}

# The scheme frees at once, which the spec `immediate` allows.
PRELUDE = """\
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#define container_of(p, type, member) ((type*)((uintptr_t)(p) - offsetof(type, member)))
template <class T> void retire(T* p) { delete p; }
template <class T> void call_rcu(T* p, void (*callback)(T*)) { callback(p); }
static void try_out(void (*run)(int)) {
    fflush(stdout);
    if (fork() == 0) {
        for (int k : {0, 1, 2, 3, 0, 2}) run(k);
        _exit(0);
    }
    int status = 0;
    wait(&status);
    puts(status == 0 ? "clean" : "faults");
}
"""


def faults_natively(programs: list[str]) -> list[bool]:
    spaces = "".join(f"namespace program{i} {{\n{text}}}\n" for i, text in enumerate(programs))
    calls = "".join(f"    try_out(program{i}::run);\n" for i in range(len(programs)))
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "all.cpp").write_text(f"{PRELUDE}{spaces}int main() {{\n{calls}}}\n", encoding="utf-8")
        subprocess.run([*COMPILER, "all.cpp", "-o", "all"], cwd=folder, check=True)
        run = subprocess.run(["./all"], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    answers = run.stdout.split()
    if len(answers) != len(programs):
        sys.exit(f"{len(programs)} programs gave {len(answers)} answers")
    return [answer == "faults" for answer in answers]


def verdict_of(binary: pathlib.Path, path: pathlib.Path, reader: str, seconds: float) -> str:
    run = subprocess.run([binary, "verify", path, "--spec", "immediate", "--reader", reader, "--json",
                          "--timeout", str(seconds), "--jobs", "1"], capture_output=True, text=True, check=False)
    result = json.loads(run.stdout)
    if "internal error" in " ".join([result["message"], *result["notes"]]).lower():
        return "internal error"
    if result["verdict"] != "proved":
        return str(result["verdict"])
    return "proved with assumptions" if result["assumed"] else "proved outright"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--binary", type=pathlib.Path, default=ROOT / "build/smrcheck", help="the program under test")
    parser.add_argument("--folder", type=pathlib.Path, default=ROOT / "build/sanitizers", help="for findings")
    parser.add_argument("--reader", choices=["pseudo-c", "clang"], default="pseudo-c", help="the one under test")
    parser.add_argument("--seed", type=int, default=1, help="of all choices")
    parser.add_argument("--programs", type=int, default=2000, help="to generate")
    parser.add_argument("--timeout", type=float, default=5, help="seconds for each verdict")
    options = parser.parse_args()
    if not options.binary.is_file():
        sys.exit(f"{options.binary} is not built")
    options.folder.mkdir(parents=True, exist_ok=True)
    counts: collections.Counter[str] = collections.Counter()
    wrong = []
    for first in range(0, options.programs, BATCH):
        numbers = range(first, min(first + BATCH, options.programs))
        programs = [generate_heap(random.Random(f"{options.seed}:{number}")) for number in numbers]
        for number, text, faults in zip(numbers, programs, faults_natively(programs)):
            if not faults:
                counts["no fault under the sanitizers"] += 1
                continue
            path = options.folder / f"heap-{number}.cpp"
            path.write_text(text, encoding="utf-8")
            verdict = verdict_of(options.binary, path, options.reader, options.timeout)
            counts[f"faults, and the verdict is: {verdict}"] += 1
            if verdict in ("proved outright", "internal error"):
                wrong.append(f"{path}: {verdict}")
            else:
                path.unlink()
    for what, count in counts.most_common():
        print(f"{count:7}  {what}")
    print(f"\n{len(wrong)} disagreements", *wrong, sep="\n")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
