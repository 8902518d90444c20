"""What a violation says of its cause, and where it sends the user."""
import unittest

from harness import FAULTY_STACK, IMPLEMENTATION, ROOT, STACK, CommandTest

CELL = """struct Node { int value; }; Node* Cell;
    void init() { Cell = new Node(); }
    void write() { Node* old = exchange(Cell, new Node()); retire(old); }
    void read() { %s }"""


class Causes(CommandTest):
    def cause(self, reader: str, spec: str) -> str:
        program = self.write("cell.c", CELL % reader)
        return str(self.result("violation", "explore", program, "--spec", spec, "--ops", "1")["cause"])

    def test_never_too_late_and_no_longer(self) -> None:
        self.assertIn("had not protected", self.cause("Cell->value = 1;", "hp"))
        self.assertIn("only after it was retired, and did not validate it again",
                      self.cause("Node* n = Cell; leaveQ(); n->value = 1; enterQ();", "ebr"))
        self.assertIn("ended its protection", self.cause("leaveQ(); Node* n = Cell; enterQ(); n->value = 1;", "ebr"))

    def test_a_direct_free(self) -> None:
        program = self.write("cell.c", (CELL % "Cell->value = 1;").replace("retire(old)", "delete old"))
        self.assertIn("with no retire", self.result("violation", "verify", program, "--spec", "hp")["cause"])

    def test_the_automaton_explains_a_free_by_a_callback(self) -> None:
        program = self.write("cell.c", "int Freed;" + (CELL % "Cell->value = 1;").replace(
            "int value;", "int value; ~Node() { Freed = 1; }"))
        result = self.result("violation", "verify", program, "--spec", "ebr")
        [why] = [each["text"] for each in result["explanation"] if each["topic"] == "automaton"]
        self.assertIn("was in state", why)

    def test_the_whole_run_is_one_flag_away(self) -> None:
        short = self.smrcheck("verify", FAULTY_STACK, "--spec", "hp", code=1).stdout
        whole = self.smrcheck("verify", FAULTY_STACK, "--spec", "hp", "--full-trace", code=1).stdout
        self.assertIn("--full-trace shows all", short)
        self.assertEqual(["node->data = value" in short, "node->data = value" in whole], [False, True])

    def test_the_unlinking_step_is_the_structure_s(self) -> None:
        scheme = str(ROOT / "examples" / "tso" / "hp_unfenced.c")
        result = self.result("violation", "explore", STACK, "--impl", scheme, "--model", "tso")
        [unlinking] = [each for each in result["explanation"] if "unlinks" in each["text"]]
        self.assertEqual(unlinking["file"], STACK)

    def test_a_write_that_links_a_freed_node_again(self) -> None:
        program = self.write("relink.c", """struct Node { int value; }; Node* Cell;
            void f() { Node* n = new Node(); delete n; Cell = n; Cell->value = 1; }""")
        self.assertIn("links the freed node again", self.smrcheck("verify", program, "--spec", "hp", code=1).stdout)

    def test_a_weak_cas_that_fails_for_no_reason(self) -> None:
        program = self.write("weak.cpp", """std::atomic<int> x;
            void f() { int zero = 0; assert(x.compare_exchange_weak(zero, 0)); }""")
        self.assertIn("fails for no reason", self.smrcheck("verify", program, "--spec", "hp", code=1).stdout)

    def test_a_helper_s_caller_and_the_spec_that_would_cure_it(self) -> None:
        result = self.result("violation", "verify", str(ROOT / "examples" / "michael_set_hp.c"), "--spec", "hp")
        self.assertEqual({call["function"] for step in result["trace"] for call in step.get("calls", [])}, {"find"})
        self.assertIn("--spec hp-transfer", " ".join(result["notes"]))
        self.assertEqual(self.result("violation", "verify", FAULTY_STACK, "--spec", "hp")["notes"], [])

    def test_an_implementation_is_sent_to_conform(self) -> None:
        self.assertIn("smrcheck conform", self.result("error", "verify", IMPLEMENTATION, "--spec", "hp")["message"])


if __name__ == "__main__":
    unittest.main()
