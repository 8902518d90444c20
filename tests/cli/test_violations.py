"""How a violation is told, stored and replayed."""
import json
import pathlib
import unittest
from typing import Any

from harness import FAULTY_IMPLEMENTATION, FAULTY_LINE, FAULTY_STACK, IMPLEMENTATION, ROOT, STACK, CommandTest

EXPLORE = ["explore", FAULTY_STACK, "--spec", "hp"]


class Story(CommandTest):
    def test_the_story_of_a_use_after_free(self) -> None:
        text = self.smrcheck(*EXPLORE, code=1).stdout
        self.assertRegex(text, r"^violation: use-after-free: thread \d reads A->next, but A has been freed\n")
        self.assertRegex(text, r"\| thread 1 +\| thread 2\n")
        self.assertRegex(text, rf" {FAULTY_LINE} +\|.*Node\* next = top->next;  <== use-after-free\n")
        self.assertRegex(text, r"(?s)What happened to A:.*allocates A.*unlinks it.*calls retire\(A\).*scheme frees A")
        self.assertRegex(text, r"Why A could be freed:\n  At the free, \S+\(thread \d, A\) was in state")
        self.assertIn("sequential consistency", text)

    def test_json_names_the_fault_and_each_step(self) -> None:
        result = self.result("violation", *EXPLORE)
        fault = result["fault"]
        self.assertEqual((fault["kind"], fault["file"], fault["line"]), ("use-after-free", FAULTY_STACK, FAULTY_LINE))
        self.assertEqual({step["thread"] for step in result["trace"]}, {-1, 0, 1, 2})
        self.assertTrue(all(step["line"] > 0 for step in result["trace"]))
        self.assertEqual(result["trace"][-1]["line"], FAULTY_LINE)

    def test_conform_shows_the_calls_and_the_automaton(self) -> None:
        text = self.smrcheck("conform", FAULTY_IMPLEMENTATION, "--spec", "hp", "--threads", "2", code=1).stdout
        self.assertRegex(text, r"\| protect\d\([A-Z]\)\n")
        self.assertRegex(text, r"(?s)The calls and frees.*calls protect\d\((\w)\).*retire\(\1\).*frees \1.*forbidden")
        self.assertIn("Why the spec forbids this", text)

    def test_bounds_are_named(self) -> None:
        result = self.result("bounded", "explore", STACK, "--spec", "hp", "--ops", "2,1", "--keys", "1")
        self.assertEqual(result["bounds"], {"threads": 2, "ops": [2, 1], "keys": 1})

    def test_an_implementation_takes_the_place_of_the_automaton(self) -> None:
        self.result("bounded", "explore", STACK, "--impl", IMPLEMENTATION, "--ops", "2,1")
        stored = self.result("violation", "explore", STACK, "--impl", FAULTY_IMPLEMENTATION)
        self.assertEqual({step["file"] for step in stored["trace"]}, {STACK, FAULTY_IMPLEMENTATION})
        trace = self.write("trace.json", json.dumps(stored))
        self.assertEqual(self.result("violation", "replay", STACK, "--trace", trace)["fault"], stored["fault"])


class Replay(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.stored = self.result("violation", *EXPLORE)

    def replay(self, verdict: str, stored: Any, program: str = FAULTY_STACK, spec: str = "hp") -> Any:
        trace = self.write("trace.json", json.dumps(stored))
        return self.result(verdict, "replay", program, "--spec", spec, "--trace", trace)

    def test_the_fault_occurs_again_after_a_comment_is_added(self) -> None:
        moved = self.write("moved.c", "// A new line.\n" + pathlib.Path(FAULTY_STACK).read_text(encoding="utf-8"))
        self.assertEqual(self.replay("violation", self.stored, moved)["fault"]["line"], FAULTY_LINE + 1)

    def test_a_shortened_trace_has_no_fault(self) -> None:
        self.stored["trace"].pop()
        self.assertIn("does not occur again", self.replay("unknown", self.stored)["reason"])

    def test_a_trace_does_not_fit_another_spec_or_program(self) -> None:
        self.assertIn("does not fit", self.replay("unknown", self.stored, spec="gc")["reason"])
        queue = str(ROOT / "examples" / "ms_queue_hp.c")
        self.assertIn("does not fit", self.replay("unknown", self.stored, queue)["reason"])

    def test_what_is_no_stored_violation_is_an_error(self) -> None:
        damaged = {
            "not a JSON object": [],
            "it has format 2": {**self.stored, "format": 2},
            "its verdict is 'proved'": {"format": 1, "verdict": "proved"},
            "'choices' is missing": {**self.stored, "trace": [{"thread": 1}]},
            "whole number": {**self.stored, "threads": 2**40},
            "subject": {**self.stored, "subject": "other"},
        }
        for cause, stored in damaged.items():
            with self.subTest(cause):
                self.assertIn(cause, self.replay("error", stored)["message"])


if __name__ == "__main__":
    unittest.main()
