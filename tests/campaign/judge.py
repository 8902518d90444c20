"""Runs the engines on one case, and says where they contradict each other."""
import dataclasses
import json
import pathlib
import re
import subprocess
import tempfile
from typing import Any

EXIT_CODES = {"proved": 0, "bounded": 0, "violation": 1, "error": 2, "unknown": 3}
FILES = ["case.c", "--spec", "case.smr"]
FIRST_BOUNDS = ["--threads", "2", "--ops", "2"]
# A proof is also held against these, since real faults often need many operations of one thread, or a third thread.
FURTHER_BOUNDS = [["--ops", "5,1"], ["--ops", "3,3"], ["--ops", "2,2,1"]]
GRACE_SECONDS = 30
BUILD_SPIN_MODEL = [["spin", "-a", "case.pml"],
                    ["cc", "-w", "-DSAFETY", "-DMEMLIM=2048", "-DVECTORSZ=8192", "-o", "pan", "pan.c"]]


@dataclasses.dataclass(frozen=True)
class Case:
    program: str
    spec: str  # The text of a .smr file.
    implementation: bool = False

    @property
    def search(self) -> str:
        return "conform" if self.implementation else "explore"

    @property
    def prove(self) -> str:
        return "conform" if self.implementation else "verify"


@dataclasses.dataclass
class Outcome:
    search: str = "not run"
    prover: str = "not run"
    spin: str = "not run"
    clang: str = "not run"
    tso: str = "not run"
    c11: str = "not run"
    fault: str = ""
    reason: str = ""  # Why the prover's answer is "unknown", or why the case was refused.
    disagreement: str = ""
    detail: str = ""


class Disagreement(Exception):
    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(kind)
        self.kind = kind
        self.detail = detail


def readers_differ(pseudo: Any, clang: Any) -> bool:
    """The two readers find a fault in the same programs, unless one of them says what it assumed."""
    verdicts = {pseudo["verdict"], clang["verdict"]}
    return verdicts == {"violation", "bounded"} and not (pseudo.get("assumed") or clang.get("assumed"))


@dataclasses.dataclass(frozen=True)
class Judge:
    binary: pathlib.Path
    seconds: float  # For each run of an engine.
    seed: int
    spin: bool
    only_for: str = ""  # A kind of disagreement; the engines that cannot show it are left out.
    reader: str = "pseudo-c"  # For a case that includes no header.

    def call(self, folder: pathlib.Path, command: list[str]) -> subprocess.CompletedProcess[str]:
        return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False,
                              timeout=self.seconds + GRACE_SECONDS)

    def run(self, folder: pathlib.Path, arguments: list[str]) -> Any:
        command = " ".join(arguments)
        try:
            process = self.call(folder, [str(self.binary), *arguments, "--json", "--timeout", str(self.seconds),
                                         "--memory", "2G"])
            result = json.loads(process.stdout)
        except subprocess.TimeoutExpired:
            raise Disagreement("hang", command) from None
        except json.JSONDecodeError:
            raise Disagreement("crash", f"{command}: exit {process.returncode}") from None
        if process.returncode != EXIT_CODES[result["verdict"]]:
            raise Disagreement("crash", f"{command}: {result['verdict']} with exit {process.returncode}")
        if "internal error" in " ".join([result["message"], *result["notes"]]).lower():
            raise Disagreement("internal-error", f"{command}: {result['message']} {result['notes']}")
        if result["verdict"] == "violation" and arguments[0] != "replay":
            (folder / "trace.json").write_text(process.stdout, encoding="utf-8")
            if self.run(folder, ["replay", "case.c", "--trace", "trace.json"]).get("fault") != result["fault"]:
                raise Disagreement("no-replay", command)
        return result

    def check(self, folder: pathlib.Path, command: str, flags: list[str]) -> Any:
        return self.run(folder, [command, *FILES, "--jobs", "1", "--seed", str(self.seed),
                                 "--reader", self.reader, *flags])

    def ask_spin(self, case: Case, folder: pathlib.Path) -> str:
        """A verdict, or why the program cannot be exported."""
        try:
            model = self.call(folder, [str(self.binary), "export", *FILES, "--promela", *FIRST_BOUNDS,
                                       "--reader", self.reader, *(["--conform"] if case.implementation else [])])
            if model.returncode == EXIT_CODES["error"]:
                return "refused: " + model.stderr.splitlines()[0].rpartition("error: ")[2]
            (folder / "case.pml").write_text(model.stdout, encoding="utf-8")
            for step in BUILD_SPIN_MODEL:
                if (done := self.call(folder, step)).returncode != 0:
                    raise Disagreement("bad-promela", (done.stdout + done.stderr)[:300])
            output = self.call(folder, ["timeout", str(self.seconds), "./pan", "-E", "-n", "-m100000", "-w20"]).stdout
        except subprocess.TimeoutExpired:
            return "unknown"
        if "assertion violated" in output:
            return "unknown" if "too_few_addresses" in output else "violation"
        complete = "errors: 0" in output and not re.search("Search not completed|depth too small", output)
        return "bounded" if complete else "unknown"

    def ask_weak_model(self, case: Case, folder: pathlib.Path, model: str, sequential: str) -> str:
        """A weak model has every run of sequential consistency, so it has every fault too."""
        if case.implementation and model == "c11":
            return "not run"  # It has other clients there.
        verdict = str(self.check(folder, case.search, [*FIRST_BOUNDS, "--model", model])["verdict"])
        if (sequential, verdict) == ("violation", "bounded"):
            raise Disagreement("model-misses", f"{model} lacks a fault of sequential consistency")
        return verdict

    def ask_clang(self, case: Case, folder: pathlib.Path, pseudo: Any) -> str:
        clang = dataclasses.replace(self, reader="clang")
        found = clang.check(folder, case.search, FIRST_BOUNDS)
        if readers_differ(pseudo, found):
            raise Disagreement("readers-differ", f"pseudo-C: {pseudo['message']}; Clang: {found['message']}")
        if found["verdict"] == "violation" and clang.check(folder, case.prove, ["--prove-only"])["verdict"] == "proved":
            raise Disagreement("wrong-proof", f"under Clang: {found['message']}")
        return str(found["verdict"])

    def cross_check(self, case: Case, folder: pathlib.Path, outcome: Outcome) -> None:
        found = self.check(folder, case.search, FIRST_BOUNDS)
        outcome.search = found["verdict"]
        if outcome.search == "error":
            outcome.reason = found["message"]
            return
        if self.spin:
            outcome.spin = self.ask_spin(case, folder)
            if {outcome.spin, outcome.search} == {"violation", "bounded"}:
                raise Disagreement("spin-differs", f"explore: {outcome.search}, Spin: {outcome.spin}")
        if self.only_for in ("spin-differs", "bad-promela"):
            return
        if self.only_for in ("", "model-misses"):
            outcome.tso = self.ask_weak_model(case, folder, "tso", outcome.search)
            outcome.c11 = self.ask_weak_model(case, folder, "c11", outcome.search)
        if outcome.search == "violation":
            outcome.fault = found["fault"]["kind"]
        if self.only_for != "model-misses" and self.reader != "clang":
            outcome.clang = self.ask_clang(case, folder, found)
        if self.only_for in ("model-misses", "readers-differ"):
            return
        for bounds in FURTHER_BOUNDS:
            if found["verdict"] == "bounded":
                found = self.check(folder, case.search, bounds)
        if found["verdict"] == "violation":
            outcome.search, outcome.fault = "violation", found["fault"]["kind"]
        refuted = "violation" in (outcome.search, outcome.spin)
        if self.only_for == "wrong-proof" and not refuted:
            return
        proof = self.check(folder, case.prove, ["--prove-only"])
        outcome.prover = proof["verdict"]
        if outcome.prover == "unknown":
            outcome.reason = proof["message"]
        elif outcome.prover != "proved":
            raise Disagreement("prove-only-verdict", f"{outcome.prover}: {proof['message']}")
        elif refuted:
            raise Disagreement("wrong-proof", found["message"] if outcome.fault else "Spin finds a fault")

    def judge(self, case: Case) -> Outcome:
        outcome = Outcome()
        with tempfile.TemporaryDirectory() as name:
            folder = pathlib.Path(name)
            store(case, folder)
            judge = dataclasses.replace(self, reader="clang") if "#include" in case.program else self
            try:
                judge.cross_check(case, folder, outcome)
            except Disagreement as disagreement:
                outcome.disagreement, outcome.detail = disagreement.kind, disagreement.detail
        return outcome


def store(case: Case, folder: pathlib.Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.c").write_text(case.program, encoding="utf-8")
    (folder / "case.smr").write_text(case.spec, encoding="utf-8")
