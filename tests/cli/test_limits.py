"""Time, memory, Ctrl-C, and what only a terminal is shown."""
import json
import os
import pathlib
import pty
import signal
import subprocess
import time
import unittest

from harness import ENDLESS, SMRCHECK, STACK, CommandTest

SEARCH = ["explore", STACK, "--spec", "hp", "--jobs", "1", *ENDLESS]


def wait_for_watcher(pid: int) -> None:
    """The second thread is the one that watches for signals."""
    while len(list(pathlib.Path(f"/proc/{pid}/task").iterdir())) < 2:
        time.sleep(0.01)


def on_terminal(arguments: list[str], until: bytes, **environment: str) -> bytes:
    """All that a run prints on a terminal, where it is interrupted once `until` has appeared."""
    ours, theirs = pty.openpty()
    with subprocess.Popen([SMRCHECK, *arguments], stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                if until not in shown and until in shown + chunk:
                    process.send_signal(signal.SIGINT)
                shown += chunk
        except OSError:
            pass  # That is how a terminal says that its other end is closed.
    os.close(ours)
    return shown


class Limits(CommandTest):
    def test_a_time_limit_gives_unknown_and_whole_files(self) -> None:
        result = self.result("unknown", *SEARCH, "--timeout", "0.6", "--sarif", "out.sarif", "--html", "out.html")
        self.assertEqual(result["reason"], "the time limit of 0.6 s ran out (--timeout)")
        self.assertEqual(json.loads(self.read("out.sarif"))["runs"][0]["results"][0]["ruleId"], "unknown")
        self.assertTrue(self.read("out.html").endswith("</html>\n"))
        self.assertEqual(sorted(os.listdir(self.folder)), ["out.html", "out.sarif"])

    def test_a_memory_limit_gives_unknown(self) -> None:
        self.assertIn("memory", self.result("unknown", *SEARCH, "--memory", "sc", "--memory", "40M")["reason"])

    def test_a_limit_holds_where_no_engine_looks_at_it(self) -> None:
        os.mkfifo(self.folder / "never.c")
        self.assertIn("time limit", self.result("unknown", "verify", "never.c", "--spec=hp", "--timeout=0.1")["reason"])

    def test_signals_give_unknown(self) -> None:
        for number in signal.SIGINT, signal.SIGTERM:
            process = self.start(*SEARCH, "--json")
            wait_for_watcher(process.pid)
            process.send_signal(number)
            self.assertIn("interrupted", json.loads(process.communicate()[0])["reason"])
            self.assertEqual(process.returncode, 3)

    def test_a_terminal_gets_progress_and_colour(self) -> None:
        self.assertRegex(on_terminal(SEARCH, b"search: ", TERM="xterm"), rb"\r\d+ s  search: (?s:.*)\x1b\[1;33munknown")

    def test_no_color(self) -> None:
        shown = on_terminal(SEARCH, b"search: ", TERM="xterm", NO_COLOR="1")
        self.assertIn(b"unknown: interrupted", shown)
        self.assertNotIn(b"\x1b", shown)


if __name__ == "__main__":
    unittest.main()
