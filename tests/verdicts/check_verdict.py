"""Runs one stated check, such as `verify --spec hp => violation use-after-free`, and replays a violation."""
import json
import pathlib
import shlex
import subprocess
import sys
import tempfile
from typing import Any

EXIT_CODES = {"proved": 0, "bounded": 0, "violation": 1, "error": 2, "unknown": 3}


def run(arguments: list[str]) -> Any:
    print(shlex.join(arguments))
    process = subprocess.run([*arguments[:2], "--json", *arguments[2:]], stdout=subprocess.PIPE, check=False)
    result = json.loads(process.stdout)
    print(f"{result['verdict']}: {result['message']}")
    if process.returncode != EXIT_CODES[result["verdict"]]:
        sys.exit(f"the exit code is {process.returncode}")
    if "internal error" in " ".join([result["message"], *result["notes"]]).lower():
        sys.exit("an internal error is never the right answer")
    return result


def replay(binary: str, result: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        trace = pathlib.Path(folder, "trace.json")
        trace.write_text(json.dumps(result), encoding="utf-8")
        return run([binary, "replay", result["program"], "--trace", str(trace)])


def check_assumptions(result: Any, details: list[str]) -> None:
    """`proved outright` lists no assumption, and `proved KIND...` lists one of each of these kinds."""
    if result["verdict"] not in ("proved", "bounded"):
        return
    if not all(each["line"] > 0 for each in result["assumed"]):
        sys.exit("an assumption has no line")
    kinds = {each["kind"] for each in result["assumed"]}
    if kinds if details == ["outright"] else not kinds.issuperset(details):
        sys.exit(f"the assumptions are {sorted(kinds)}")


def main(binary: str, program: str, check: str) -> None:
    command, _, expected = check.partition("=>")
    name, *flags = shlex.split(command)
    verdict, *details = expected.split()
    result = run([binary, name, program, *flags])
    if result["verdict"] != verdict:
        sys.exit(f"expected {verdict}")
    if verdict != "violation":
        check_assumptions(result, details)
        return
    if details and result["fault"]["kind"] not in details[0].split("|"):
        sys.exit(f"expected {details[0]}")
    if result["fault"]["line"] < 1:
        sys.exit("the fault has no line")
    again = replay(binary, result)
    if (again.get("fault"), again.get("trace")) != (result["fault"], result["trace"]):
        sys.exit("the replay differs")


if __name__ == "__main__":
    main(*sys.argv[1:])
