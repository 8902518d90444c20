"""`smrcheck batch`: its tables, and that no kill or crash loses a result."""
import csv
import json
import os
import pathlib
import shutil
import signal
import subprocess
import time
import unittest
import xml.etree.ElementTree
from typing import Any

from harness import ENDLESS, FAULTY_STACK, SMRCHECK, STACK, CommandTest

ODD_NAME = "=faulty_&,%.c"
SMALL: dict[str, Any] = {"command": "explore", "programs": ["safe.c", "=*.c"], "specs": ["hp", "gc"],
                         "options": ["--ops 2,1", "--ops 1"]}
SMALL_VERDICTS = ["bounded"] * 4 + ["violation"] + ["bounded"] * 3
LONG = {**SMALL, "programs": ["safe.c"], "specs": ["hp"], "options": ["--ops 1", ENDLESS, "--ops 1,0"], "timeout": 60}


def endless_job_of(pid: int) -> int:
    """Waits until the batch runs the job that does not end."""
    while True:
        for process in pathlib.Path("/proc").glob("[0-9]*"):
            try:
                parent = int((process / "stat").read_text().rpartition(")")[2].split()[1])
                if parent == pid and b"--threads" in (process / "cmdline").read_bytes():
                    return int(process.name)
            except OSError:
                pass  # It has ended meanwhile.
        time.sleep(0.02)


class Batch(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "in").mkdir()
        shutil.copy(STACK, self.folder / "in" / "safe.c")
        shutil.copy(FAULTY_STACK, self.folder / "in" / ODD_NAME)

    def manifest(self, content: Any) -> str:
        return self.write("in/jobs.json", json.dumps(content))

    def records(self) -> list[Any]:
        return [json.loads(line) for line in self.read("jobs-results/results.jsonl").splitlines()]

    def verdicts(self) -> list[str]:
        return [record["verdict"] for record in self.records()]

    def test_tables(self) -> None:
        self.smrcheck("batch", self.manifest(SMALL), "--jobs", "2")
        self.assertEqual(self.verdicts(), SMALL_VERDICTS)
        row = list(csv.DictReader(self.read("jobs-results/results.csv").splitlines()))[4]
        self.assertEqual([row[key] for key in ("program", "spec", "configuration", "fault")],
                         ["'" + ODD_NAME, "hp", "explore --ops 2,1", "use-after-free"])
        self.assertRegex(self.read("jobs-results/table.tex"),
                         r"\n=faulty\\_\\&,\\%\.c & hp & violation & [\d.]+ & bounded & [\d.]+ \\\\\n")
        plot = xml.etree.ElementTree.fromstring(self.read("jobs-results/cactus.svg"))
        self.assertEqual([len(curve.attrib["points"].split()) for curve in plot.findall("{*}polyline")], [4, 4])

    @unittest.skipUnless(shutil.which("pdflatex"), "pdflatex is not installed")
    def test_the_table_compiles_without_a_package(self) -> None:
        for name in "[a]{#$^~}.c", "*b<|>'.c", "pile_é.c":
            shutil.copy(STACK, self.folder / "in" / name)
        self.smrcheck("batch", self.manifest({**SMALL, "programs": ["*.c"], "specs": ["hp"]}))
        self.write("paper.tex", r"\documentclass{article}\begin{document}\input{jobs-results/table}\end{document}")
        run = subprocess.run(["pdflatex", "-interaction=batchmode", "-halt-on-error", "paper.tex"], cwd=self.folder,
                             capture_output=True, check=False)
        self.assertEqual(run.returncode, 0, (self.folder / "paper.log").read_text(errors="replace"))

    def test_only_jobs_whose_files_changed_run_again(self) -> None:
        manifest = self.manifest(SMALL)
        self.smrcheck("batch", manifest)
        before = self.records()
        shutil.copy(STACK, self.folder / "in" / ODD_NAME)
        self.assertIn("4 of 8 jobs have a result from an earlier run", self.smrcheck("batch", manifest).stdout)
        self.assertEqual(self.records()[:4], before[:4])
        self.assertEqual(self.verdicts(), ["bounded"] * 8)

    def test_a_killed_batch_resumes_and_a_crash_costs_one_job(self) -> None:
        manifest = self.manifest(LONG)
        batch = self.start("batch", manifest)
        endless_job_of(batch.pid)
        self.assertIn("another run", self.smrcheck("batch", manifest, code=2).stderr)
        batch.kill()
        batch.wait()
        journal = "jobs-results/shard-1-of-1.journal"
        first = self.read(journal)
        self.write(journal, first + first[:40])
        batch = self.start("batch", manifest)
        os.kill(endless_job_of(batch.pid), signal.SIGKILL)
        self.assertEqual(batch.wait(), 0)
        self.assertEqual(self.verdicts(), ["bounded", "unknown", "bounded"])
        self.assertEqual(self.records()[0], json.loads(first))
        self.assertIn("crashed", self.records()[1]["result"]["reason"])

    def test_an_interrupted_job_has_no_result(self) -> None:
        batch = self.start("batch", self.manifest(LONG))
        endless_job_of(batch.pid)
        batch.send_signal(signal.SIGINT)
        self.assertEqual(batch.wait(), 3)
        self.assertEqual(self.verdicts(), ["bounded"])

    def test_each_group_has_its_limits(self) -> None:
        groups = [{"timeout": 0.2}, {"memory": "40M"}]
        self.smrcheck("batch", self.manifest({**LONG, "options": [ENDLESS], "groups": groups}))
        self.assertRegex(" / ".join(record["result"]["reason"] for record in self.records()), "time limit.* / .*memory")

    @unittest.skipUnless(shutil.which("parallel"), "GNU parallel is not installed")
    def test_shards_under_gnu_parallel(self) -> None:
        manifest = self.manifest(SMALL)
        self.call("parallel", "--quote", SMRCHECK, "batch", manifest, "--shard", "{}/3", ":::", "1", "3")
        summary = json.loads(self.smrcheck("batch", manifest, "--merge", "--json", code=3).stdout)
        self.assertEqual((summary["finished"], summary["jobs"]), (5, 8))
        self.smrcheck("batch", manifest, "--shard", "2/3")
        self.smrcheck("batch", manifest, "--merge")
        self.assertEqual(self.verdicts(), SMALL_VERDICTS)

    def test_slips_in_a_manifest(self) -> None:
        slips = {
            "did you mean 'programs'?": {"program": ["safe.c"]},
            'no file matches "*.cc"': {**SMALL, "programs": "*.cc"},
            '"specs" must be a list of strings': {**SMALL, "specs": [1]},
            "did you mean '--threads'?": {**SMALL, "options": ["--thread 2"]},
            '"command" must be': {**SMALL, "command": "batch"},
            "format 1": {**SMALL, "format": 2},
        }
        for cause, content in slips.items():
            with self.subTest(cause):
                self.assertIn(cause, self.result("error", "batch", self.manifest(content))["message"])
        self.assertEqual(self.result("error", "batch", self.write("bad.json", '{\n"a" 1}'))["error"]["line"], 2)
        self.assertFalse((self.folder / "jobs-results").exists())


if __name__ == "__main__":
    unittest.main()
