"""`explore --linearizable`: matching operations, references in files, and the history that is shown."""
import json
import unittest
from typing import Any

from harness import ROOT, STACK, CommandTest

FREE_LIST = str(ROOT / "examples" / "linearizability" / "free_list_stack.c")
# A stack or queue of one element.
CELL = """data_t Value = EMPTY;
bool {0}(data_t value) {{ return CAS(Value, EMPTY, value); }}
data_t {1}() {{ return exchange(Value, EMPTY); }}
"""
REGISTER = "data_t Value;\nvoid write(data_t value) { Value = value; }\ndata_t read() { return Value; }\n"


class LinearizabilityTest(CommandTest):
    def check(self, verdict: str, text: str, reference: str, *flags: str) -> Any:
        program = self.write("program.c", text)
        return self.result(verdict, "explore", program, "--spec", "gc", "--linearizable", reference, *flags)

    def test_aba_is_shown_as_a_history_and_replays(self) -> None:
        result = self.result("violation", "explore", FREE_LIST, "--spec", "immediate", "--linearizable", "stack")
        self.assertEqual(result["properties"], {"linearizable": "stack"})
        self.assertRegex(result["fault"]["message"], r"lets pop of thread \d return \w+; a stack would return")
        self.assertEqual(len([entry for entry in result["explanation"] if entry["topic"] == "history"]), 6)
        self.result("violation", "replay", FREE_LIST, "--trace", self.write("trace.json", json.dumps(result)))
        del result["trace"][-1]
        self.result("unknown", "replay", FREE_LIST, "--trace", self.write("trace.json", json.dumps(result)))

    def test_operations_match_by_custom_and_then_by_signature(self) -> None:
        for names in (("tryPush", "stack_pop"), ("offer", "pop_front"), ("f", "g")):
            result = self.check("bounded", CELL.format(*names), "stack")
            self.assertIn(f"{names[0]}=try_push, {names[1]}=pop", " ".join(result["notes"]))

    def test_doubt_is_an_error_that_the_flag_settles(self) -> None:
        text = CELL.format("push", "f") + "data_t g() { return Value; }\nvoid tidy() { }\n"
        error = self.check("error", text, "stack")["error"]
        self.assertIn("--match g=NAME", error["message"])
        self.assertEqual(error["line"], 4)
        self.check("bounded", text, "stack", "--match", "g=peek,tidy=none")
        self.check("violation", text, "stack", "--match", "g=pop,f=peek,tidy=none")

    def test_bad_flags_are_named(self) -> None:
        text = CELL.format("push", "pop")
        for flags, cause in ((["stak"], "stack, queue, set, map or a file"),
                             (["stack", "--match", "pop"], "pairs such as"),
                             (["stack", "--match", "pop=peak"], "did you mean 'peek'"),
                             (["stack", "--match", "pop=push"], "does not fit"),
                             (["stack", "--match", "pop=pop,pop=peek"], "twice"),
                             (["stack", "--match", "pop=none,push=none"], "no operation to check"),
                             (["stack", "--progress", "deadlock"], "one at a time")):
            self.assertIn(cause, self.check("error", text, *flags)["message"])
        self.assertIn("needs", self.result("error", "explore", STACK, "--spec", "hp", "--match", "a=b")["message"])

    def test_real_time_order_counts(self) -> None:
        """A reader that may return its last value again is sequentially consistent, and no more."""
        stale = REGISTER.replace("return Value;", "if (nondet()) seen = Value; return seen;").replace(
            "Value = value;", "Value = value; seen = value;")
        reference = self.write("register.c", REGISTER)
        self.check("bounded", "thread_local data_t seen;\n" + stale, reference, "--threads", "1")
        self.check("violation", "thread_local data_t seen;\n" + stale, reference)

    def test_a_store_that_is_still_buffered_at_its_return_is_late(self) -> None:
        reference = self.write("register.c", REGISTER)
        self.check("violation", REGISTER, reference, "--memory", "tso")
        self.check("bounded", REGISTER.replace("= value;", "= value; fence();"), reference, "--memory", "tso")

    def test_a_reference_may_choose_and_may_wait(self) -> None:
        loose = self.write("loose.c", REGISTER.replace("return Value;", "if (nondet()) return 0; return Value;"))
        self.check("bounded", REGISTER.replace("return Value;", "return 0;"), loose)
        waiting = self.write("waiting.c", REGISTER.replace("return Value;", "assume(Value != 0); return Value;"))
        self.assertIn("return at all", self.check("violation", REGISTER, waiting)["message"])

    def test_a_broken_reference_is_an_error_in_its_own_file(self) -> None:
        for body, cause in (("assert(Value == 0);", "fault of its own"),
                            ("while (Value == 0) continue;", "not return")):
            reference = self.write("broken.c", REGISTER.replace("return Value;", body + " return Value;"))
            error = self.check("error", REGISTER, reference)["error"]
            self.assertIn(cause, error["message"])
            self.assertEqual((error["file"], error["line"]), ("broken.c", 3))

    def test_a_fault_is_still_reported(self) -> None:
        text = CELL.format("push", "pop").replace("return exchange", "assert(false); return exchange")
        result = self.check("violation", text, "stack")
        self.assertEqual(result["fault"]["kind"], "assertion")


if __name__ == "__main__":
    unittest.main()
