"""How `conform` reads an implementation, and `explore --impl`."""
import unittest
from typing import Any

from harness import ROOT, CommandTest

EXAMPLES = ROOT / "examples"
NODE = "struct Node { Node* next; };\n"
# One slot for all threads, which is enough for one thread.
ONE_SLOT = NODE + """Node* Slot;
void protect0(Node* p) { Slot = p; }
void retire(Node* p) { if (Slot != p) free(p); }
"""
EPOCH_CELL = NODE + """Node* Cell;
void init() { Cell = new Node(); }
void read() { leaveQ(); Node* p = Cell; Node* q = p->next; enterQ(); }
void replace() { leaveQ(); retire(exchange(Cell, new Node())); enterQ(); }
"""


class Client(CommandTest):
    def conform(self, verdict: str, text: str, spec: str, ops: str = "4") -> Any:
        return self.result(verdict, "conform", self.write("scheme.c", text), "--spec", spec, "--threads",
                           str(ops.count(",") + 1), "--ops", ops)

    def fault(self, text: str, spec: str, ops: str = "4") -> Any:
        return self.conform("violation", text, spec, ops)["fault"]["kind"]

    def test_calls_that_are_not_defined_are_not_made(self) -> None:
        self.assertIn("only these: retire, protect0", " ".join(self.conform("bounded", ONE_SLOT, "hp")["notes"]))
        self.assertEqual(self.fault(ONE_SLOT, "hp", "2,1"), "forbidden-free")

    def test_a_call_that_client_rules_need_is_empty(self) -> None:
        # It frees too early only in a thread's second section.
        text = NODE + "thread_local int n; void leaveQ() { n++; } void retire(Node* p) { if (n > 1) free(p); }"
        self.assertEqual(self.fault(text, "ebr"), "forbidden-free")

    def test_static_functions_are_calls_too(self) -> None:
        text = ONE_SLOT.replace("void ", "static inline void ").replace("!=", "==")
        self.assertEqual(self.fault(text, "hp"), "forbidden-free")

    def test_only_calls_from_outside_the_scheme_are_seen(self) -> None:
        self.conform("bounded", ONE_SLOT + "void leave() { protect0(null); }", "hp")
        self.assertEqual(self.fault(ONE_SLOT.replace("if (", "protect0(null); if ("), "hp"), "forbidden-free")

    def test_fields_of_a_retired_node_are_arbitrary(self) -> None:
        text = NODE + "void retire(Node* p) { assert(p->next == null); }"
        self.assertEqual(self.fault(text, "immediate"), "assertion")

    def test_its_own_nodes_are_its_to_free(self) -> None:
        text = NODE + "void retire(Node* p) { Node* own = new Node(); free(own); free(p); }"
        self.conform("bounded", text, "immediate")
        self.assertEqual(self.fault(text, "gc"), "forbidden-free")

    def test_void_pointers_are_clients_addresses(self) -> None:
        self.assertEqual(self.fault("void retire(void* p) { free(p); free(p); }", "immediate"), "free-without-retire")

    def test_a_grace_period_must_wait(self) -> None:
        text = "void rcu_read_lock() {} void rcu_read_unlock() {} void synchronize_rcu() {}"
        self.assertEqual(self.fault(text, "rcu", "1,1"), "early-return")

    def test_misfits_are_refused(self) -> None:
        for text, cause in [
            (ONE_SLOT.replace("protect0", "protcet0"), "did you mean 'protect0'?"),
            (NODE + "void retire(Node* p, int n, int m) {}", "takes 1 pointer and nothing else"),
            (NODE + "void leaveQ() {} void retire(Node* p) {}", "defines leaveQ, but none of the calls"),
            (NODE + "void retire(Node* p) { scan(); }", "calls 'scan' and does not define it"),
        ]:
            self.assertIn(cause, self.conform("error", text, "hp")["message"])


class Composition(CommandTest):
    def explore(self, verdict: str, structure: str, scheme: str, *bounds: str) -> Any:
        return self.result(verdict, "explore", str(EXAMPLES / structure), "--impl", str(EXAMPLES / scheme),
                           "--keys", "1", *bounds)

    def test_the_automaton_and_an_implementation_agree(self) -> None:
        for structure, spec, scheme, ops in [
            ("treiber_hp.c", "hp", "smr/hp_records.c", "2,1"),
            ("treiber_hp.c", "hp", "smr/hp_reused_records.c", "2,1"),
            ("treiber_hp.c", "hp", "smr/hp_shared_list.c", "3,1"),
            ("cell_qsbr.c", "qsbr", "smr/qsbr_batches.c", "3,2"),
            ("rcu_list.c", "rcu", "smr/rcu_readers.c", "2,1"),
        ]:
            for program, verdict in [(structure, "bounded"), ("faulty/" + structure, "violation")]:
                with self.subTest(program=program, scheme=scheme):
                    self.explore(verdict, program, scheme, "--ops", ops)
                    self.result(verdict, "explore", str(EXAMPLES / program), "--spec", spec, "--ops", ops)

    def test_epochs_agree_too(self) -> None:
        early_exit = EPOCH_CELL.replace("Node* q = p->next; enterQ();", "enterQ(); Node* q = p->next;")
        for text, verdict in [(EPOCH_CELL, "bounded"), (early_exit, "violation")]:
            for scheme in [["--spec", "ebr"], ["--impl", str(EXAMPLES / "smr/ebr_three_bags.c")]]:
                self.result(verdict, "explore", self.write("cell.c", text), *scheme, "--ops", "4,1")

    def test_a_faulty_implementation_fails_a_correct_structure(self) -> None:
        result = self.explore("violation", "treiber_hp.c", "smr/faulty/hp_records.c", "--ops", "2,1")
        self.assertEqual((result["fault"]["kind"], result["fault"]["file"]),
                         ("use-after-free", str(EXAMPLES / "treiber_hp.c")))
        self.assertIn(str(EXAMPLES / "smr/faulty/hp_records.c"), {step["file"] for step in result["trace"]})

    def test_client_rules_still_hold(self) -> None:
        result = self.explore("violation", "../tests/cases/unsafe/section_opened_twice.c", "smr/ebr_three_bags.c")
        self.assertEqual(result["fault"]["kind"], "protocol")

    def test_a_field_of_the_same_name_is_shared(self) -> None:
        structure = self.write("user.c", NODE + "void run() { Node* p = new Node(); retire(p); assert(!p->next); }")
        scheme = NODE + "void retire(Node* p) { p->next = p; }"
        self.result("violation", "explore", structure, "--impl", self.write("shares.c", scheme))
        self.result("bounded", "explore", structure, "--impl", self.write("own.c", scheme.replace("next", "link")))

    def test_a_link_may_be_embedded_in_the_node(self) -> None:
        types = "struct Link { Link* next; }; struct Item { int value; Link link; };\n"
        structure = self.write("user.c", types + """Item* Cell;
            void init() { Cell = new Item(); retire(&(new Item())->link); }
            int get() { rcu_read_lock(); int value = Cell->value; rcu_read_unlock(); return value; }
            void set() { Item* old = exchange(Cell, new Item()); retire(&old->link); drain(); }""")
        scheme = types + """thread_local Link* limbo; int Readers;
            void rcu_read_lock() { fetch_add(Readers, 1); }
            void rcu_read_unlock() { fetch_add(Readers, -1); }
            void retire(Link* link) { link->next = limbo; limbo = link; }
            void drain() {
                while (Readers != 0) {}
                while (limbo) { Link* link = limbo; limbo = link->next; free(container_of(link, Item, link)); }
            }"""
        for text, verdict in [(scheme, "bounded"), (scheme.replace("while (Readers != 0) {}", ""), "violation")]:
            self.result(verdict, "conform", self.write("scheme.c", text), "--spec", "rcu", "--ops", "2")
            self.result(verdict, "explore", structure, "--impl", "scheme.c")

    def test_a_missing_call_is_refused_where_it_is_made(self) -> None:
        result = self.explore("error", "ms_queue_hp.c", "smr/hp_reused_records.c")
        self.assertIn("does not define 'protect1'", result["message"])
        self.assertEqual(result["error"]["file"], str(EXAMPLES / "ms_queue_hp.c"))


if __name__ == "__main__":
    unittest.main()
