"""What the bounded searches make of leaks, callbacks and the limits of the model."""
import json
import unittest
from typing import Any

from harness import STACK, CommandTest

CELL = "struct Node { int value; Node* next; };\nNode* Cell;\n"

CALLBACK = """struct Node {{ int value; struct rcu_head rcu; }};
Node* Cell;
int Alive;
static void drop(struct rcu_head* head) {{ Node* n = container_of(head, Node, rcu); {0} free(n); }}
void replace() {{
    Node* old = exchange(Cell, new Node());
    if (old == null) return;
    Alive = 1;
    call_rcu(&old->rcu, drop);
    Alive = 0;
}}
"""


class LifetimeTest(CommandTest):
    def explore(self, verdict: str, text: str, *flags: str, spec: str = "ebr") -> Any:
        return self.result(verdict, "explore", self.write("p.c", text), "--spec", spec, *flags)

    def test_a_leak_shows_the_step_that_lost_the_last_pointer(self) -> None:
        text = CELL + "void put() {\n Node* n = new Node();\n Cell = n;\n}\n"
        self.explore("bounded", text)
        for model in ("sc", "tso"):
            stored = self.explore("violation", text, "--leaks", "--model", model)
            self.assertEqual((stored["fault"]["kind"], stored["fault"]["line"], stored["threads"]), ("leak", 5, 1))
            self.write("run.json", json.dumps(stored))
            self.assertEqual(self.result("violation", "replay", "p.c", "--trace", "run.json")["fault"], stored["fault"])

    def test_what_is_retired_or_still_held_is_no_leak(self) -> None:
        self.result("bounded", "explore", STACK, "--spec", "hp", "--leaks")
        self.explore("bounded", CELL + "thread_local Node* own; void f() { free(own); own = new Node(); }", "--leaks")

    def test_retiring_an_owner_loses_what_it_owns(self) -> None:
        text = CELL + "void f() { Node* n = new Node(); n->next = new Node(); retire(n); }"
        self.assertEqual(self.explore("violation", text, "--leaks")["fault"]["kind"], "leak")

    def test_a_callback_runs_beside_busy_threads_and_costs_no_operation(self) -> None:
        stored = self.explore("violation", CALLBACK.format("assert(Alive == 0);"), "--ops", "2", "--threads", "1",
                              spec="rcu")
        self.assertEqual(stored["threads"], 2)
        self.write("run.json", json.dumps(stored))
        self.assertEqual(self.result("violation", "replay", "p.c", "--trace", "run.json")["trace"], stored["trace"])

    def test_callbacks_are_no_part_of_histories_or_of_progress(self) -> None:
        text = CALLBACK.format("while (Alive == 1) {}")
        self.explore("bounded", text, "--ops", "2,1", "--linearizable", self.write("r.c", "void replace() {}"),
                     spec="rcu")
        self.explore("bounded", text, "--ops", "2,1", "--progress", "lock-free", "--leaks", spec="rcu")


if __name__ == "__main__":
    unittest.main()
