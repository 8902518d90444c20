"""`explore --progress`: what counts as a loop, and what `replay` accepts as one."""
import json
import unittest
from typing import Any

from harness import ROOT, STACK, CommandTest

EXAMPLES = ROOT / "examples"


class ProgressTest(CommandTest):
    def check(self, verdict: str, text: str, guarantee: str, *flags: str) -> Any:
        program = self.write("program.c", text)
        return self.result(verdict, "explore", program, "--spec", "gc", "--progress", guarantee, *flags)

    def replay(self, verdict: str, result: Any) -> None:
        self.result(verdict, "replay", result["program"], "--trace", self.write("trace.json", json.dumps(result)))

    def test_the_stem_and_the_loop_are_shown(self) -> None:
        text = self.smrcheck("explore", STACK, "--spec", "hp", "--progress", "wait-free", code=1).stdout
        stem, loop = text.split("can repeat for ever")
        self.assertNotIn("returns", stem)
        self.assertIn("returns", loop)

    def test_replay_trusts_neither_the_loop_nor_the_property(self) -> None:
        result = self.result("violation", "explore", STACK, "--spec", "hp", "--progress", "wait-free")
        self.replay("violation", result)
        for loop in (result["loop"] + 1, 0, -1, 10000):
            self.replay("unknown", result | {"loop": loop})
        self.replay("unknown", result | {"properties": {"progress": "lock-free"}})
        self.replay("error", result | {"properties": {"progress": "quick"}})

    def test_a_livelock_does_not_replay_as_a_deadlock(self) -> None:
        program = str(EXAMPLES / "progress" / "livelock.c")
        result = self.result("violation", "explore", program, "--spec", "gc", "--progress", "lock-free")
        self.replay("unknown", result | {"properties": {"progress": "deadlock"}})

    def test_a_lock_blocks_and_an_assumption_does_not(self) -> None:
        result = self.check("violation", "lock_t L;\nvoid f() {\nlock(L);\n}\n", "deadlock")
        self.assertEqual((result["fault"]["kind"], result["fault"]["line"]), ("deadlock", 3))
        self.replay("violation", result)
        self.check("bounded", "bool B;\nvoid f() { atomic { assume(!B); B = true; } }\n", "deadlock")

    def test_a_thread_that_its_role_excludes_is_not_stuck(self) -> None:
        self.check("bounded", "int X;\n[[role(owner, 1)]] void f() { X = 1; }\n", "starvation-free")

    def test_a_weak_cas_does_not_fail_for_ever(self) -> None:
        text = "std::atomic<int> X;\nvoid f() { int x = X; while (!X.compare_exchange_weak(x, 1 - x)) {} }\n"
        self.check("bounded", text, "lock-free")
        self.check("violation", text, "wait-free")

    def test_a_local_loop_is_a_loop(self) -> None:
        self.check("violation", "void f() { while (true) {} }\n", "obstruction-free")

    def test_a_counter_that_reaches_its_limit_ends_the_loop(self) -> None:
        text = "bool B;\nvoid f() {{ for (int i = 0; {} && !B; i++) {{}} }}\n"
        self.check("bounded", text.format("i < 5000"), "lock-free", "--threads", "1")
        self.replay("violation", self.check("violation", text.format("i >= 0"), "lock-free", "--threads", "1"))

    def test_a_search_that_cut_runs_off_says_so(self) -> None:
        result = self.check("bounded", "int X;\nvoid f() { assert(fetch_add(X, 1) >= 0); }\n", "wait-free")
        self.assertIn("counter kept growing", " ".join(result["notes"]))

    def test_a_buffered_store_is_flushed_in_the_end(self) -> None:
        program = str(EXAMPLES / "progress" / "ticket_lock.c")
        self.result("bounded", "explore", program, "--spec", "gc", "--progress", "starvation-free", "--memory", "tso")

    def test_a_lost_wake_up_needs_the_store_buffer(self) -> None:
        text = """bool Ready, Asleep, Woken, Done;
[[role(waker, 1)]] void wake() { Ready = true; if (Asleep) Woken = true; atomic { Done = true; } }
[[role(sleeper, 1)]] void sleep_until_ready() { Asleep = true; if (Ready) return; assume(Done); while (!Woken) {} }
"""
        self.check("bounded", text, "deadlock", "--ops", "1")
        self.replay("violation", self.check("violation", text, "deadlock", "--memory", "tso"))


if __name__ == "__main__":
    unittest.main()
