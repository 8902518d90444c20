#!/usr/bin/env python3
"""Shows that Spin and `smrcheck explore` give the same verdict on each example and case, at small bounds."""
import argparse
import re
import shlex
import sys
from collections.abc import Iterator

import peers

# Flags of checks that the exported model does not express.
OTHER_PROPERTIES = {"--linearizable", "--progress", "--memory"}


def stated_checks() -> Iterator[tuple[str, list[str]]]:
    """Each program with the words of each check that is stated for it."""
    for path in sorted((peers.ROOT / "examples").rglob("*.c*")):
        for check in re.findall(r"^// check: (.*)=>", path.read_text(encoding="utf-8"), re.MULTILINE):
            yield str(path.relative_to(peers.ROOT)), shlex.split(check)
    verdicts = (peers.ROOT / "tests" / "cases" / "verdicts.txt").read_text(encoding="utf-8")
    for program, check in re.findall(r"^([^#\s]+): (.*)=>", verdicts, re.MULTILINE):
        yield program, shlex.split(check)


def subjects() -> list[tuple[str, ...]]:
    """The bounded command, the program, and the flags that say what it runs on."""
    found = set()
    for program, words in stated_checks():
        flags = [word for i, flag in enumerate(words) if flag in ("--spec", "--impl") for word in words[i:i + 2]]
        if words[0] in ("verify", "explore", "conform") and flags and not OTHER_PROPERTIES.intersection(words):
            found.add(("conform" if words[0] == "conform" else "explore", program, *flags))
    return sorted(found)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", help="paths from the project's root; all if none is named")
    parser.add_argument("--smrcheck", default=peers.SMRCHECK)
    parser.add_argument("--ops", default="2,1", help="operations of each thread (default: %(default)s)")
    parser.add_argument("--keys", default="2")
    parser.add_argument("--limit", type=float, default=120, help="seconds for one run (default: %(default)s)")
    options = parser.parse_args()
    chosen = [subject for subject in subjects() if not options.programs or subject[1] in options.programs]
    missing = set(options.programs).difference(subject[1] for subject in chosen)
    if missing:
        sys.exit(f"no check is stated for {', '.join(sorted(missing))}")
    agreed = differed = 0
    for command, *arguments in chosen:
        bounded = [*arguments, "--ops", options.ops, "--keys", options.keys]
        ours = peers.smrcheck(options.smrcheck, [command, *bounded], options.limit)
        mode = ["--conform"] if command == "conform" else []
        theirs = peers.spin(options.smrcheck, bounded + mode, options.limit, large=False)
        decided = {ours.verdict, theirs.verdict} <= {"bounded", "violation"}
        agreed += decided and ours.verdict == theirs.verdict
        differed += decided and ours.verdict != theirs.verdict
        note = "undecided" if not decided else "agree" if ours.verdict == theirs.verdict else "DIFFER"
        print(f"{note:9} {' '.join(arguments)}: {ours.kind or ours.verdict}, Spin {theirs.kind or theirs.verdict}",
              flush=True)
    print(f"{agreed} agree, {differed} differ, {len(chosen) - agreed - differed} undecided")
    return int(agreed != len(chosen))


if __name__ == "__main__":
    sys.exit(main())
