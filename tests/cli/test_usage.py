"""Help, completion, and slips on the command line."""
import re
import unittest

from harness import ROOT, SMRCHECK, STACK, CommandTest


class Usage(CommandTest):
    def test_each_slip_is_named_in_text_and_in_json(self) -> None:
        verify = ["verify", STACK, "--spec", "hp"]
        slips: dict[str, list[str]] = {
            "the first argument must be a command": [],
            "did you mean 'verify'?": ["verfy"],
            "PROGRAM is missing": ["verify", "--spec", "hp"],
            "--spec is missing": ["verify", STACK],
            "'other.c' is one argument too many": [*verify, "other.c"],
            "did you mean '--timeout'?": [*verify, "--timout", "3"],
            "--spec is given more than once": [*verify, "--spec", "ebr"],
            "--timeout takes a positive number of seconds, not 'nan'": [*verify, "--timeout", "nan"],
            "--jobs takes a whole number from 1 to 256, not '0'": [*verify, "--jobs", "0"],
            "--memory takes a size such as 512M or 2G, or a memory model": [*verify, "--memory", "lots"],
            "proofs assume sequential consistency": [*verify, "--memory", "tso"],
            "cannot write nowhere/page.html": [*verify, "--html", "nowhere/page.html"],
            "missing.c": ["verify", "missing.c", "--spec", "hp"],
            "--ops lists 2 threads, but --threads says 3": ["explore", *verify[1:], "--threads", "3", "--ops", "1,2"],
            "proves nothing": ["conform", *verify[1:], "--threads", "2", "--prove-only"],
        }
        for cause, arguments in slips.items():
            with self.subTest(cause):
                process = self.smrcheck(*arguments, code=2)
                self.assertEqual(process.stdout, "")
                self.assertIn(cause, process.stderr)
                self.assertIn(cause, self.result("error", *arguments)["error"]["message"])

    def test_an_error_shows_its_place(self) -> None:
        program = self.write("slip.c", "int x;\nvoid op() {\n\tx = y;\n}\n")
        error = self.result("error", "verify", program, "--spec", "hp")["error"]
        self.assertEqual((error["file"], error["line"], error["column"], error["text"]), ("slip.c", 3, 6, "\tx = y;"))
        lines = self.smrcheck("verify", program, "--spec", "hp", code=2).stderr.splitlines()
        self.assertTrue(lines[0].startswith("slip.c:3:6: error: "))
        self.assertEqual(lines[1:], ["    3 |  x = y;", "      |      ^"])

    def test_output_that_cannot_be_written_is_no_success(self) -> None:
        self.assertIn("cannot write", self.call("sh", "-c", '"$0" --version > /dev/full', SMRCHECK, code=2).stderr)

    def test_the_manual_and_the_man_page_know_every_command_and_flag(self) -> None:
        manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
        man_page = self.smrcheck("help", "--man").stdout.replace("\\-", "-")
        commands = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", self.smrcheck("--help").stdout, re.MULTILINE)
        self.assertIn("verify", commands)
        for command in commands:
            flags = re.findall(r"^  (--[a-z-]+)", self.smrcheck(*command.split(), "--help").stdout, re.MULTILINE)
            for word in [command, *flags]:
                self.assertTrue(f"`{word}" in manual, f"docs/commands.md lacks {word}")
                self.assertTrue(word in man_page, f"the man page lacks {word}")

    def complete(self, *words: str) -> list[str]:
        self.write("completion.bash", self.smrcheck("help", "--completion").stdout)
        script = 'source completion.bash; COMP_WORDS=(smrcheck "$@"); COMP_CWORD=$#; _smrcheck; echo "${COMPREPLY[@]}"'
        return self.call("bash", "-c", script, "bash", *words).stdout.split()

    def test_completion(self) -> None:
        self.write("stack.c", "")
        self.assertEqual(self.complete("re"), ["recheck", "replay"])
        self.assertEqual(self.complete("verify", "st"), ["stack.c"])
        self.assertEqual(self.complete("verify", "stack.c", "--pro"), ["--prove-only"])
        self.assertEqual(self.complete("verify", "stack.c", "--spec", "hp"), ["hp", "hp-transfer"])


if __name__ == "__main__":
    unittest.main()
