"""`smrcheck mutate`"""
import json
import unittest

from harness import FAULTY_STACK, STACK, CommandTest

CELL = """struct Node { int value; };
Node* Cell = new Node();
int get() {
    Node* node = Cell;
    protect0(node);
    if (node != Cell) return 0;
    return node->value;
}
void set() { retire(exchange(Cell, new Node())); }
"""


class MutateTest(CommandTest):
    def test_it_tells_which_parts_are_needed(self) -> None:
        parts = self.result("proved", "mutate", self.write("cell.c", CELL), "--spec", "hp")["parts"]
        self.assertEqual([(part["kind"], part["line"], part["code"], part["needed"]) for part in parts], [
            ("call", 5, "protect0(node)", True), ("validation", 6, "node != Cell", True),
            ("retire", 9, "retire(exchange(Cell, new Node()))", False)])
        freed_at_once = parts[-1]["mutants"][-1]
        self.assertEqual((freed_at_once["change"], freed_at_once["fault"]["kind"]), ("weaken", "use-after-free"))

    def test_text(self) -> None:
        text = self.smrcheck("mutate", self.write("cell.c", CELL), "--spec", "hp").stdout
        self.assertIn("cell.c under hp: proved\n", text)
        self.assertRegex(text, r"line 5, protect0\(node\): needed\n +dropped +violation: use-after-free on line 7\n")
        self.assertRegex(text, r"line 9, retire.*: needed only against a leak\n +dropped +proved\n")

    def test_a_faulty_program_shows_its_own_violation(self) -> None:
        self.assertEqual(self.result("violation", "mutate", FAULTY_STACK, "--spec", "hp")["fault"]["kind"],
                         "use-after-free")

    def test_out_of_time_nothing_is_called_needed(self) -> None:
        parts = self.result("unknown", "mutate", STACK, "--spec", "hp", "--timeout", "0.001")["parts"]
        self.assertNotIn(True, [part["needed"] for part in parts])

    def test_random_mutants_are_written(self) -> None:
        listing = json.loads(self.smrcheck("mutate", STACK, "--random", "12", "--out", "a/b", "--json").stdout)
        files = sorted(mutant["file"] for part in listing["parts"] for mutant in part["mutants"])
        self.assertEqual(files, [f"a/b/treiber_hp-{number:03}.c" for number in range(1, 13)])
        self.assertEqual(len({self.read(file) for file in files}), 12)

    def test_bad_usage(self) -> None:
        self.assertIn("--spec", self.smrcheck("mutate", STACK, code=2).stderr)
        self.assertIn("cannot create", self.smrcheck("mutate", STACK, "--out", self.write("file", ""), code=2).stderr)
        self.result("error", "mutate", STACK, "--spec", "ebr")


if __name__ == "__main__":
    unittest.main()
