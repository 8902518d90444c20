"""`--model c11`, asked for and unasked: verdicts, stories, clients for implementations, and order mutants."""
import json
import unittest
from typing import Any

from harness import ROOT, STACK, CommandTest

EXAMPLES = ROOT / "examples" / "c11"

MESSAGE = """std::atomic<bool> Ready;
int Data;
[[role(sender, 1)]] void send() {{
    if (Ready.load(std::memory_order_relaxed)) return;
    Data = 1;
    Ready.store(true, std::memory_order_{0});
}}
void receive() {{
    if (Ready.load(std::memory_order_{1}))
        assert(Data == 1);
}}
"""

DEKKER = """std::atomic<int> X, Y, Inside;
inline void enter() {{ assert(Inside.exchange(1, std::memory_order_relaxed) == 0); }}
[[role(l, 1)]] void left() {{
    if (X.exchange(1, std::memory_order_relaxed) == 1) return;
    {0}
    if (Y.load(std::memory_order_relaxed) == 0) enter();
}}
[[role(r, 1)]] void right() {{
    if (Y.exchange(1, std::memory_order_relaxed) == 1) return;
    std::atomic_thread_fence(std::memory_order_seq_cst);
    if (X.load(std::memory_order_relaxed) == 0) enter();
}}
"""


def told(result: Any, topic: str) -> list[tuple[int, str]]:
    return [(entry.get("line", 0), entry["text"]) for entry in result["explanation"] if entry["topic"] == topic]


class C11Test(CommandTest):
    def explore(self, verdict: str, text: str, *flags: str, spec: str = "gc") -> Any:
        return self.result(verdict, "explore", self.write("p.cpp", text), "--spec", spec, "--model", "c11", *flags)

    def test_a_proof_keeps_apart_what_was_only_searched(self) -> None:
        result = self.result("proved", "verify", self.write("p.cpp", MESSAGE.format("release", "acquire")),
                             "--spec", "gc")
        self.assertEqual(result["memory_model"], "sc")
        self.assertIn("under C11 it was only searched", result["message"])
        self.assertTrue(any(bounds["threads"] > 2 for bounds in result["searched_c11"]))

    def test_it_runs_unasked_only_for_weak_orders(self) -> None:
        racy = self.write("p.cpp", MESSAGE.format("relaxed", "acquire"))
        result = self.result("violation", "verify", racy, "--spec", "gc")
        self.assertEqual((result["memory_model"], result["fault"]["kind"]), ("c11", "data-race"))
        for flag in ("--model", "--memory"):
            result = self.result("proved", "verify", racy, "--spec", "gc", flag, "sc", "--memory-limit", "2G")
            self.assertIn("under sequential consistency alone", result["message"])
        self.assertNotIn("searched_c11", self.result("proved", "verify", STACK, "--spec", "hp"))
        self.result("violation", "verify", STACK, "--spec", "hp", "--model", "c11")

    def test_a_race_names_both_accesses_and_its_cure(self) -> None:
        result = self.explore("violation", MESSAGE.format("release", "relaxed"))
        self.assertEqual([line for line, _ in told(result, "unordered")], [5, 10])
        self.assertEqual(told(result, "cure"), [(9, "acquire for this load, in place of relaxed")])
        both = told(self.explore("violation", MESSAGE.format("relaxed", "relaxed")), "cure")
        self.assertEqual(both, [(6, "release for this store, in place of relaxed"),
                                (9, "and acquire for this load, in place of relaxed")])

    def test_a_stale_read_is_named_and_a_fence_cures_it(self) -> None:
        result = self.explore("violation", DEKKER.format(""), "--html", "run.html")
        self.assertEqual(len(told(result, "stale")), 1)
        self.assertEqual(told(result, "cure"), [(4, "a seq_cst fence after this access")])
        self.assertIn('class="edge misses"', self.read("run.html"))
        self.explore("bounded", DEKKER.format("std::atomic_thread_fence(std::memory_order_seq_cst);"))

    def test_a_replay_refuses_a_read_that_the_model_forbids(self) -> None:
        stored = self.explore("violation", DEKKER.format("std::atomic_thread_fence(std::memory_order_acq_rel);"))
        self.write("run.json", json.dumps(stored))
        self.assertEqual(self.result("violation", "replay", "p.cpp", "--trace", "run.json")["trace"], stored["trace"])
        for step in stored["trace"]:
            if any("stale" in effect for effect in step["effects"]):
                step["choices"] = [5]
        self.write("run.json", json.dumps(stored))
        self.assertIn("memory model", self.result("unknown", "replay", "p.cpp", "--trace", "run.json")["reason"])

    def test_the_scheme_frees_only_after_what_was_protected(self) -> None:
        counted = """struct Node {{ std::atomic<int> users; int value; }};
            std::atomic<Node*> Cell;
            void init() {{ Cell = new Node(); Cell.load()->users = 2; }}
            thread_local bool done;
            [[role(user, 2)]] void use() {{
                if (done) return;
                done = true;
                Node* n = Cell.load(std::memory_order_relaxed);
                int v = n->value;
                if (n->users.fetch_sub(1, std::memory_order_{0}) == 1) retire(n);
            }}"""
        result = self.explore("violation", counted.format("relaxed"), spec="hp")
        self.assertEqual((result["fault"]["kind"], result["trace"][-1]["actor"]), ("use-after-free", "the scheme"))
        self.explore("bounded", counted.format("release"), spec="hp")

    def test_an_atomic_struct_is_read_whole(self) -> None:
        pair = """struct Pair {{ int a; int b; }};
            std::atomic<Pair> P;
            std::atomic<int> Flag;
            void put(int v) {{ P.store({{v, v}}, std::memory_order_relaxed);
                               Flag.store(v, std::memory_order_relaxed); }}
            void get() {{ int f = Flag.load(std::memory_order_relaxed); Pair p = P.load(std::memory_order_relaxed);
                          assert({0}); }}"""
        self.explore("bounded", pair.format("p.a == p.b"), "--keys", "1")
        self.explore("violation", pair.format("f == 0 || p.a != 0"), "--ops", "1")

    def test_a_spin_lock_has_few_states(self) -> None:
        lock = """std::atomic<bool> Held; int Count;
            void add() {{ while (Held.exchange(true, std::memory_order_acquire)) {{}}
                          Count = 1 - Count; Held.store(false, std::memory_order_{0}); }}"""
        self.assertFalse([note for note in self.explore("bounded", lock.format("release"))["notes"] if "miss" in note])
        self.assertEqual(self.explore("violation", lock.format("relaxed"))["fault"]["kind"], "data-race")

    def test_a_short_history_says_that_it_cut_runs_off(self) -> None:
        text = """std::atomic<int> X, Y;
            [[role(w, 1)]] void write() { if (Y.load(std::memory_order_relaxed) == 1) return;
                for (int i = 1; i < 4; ++i) X.store(i, std::memory_order_relaxed);
                Y.exchange(1, std::memory_order_relaxed); }
            void read() { if (Y.load(std::memory_order_relaxed) == 1)
                              assert(X.load(std::memory_order_relaxed) > 0); }"""
        self.assertIn("miss up to 1 write", " ".join(self.explore("bounded", text, "--buffer", "1")["notes"]))
        self.explore("violation", text)

    def test_operations_that_do_not_overlap_are_ordered(self) -> None:
        stack = str(EXAMPLES / "treiber_hp.cpp")
        flags = ("--spec", "hp", "--model", "c11", "--ops", "2,2", "--linearizable")
        self.result("bounded", "explore", stack, *flags, "stack")
        stored = self.result("violation", "explore", stack, *flags, "queue")
        self.write("run.json", json.dumps(stored))
        again = self.result("violation", "replay", stack, "--trace", "run.json")
        self.assertEqual(again["fault"], stored["fault"])
        self.assertEqual({step["thread"] for step in stored["trace"]}, {0, 1})
        self.result("error", "explore", stack, "--spec", "hp", "--model", "c11", "--progress", "lock-free")

    def test_clients_check_the_fences_around_their_own_accesses(self) -> None:
        good = (EXAMPLES / "hp_records.cpp").read_text(encoding="utf-8")
        unfenced = good.replace("retired.add(ptr);\n    std::atomic_thread_fence(std::memory_order_seq_cst);",
                                "retired.add(ptr);")
        flags = ("--spec", "hp", "--model", "c11", "--ops", "2,1")
        self.result("bounded", "conform", self.write("good.cpp", good), *flags)
        result = self.result("violation", "conform", self.write("bad.cpp", unfenced), *flags)
        self.assertEqual(result["properties"], {"clients": "publishing"})
        stack = str(EXAMPLES / "treiber_hp.cpp")
        self.result("bounded", "explore", stack, "--impl", "good.cpp", *flags)
        self.result("violation", "explore", stack, "--impl", "bad.cpp", *flags)

    def test_mutants_tell_which_orders_are_needed(self) -> None:
        text = MESSAGE.format("release", "acquire").replace("std::memory_order_acquire", "")
        study = self.result("proved", "mutate", self.write("p.cpp", text), "--spec", "gc")
        orders = {part["line"]: (part["needed"], [(m["description"], m["verdict"]) for m in part["mutants"]])
                  for part in study["parts"] if part["kind"] == "order"}
        self.assertEqual(orders, {6: (True, [("made relaxed", "violation")]),
                                  9: (False, [("made acquire", "bounded"), ("made relaxed", "violation")])})


if __name__ == "__main__":
    unittest.main()
