"""`--memory tso`: the x86 litmus tests, the mapping of memory orders, and the limits of the model."""
import json
import unittest
from typing import Any

from harness import STACK, CommandTest

# Each thread runs its code once. The assertion fails if both conditions were true.
LITMUS = """struct Node {{ int value; }};
{type} X;
{type} Y;
{type} Z;
bool Left;
bool Right;
void left() {{ {0}; if ({1}) atomic {{ Left = true; assert(!Right); }} }}
void right() {{ {2}; if ({3}) atomic {{ Right = true; assert(!Left); }} }}
"""


class StoreBufferTest(CommandTest):
    def check(self, verdict: str, text: str, *flags: str) -> Any:
        return self.result(verdict, "explore", self.write("program.c", text), "--spec", "gc", "--memory", "tso", *flags)

    def litmus(self, verdict: str, *parts: str, kind: str = "int") -> Any:
        with self.subTest(parts):
            return self.check(verdict, LITMUS.format(*parts, type=kind), "--ops", "1")

    def store_buffering(self, verdict: str, store: str, kind: str = "int") -> Any:
        return self.litmus(verdict, store.replace("@", "X"), "Y == 0", store.replace("@", "Y"), "X == 0", kind=kind)

    def test_loads_keep_their_order_and_stay_before_stores(self) -> None:
        self.litmus("bounded", "int r = X; Y = 1", "r == 1", "int r = Y; X = 1", "r == 1")
        self.litmus("bounded", "X = 1; X = 2", "true", "int r = X", "r == 2 && X == 1")

    def test_a_thread_sees_its_own_store_early(self) -> None:
        self.litmus("bounded", "X = 1; X = 2", "X != 2", "Y = 1", "true")
        self.litmus("violation", "X = 1", "X == 1 && Y == 0", "Y = 1", "Y == 1 && X == 0")

    def test_what_drains_a_buffer(self) -> None:
        for store in ("exchange(@, 1)", "@ = 1; fetch_add(Z, 0)", "@ = 1; CAS(Z, 5, 6)", "@ = 1; smp_mb()",
                      "@ = 1; atomic_thread_fence(memory_order_seq_cst)"):
            self.store_buffering("bounded", store)
        self.store_buffering("bounded", "@.store(1)", kind="std::atomic<int>")

    def test_what_does_not(self) -> None:
        for store in ("@ = 1; smp_wmb()", "@ = 1; smp_rmb()", "@ = 1; atomic_thread_fence(memory_order_acq_rel)",
                      "smp_store_release(&@, 1)", "Node* n = new Node(); @ = 1; n->value = 1; free(n)"):
            self.store_buffering("violation", store)
        self.store_buffering("violation", "@.store(1, std::memory_order_release)", kind="std::atomic<int>")

    def test_a_fence_after_the_load_is_too_late(self) -> None:
        self.litmus("violation", "X = 1; int r = Y; fence()", "r == 0", "Y = 1; int r = X; fence()", "r == 0")

    def test_an_atomic_struct_is_stored_whole_and_is_no_fence(self) -> None:
        kind = "struct Pair { int a; int b; };\nstd::atomic<Pair>"
        text = LITMUS.format("X.store({1, 1}, std::memory_order_release)", "Y.load().a == 0", "Y.store({1, 1})",
                             "X.load().a == 0", type="std::atomic<Pair>")
        self.check("violation", "struct Pair { int a; int b; };\n" + text, "--ops", "1")
        self.check("bounded", kind + """ P;
            void put() { P.store({1, 1}, std::memory_order_release); }
            void get() { Pair p = P.load(); assert(p.a == p.b); }""")

    def test_a_role_is_no_fence(self) -> None:
        text = LITMUS.format("assume(X == 1)", "Y == 0", "Y = 1; fence()", "X == 0", type="int").replace(
            "void left", "[[role(a, 1)]] void prepare() { X = 1; }\n[[role(a, 1)]] void left")
        self.check("violation", text, "--ops", "2,1")

    def test_freed_memory_changes_hands_only_after_earlier_stores(self) -> None:
        self.check("bounded", """struct Node { int value; };
Node* Top;
void init() { Top = new Node(); }
[[role(owner, 1)]] void drop() { Node* old = Top; Top = null; free(old); }
void make() { Node* node = new Node(); assert(node != Top); free(node); }
""")

    def test_the_bound_on_buffers_is_stated(self) -> None:
        text = LITMUS.format("X = 1; Z = 1; Z = 2", "Y == 0", "Y = 1; fence()", "X == 0", type="int")
        self.assertIn("Some run filled one", " ".join(self.check("bounded", text, "--buffer", "2")["notes"]))
        self.check("violation", text, "--buffer", "3")
        self.assertIn("needs", self.result("error", "explore", STACK, "--spec", "hp", "--buffer", "2")["message"])

    def test_calls_to_an_automaton_are_said_to_be_fences(self) -> None:
        result = self.result("bounded", "explore", STACK, "--spec", "hp", "--memory", "tso")
        self.assertIn("counted as a full fence", " ".join(result["notes"]))

    def test_a_trace_shows_the_buffers_and_needs_them(self) -> None:
        result = self.store_buffering("violation", "@ = 1")
        effects = [effect for step in result["trace"] for effect in step["effects"]]
        self.assertLess(effects.index("buffers X = 1"), effects.index("flushes X = 1"))
        self.assertTrue(any("still buffered" in effect for effect in effects))
        text = self.smrcheck("explore", "program.c", "--spec", "gc", "--memory", "tso", code=1).stdout
        self.assertNotIn("init_thread", text)
        no_flushes = [step for step in result["trace"] if not step.get("flush")]
        for verdict, stored in (("violation", result), ("unknown", result | {"memory_model": "sc"}),
                                ("unknown", result | {"trace": no_flushes})):
            self.result(verdict, "replay", "program.c", "--trace", self.write("trace.json", json.dumps(stored)))


if __name__ == "__main__":
    unittest.main()
