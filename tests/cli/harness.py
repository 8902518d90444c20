"""What the tests of the command line share. SMRCHECK names the program."""
import json
import os
import pathlib
import subprocess
import tempfile
import unittest
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[2]
SMRCHECK = os.environ.get("SMRCHECK", str(ROOT / "build" / "smrcheck"))
HAS_CLANG_READER = pathlib.Path(SMRCHECK).with_name("smrcheck-llvm").exists()
STACK = str(ROOT / "examples" / "treiber_hp.c")
FAULTY_STACK = str(ROOT / "tests" / "cases" / "unsafe" / "treiber_not_validated.c")
FAULTY_LINE = 31
IMPLEMENTATION = str(ROOT / "examples" / "smr" / "hp_records.c")
FAULTY_IMPLEMENTATION = str(ROOT / "examples" / "smr" / "faulty" / "hp_records.c")
# Bounds that no search exhausts.
ENDLESS = ["--threads", "8", "--ops", "9"]
EXIT_CODES = {"proved": 0, "bounded": 0, "violation": 1, "error": 2, "unknown": 3}


class CommandTest(unittest.TestCase):
    """Each test runs in a folder of its own, outside the checkout."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def read(self, name: str) -> str:
        return (self.folder / name).read_text(encoding="utf-8")

    def call(self, *command: str, code: int = 0) -> "subprocess.CompletedProcess[str]":
        process = subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8", check=False)
        self.assertEqual(process.returncode, code, process.stdout + process.stderr)
        return process

    def smrcheck(self, *arguments: str, code: int = 0) -> "subprocess.CompletedProcess[str]":
        return self.call(SMRCHECK, *arguments, code=code)

    def result(self, verdict: str, *arguments: str) -> Any:
        """The one JSON object of a run that must end in this verdict, with nothing on standard error."""
        process = self.smrcheck(*arguments, "--json", code=EXIT_CODES[verdict])
        result = json.loads(process.stdout)
        self.assertEqual((result["format"], result["verdict"], process.stderr), (1, verdict, ""))
        return result

    def start(self, *arguments: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen([SMRCHECK, *arguments], cwd=self.folder, stdout=subprocess.PIPE, encoding="utf-8")
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process
