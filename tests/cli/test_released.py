"""What a released version stored still opens. tests/released holds those files, and the programs as they were then."""
import shutil
import unittest

from harness import ROOT, CommandTest

TRACES = {
    "stack": "unsafe/treiber_not_validated.c",
    "set": "unsafe/set_without_marks.c",
    "epochs": "smr/ebr_local_stamp.c",
    "tso": "reports/hazard_stored_with_release.cpp",
    "progress": "safe/treiber_hp.c",
}
PROOFS = {
    "queue": ("safe/ms_queue_hp.c", "hp"),
    "set": ("safe/harris_set_ebr.c", "ebr"),
    "hazards": ("smr/hp_records.c", "hp"),
    "counted": ("c11/counted_cell.c", "immediate"),
}


class FormatOne(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        shutil.copytree(ROOT / "tests" / "released", self.folder, dirs_exist_ok=True)
        self.folder /= "format1"

    def test_traces_replay_as_pseudo_c(self) -> None:
        for name, program in TRACES.items():
            with self.subTest(name):
                result = self.result("violation", "replay", f"../cases/{program}", "--trace", f"{name}.trace.json")
                self.assertEqual(result["reader"], "pseudo-c")

    def test_certificates_recheck(self) -> None:
        for name, (program, spec) in PROOFS.items():
            with self.subTest(name):
                self.result("proved", "recheck", f"../cases/{program}", "--spec", spec,
                            "--certificate", f"{name}.proof")

    def test_a_certificate_does_not_prove_a_faulty_program(self) -> None:
        self.result("unknown", "recheck", "../cases/unsafe/ms_queue_next_not_validated.c", "--spec", "hp",
                    "--certificate", "queue.proof")

    def test_recheck_checks_the_claim_that_it_is_told(self) -> None:
        arguments = ["recheck", "../cases/smr/hp_records.c", "--spec", "hp", "--certificate", "hazards.proof",
                     "--claim"]
        self.assertEqual(self.result("proved", *arguments, "conform")["subject"], "implementation")
        self.assertEqual(self.result("error", *arguments, "verify")["subject"], "structure")

    def test_a_journal_still_has_every_result(self) -> None:
        self.assertIn("2 of 2 jobs have a result", self.smrcheck("batch", "jobs.json", "--merge").stdout)


if __name__ == "__main__":
    unittest.main()
