"""The campaign must notice a wrong proof, shrink it, and resume. SMRCHECK names the program."""
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

from campaign import ROOT, keep_disagreement, spec_text
from judge import Case, Judge

SMRCHECK = os.environ.get("SMRCHECK", str(ROOT / "build" / "smrcheck"))
# smrcheck with a prover that proves everything.
LIAR = f"""#!/bin/sh
case "$*" in
    *--prove-only*) echo '{{"verdict": "proved", "message": "", "notes": []}}' ;;
    *) exec "{SMRCHECK}" "$@" ;;
esac
"""
OUTRIGHT = {"verdict": "proved", "message": "", "notes": [], "assumed": []}
FAULTY = """int Count;
void count() {
    Count = 1;
    if (Count == 1) {
        assert(false);
    }
}
"""


class Campaign(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.liar = self.folder / "liar"
        self.liar.write_text(LIAR, encoding="utf-8")
        self.liar.chmod(0o755)

    def test_a_wrong_proof_is_noticed_and_shrunk(self) -> None:
        judge = Judge(self.liar, seconds=20, seed=1, spin=False)
        case = Case(FAULTY, spec_text("immediate"))
        outcome = judge.judge(case)
        self.assertEqual((outcome.disagreement, outcome.fault), ("wrong-proof", "assertion"))
        keep_disagreement(judge, case, outcome, self.folder, seconds=600)
        self.assertEqual((self.folder / "case.c").read_text(encoding="utf-8").split(),
                         ["void", "count()", "{", "assert(false);", "}"])

    def test_a_fault_under_the_sanitizers_must_not_be_proved_outright(self) -> None:
        self.liar.write_text(f"#!/bin/sh\necho '{json.dumps(OUTRIGHT)}'\n", encoding="utf-8")
        run = subprocess.run([sys.executable, "-B", ROOT / "tests/campaign/sanitizers.py", "--binary", self.liar,
                              "--folder", self.folder, "--programs", "10"], capture_output=True, check=False)
        self.assertEqual(run.returncode, 1)
        self.assertIn(len(list(self.folder.glob("heap-*.cpp"))), range(1, 10))

    def test_a_run_that_was_cut_short_resumes(self) -> None:
        def names_after(generated: int) -> list[str]:
            subprocess.run([sys.executable, "-B", ROOT / "tests/campaign/campaign.py", "--binary", self.liar,
                            "--folder", self.folder, "--mutants", "0", "--generated", str(generated), "--jobs", "1",
                            "--timeout", "0.2", "--spin-every", "0", "--shrink", "0"], capture_output=True, check=False)
            return [json.loads(line)["name"] for line in results.read_text(encoding="utf-8").splitlines()]

        results = self.folder / "results.jsonl"
        self.assertEqual(names_after(1), ["generated-0"])
        with results.open("a", encoding="utf-8") as file:
            file.write('{"format": 1, "na')
        self.assertEqual(names_after(2), ["generated-0", "generated-1"])


if __name__ == "__main__":
    unittest.main()
