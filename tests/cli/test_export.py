"""Spin agrees with the explorer on the events that are no half of a call."""
import unittest

from harness import ROOT, CommandTest

SCHEMES = ROOT / "tests" / "cases" / "schemes"
CELL = """struct Node { int value; }; Node* Cell;
    void read() { Node* node = acquire0(Cell); if (node) node->value = 1; unprotect0(); }
    void write() { Node* old = exchange(Cell, new Node()); if (old) retire(old); }
    void init() { Cell = new Node(); }"""
SLOT = """struct Node { int value; }; Node* Slot; int Users;
    void init_thread() { assume(fetch_add(Users, 1) == 0); }
    Node* protect(Node*& source) { Node* seen = source; Slot = seen; return seen; }
    void retire(Node* node) { if (Slot != node) delete node; }"""
LOADS = """call protect(source);
    observer Slot { variables: thread T; pointer P;
        states: dead [initial], live, guards, blocks, broken [final];
        transitions: dead -- alloc(*, P) >> live; live -- enter retire(*, P) >> dead;
        live -- load protect(T, P) >> guards;
            guards -- enter retire(*, P) >> blocks; blocks -- free(*, P) >> broken;
            guards -- enter protect(T) >> live; blocks -- enter protect(T) >> dead; }"""


class Agreement(CommandTest):
    def agree(self, verdict: str, command: str, *arguments: str) -> None:
        self.result(verdict, command, *arguments)
        conform = ["--conform"] if command == "conform" else []
        self.write("model.pml", self.smrcheck("export", *arguments, "--promela", *conform).stdout)
        self.call("spin", "-a", "model.pml")
        self.call("gcc", "-w", "-DSAFETY", "-opan", "pan.c")
        output = self.call("./pan", "-E", "-n", "-m100000", "-w20").stdout
        self.assertNotIn("too_few_addresses", output)
        self.assertIn("assertion violated" if verdict == "violation" else "errors: 0", output)

    def test_allocations_and_loads(self) -> None:
        self.agree("bounded", "explore", self.write("cell.c", CELL), "--spec", "he")
        early = CELL.replace("if (node) node->value = 1; unprotect0();", "unprotect0(); if (node) node->value = 1;")
        self.agree("violation", "explore", self.write("cell.c", early), "--spec", "he")

    def test_handles(self) -> None:
        self.agree("bounded", "explore", str(SCHEMES / "two_domains_retired.c"), "--spec", "srcu", "--ops", "2,1")
        self.agree("violation", "explore", str(SCHEMES / "two_domains_wrong_retire.c"),
                   "--spec", "srcu", "--ops", "2,1")

    def test_an_implementation_that_loads(self) -> None:
        arguments = ["--spec", self.write("loads.smr", LOADS), "--ops", "3", "--threads", "1"]
        self.agree("bounded", "conform", self.write("slot.c", SLOT), *arguments)
        self.agree("violation", "conform", self.write("slot.c", SLOT.replace("Slot = seen;", "")), *arguments)


if __name__ == "__main__":
    unittest.main()
