"""Proofs from the command line: certificates, the invariant, scope and vacuity."""
import pathlib
import unittest

from harness import FAULTY_IMPLEMENTATION, FAULTY_STACK, IMPLEMENTATION, STACK, CommandTest


class Proofs(CommandTest):
    def test_a_certificate_fits_its_own_program_alone(self) -> None:
        twins = {"verify": (STACK, FAULTY_STACK), "conform": (IMPLEMENTATION, FAULTY_IMPLEMENTATION)}
        for command, (right, wrong) in twins.items():
            with self.subTest(command):
                flags = ["--spec", "hp", "--certificate", "proof"]
                self.result("proved", command, right, *flags)
                self.result("proved", "recheck", right, *flags)
                self.result("unknown", "recheck", wrong, *flags)

    def test_no_proof_no_certificate(self) -> None:
        self.result("violation", "verify", FAULTY_STACK, "--spec", "hp", "--certificate", "proof")
        self.assertEqual(list(self.folder.iterdir()), [])
        self.result("error", "recheck", STACK, "--spec", "hp", "--certificate", "proof")

    def test_the_invariant_stands_beside_the_source(self) -> None:
        text = self.smrcheck("verify", STACK, "--spec", "hp", "--explain", "--html", "page.html").stdout
        self.assertRegex(text, r"\| +// .*top.*\n +\d+ \| +Node\* next = top->next;")
        self.assertIn('class="lemma"', self.read("page.html"))

    def test_a_vacuous_proof_lists_what_was_not_reached(self) -> None:
        source = pathlib.Path(FAULTY_STACK).read_text(encoding="utf-8")
        program = self.write("vacuous.c", source.replace("data_t pop() {", "data_t pop() { assume(false);"))
        unreached = self.result("proved", "verify", program, "--spec", "hp")["unreached"]
        self.assertIn("retire(top);", [source.splitlines()[place["line"] - 1].strip() for place in unreached])

    def test_a_clean_verdict_names_the_operations_that_it_covers(self) -> None:
        program = self.write("partial.c", """
            struct Node { int value; };
            Node* Top;
            static int peek() { return Top->value; }
            void clear() { Top = null; }
            bool is_empty() { return Top == null; }""")
        for verdict, command in ("proved", "verify"), ("bounded", "explore"):
            with self.subTest(command):
                arguments = [command, program, "--spec", "gc"]
                self.assertEqual(self.result(verdict, *arguments)["operations"], ["clear", "is_empty"])
                self.assertIn("Operations checked: clear, is_empty.", self.smrcheck(*arguments).stdout)

    def test_the_verdict_is_the_same_for_any_jobs_and_seed(self) -> None:
        for jobs, seed in ("1", "2"), ("3", "0"):
            self.result("proved", "verify", STACK, "--spec", "hp", "--jobs", jobs, "--seed", seed)
            self.result("violation", "verify", FAULTY_STACK, "--spec", "hp", "--jobs", jobs, "--seed", seed)


if __name__ == "__main__":
    unittest.main()
