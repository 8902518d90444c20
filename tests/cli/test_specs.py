"""The `spec` commands, and `verify --weakest`."""
import json
import unittest
import xml.etree.ElementTree

from harness import ROOT, CommandTest

PINS = str(ROOT / "examples" / "tutorial" / "pins.smr")


class SpecCommands(CommandTest):
    def test_list_names_each_spec_with_its_calls(self) -> None:
        specs = json.loads(self.smrcheck("spec", "list", "--slots", "1", "--json").stdout)["specs"]
        calls = {spec["name"]: [call["name"] for call in spec["calls"]] for spec in specs}
        self.assertEqual(len(calls), 10)
        self.assertEqual(calls["hp"], ["retire", "protect0", "unprotect0"])
        self.assertEqual(calls["qsbr"], ["retire", "quiescent", "offline", "synchronize_rcu"])
        self.assertEqual(calls["he"], ["retire", "acquire0", "unprotect0"])

    def test_what_show_prints_is_a_spec(self) -> None:
        shown = self.write("shown.smr", self.smrcheck("spec", "show", "hp-transfer", "--slots", "3").stdout)
        self.result("proved", "spec", "compare", shown, "hp-transfer", "--slots", "3")
        self.result("violation", "spec", "compare", shown, "hp-transfer", "--slots", "4")
        source = self.smrcheck("spec", "show", "rcu", "--source").stdout
        self.assertEqual(source, (ROOT / "spec" / "rcu.smr").read_text(encoding="utf-8"))

    def test_compare_shows_the_hand_over(self) -> None:
        self.smrcheck("spec", "compare", "hp-transfer", "hp")
        text = self.smrcheck("spec", "compare", "hp", "hp-transfer", code=1).stdout
        self.assertRegex(text, r"protect1\(A\) +blocks0\+blocks1\n.*unprotect0\(\).*\n.*free\(A\) +forbidden")

    def test_compare_refuses_two_signatures_of_one_call(self) -> None:
        other = self.write("other.smr", "call pin();")
        self.assertIn("pin(pointer)", self.result("error", "spec", "compare", PINS, other)["message"])

    def test_lint_places_its_findings(self) -> None:
        self.smrcheck("spec", "lint", PINS)
        self.smrcheck("spec", "lint", "gc")
        text = (ROOT / PINS).read_text(encoding="utf-8").replace(">> pinned;", ">> idle;")
        findings = json.loads(self.smrcheck("spec", "lint", self.write("slip.smr", text), "--json", code=1).stdout)
        self.assertIn(("unreached-state", 14), [(each["kind"], each["line"]) for each in findings["findings"]])

    def test_draw_writes_dot_and_svg(self) -> None:
        self.assertTrue(self.smrcheck("spec", "draw", "ebr").stdout.startswith("digraph"))
        name = 'a<b>&amp;"\\N'
        self.smrcheck("spec", "draw", self.write(name + ".smr", (ROOT / PINS).read_text()), "--output", "pins.svg")
        texts = {node.text for node in xml.etree.ElementTree.fromstring(self.read("pins.svg")).iter()}
        self.assertLessEqual({name, "Pin(T, P)", "enter unpin(T, P)", "misused"}, texts)


class Weakest(CommandTest):
    def verdicts(self, verdict: str, example: str, *flags: str) -> tuple[list[str], dict[str, str]]:
        result = self.result(verdict, "verify", str(ROOT / "examples" / example), "--weakest", *flags)
        return result["weakest"], {each["spec"]: each["verdict"] for each in result["specs"] if each["fits"]}

    def test_sections_carry_over_to_other_schemes(self) -> None:
        weakest, verdicts = self.verdicts("proved", "treiber_ebr.c")
        self.assertEqual(weakest, ["ebr", "qsbr", "rcu"])
        self.assertEqual(verdicts, {"ebr": "proved", "gc": "proved", "immediate": "violation", "qsbr": "proved",
                                    "rcu": "proved"})

    def test_the_named_spec_decides_the_verdict(self) -> None:
        weakest, verdicts = self.verdicts("violation", "faulty/treiber_hp.c", "--spec", "hp")
        self.assertEqual((verdicts["hp"], verdicts["gc"]), ("violation", "proved"))
        self.assertNotIn("hp", weakest)

    def test_unknown_calls_need_their_spec(self) -> None:
        result = self.result("error", "verify", str(ROOT / "examples" / "tutorial" / "treiber_pins.c"), "--weakest")
        self.assertIn("--spec", result["message"])


if __name__ == "__main__":
    unittest.main()
