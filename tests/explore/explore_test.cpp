// The exhaustive search.
#include "verifier/explore/explore.h"

#include <doctest/doctest.h>

#include "tests/explore/fixtures.h"
#include "verifier/explore/machine/nibbles.h"

namespace smr::testing {
namespace {

TEST_CASE("state counts") {
    const Model stack = structure("examples/treiber_hp.c", "hp");
    CHECK(explored(stack, {2, 2}).states == 444);
    CHECK(explored(stack, {2, 2}, 1, kNoReductions).states == 22802);
    CHECK(explored(structure("examples/ms_queue_hp.c", "hp"), {2, 2}).states == 1893);
    CHECK(explored(structure("examples/michael_set_ebr.c", "ebr"), {2, 2}, 2).states == 4004);
    CHECK(explored(implementation("tests/cases/smr/hp_records.c", "hp"), {2, 1}).states == 8573);
}

TEST_CASE("the payload of a stack makes no states") {
    const Model stack = structure("examples/treiber_hp.c", "hp");
    CHECK(explored(stack, {2, 2}, 5).states == explored(stack, {2, 2}, 1).states);
}

TEST_CASE("the number of jobs changes no count") {
    const Model stack = structure("examples/treiber_hp.c", "hp");
    const ExploreResult alone = explored(stack, {2, 2, 2});
    const ExploreResult shared = explore(stack, {.bounds = {{2, 2, 2}, 1}, .jobs = 3}, Stop());
    CHECK(shared.complete);
    CHECK(shared.states == alone.states);
    CHECK(shared.transitions == alone.transitions);
}

TEST_CASE("each kind of fault") {
    const auto verdict = [](const std::string& body) {
        return verdict_of(
            explored(snippet("int A[2]; void f(int i) { Node* n = new Node(); " + body + " }", "gc"), {1}));
    };
    CHECK(verdict("free(n); n->key = 1;") == "use-after-free");
    CHECK(verdict("n->next->key = 1;") == "null-dereference");
    CHECK(verdict("mark(n)->key = 1;") == "marked-dereference");
    CHECK(verdict("A[i] = 1;") == "out-of-bounds");
    CHECK(verdict("A[i % 2] = 1;") == "out-of-bounds");
    CHECK(verdict("if (i >= 0) A[i % 2] = 1;") == "bounded");
    CHECK(verdict("retire(n); retire(n);") == "double-retire");
    CHECK(verdict("retire(n->next);") == "invalid-retire");
    CHECK(verdict("retire(n); free(n);") == "double-free");
    CHECK(verdict("assert(i != 4711);") == "assertion");
}

TEST_CASE("a freed address can be allocated again, and need not be") {
    const std::string text =
        "void f() { Node* a = new Node(); a->key = 1; free(a); Node* b = new Node(); assert(b->key == 0); ";
    CHECK(verdict_of(explored(snippet(text + "assert(a != b); }"), {1})) == "assertion");
    CHECK(verdict_of(explored(snippet(text + "assert(a == b); }"), {1})) == "assertion");
    CHECK(verdict_of(explored(snippet(text + "}"), {2})) == "bounded");
}

TEST_CASE("malloc leaves garbage that stays as it is") {
    const auto verdict = [](const std::string& body) {
        return verdict_of(explored(snippet("void f() { Node* n = malloc(sizeof(Node)); " + body + " }"), {1}));
    };
    CHECK(verdict("assert(n->key != 77);") == "assertion");
    CHECK(verdict("assert(n->next != n);") == "assertion");
    CHECK(verdict("Node* later = new Node(); assert(n->next != later);") == "assertion");
    CHECK(verdict("if (n->next != null) n->next->key = 1;") == "use-after-free");
    CHECK(verdict("assert(n->next == n->next && n->key == n->key);") == "bounded");
}

TEST_CASE("a list gives up its members in any order") {
    const Model model = snippet(R"(void f() { List<Node*> l; Node* a = new Node(); l.add(a); l.add(new Node());
                                              for (Node* n : l) Top = n;
                                              assert(Top == a); })");
    CHECK(verdict_of(explored(model, {1})) == "assertion");
}

TEST_CASE("it says which inputs it tried and which lines it missed") {
    const ExploreResult result =
        explored(snippet("void f(data_t k, int i) {\nif (i < 10 && k == 0)\nTop = null;\n}"), {1}, 2);
    CHECK(result.values.keys == std::vector<std::int64_t>{1, 2});
    CHECK(result.values.integers == std::vector<std::int64_t>{0, 1, 2, 9, 10, 11});
    REQUIRE(result.unreached.size() == 1);
    CHECK(result.unreached[0].line == 3);
}

TEST_CASE("growth without bound is never called bounded") {
    const auto reason = [](const std::string& text) { return verdict_of(explored(snippet(text), {1})); };
    CHECK(reason("void f() { while (true) { Node* n = new Node(); n->next = Top; Top = n; } }")
              .ends_with("allocates without bound"));
    CHECK(reason("void f() { for (int i = 0; i >= 0; i++) {} }").ends_with("counts without bound"));
    CHECK(reason("void f() { for (int i = 1; i > 0; i = i * 2) {} }").starts_with("a number outgrows 64 bits"));
    CHECK(reason("void f() { atomic { while (Top == null) {} } }").starts_with("a loop within one step"));
    CHECK(reason("void f() { while (true) Top = new Node(); }") == "bounded");
}

TEST_CASE("a limit on memory and a stop leave the search incomplete") {
    const Model stack = structure("examples/treiber_hp.c", "hp");
    const Bounds large{{9, 9, 9, 9}, 1};
    CHECK(verdict_of(explore(stack, {.bounds = large, .memory = 1 << 20}, Stop())) ==
          "the states within these bounds need more than 1 MB");
    Stop stop;
    stop.raise();
    CHECK(verdict_of(explore(stack, {.bounds = large}, stop)) == "the search was stopped");
    CHECK_THROWS_AS(explored(stack, {}), InputError);
}

TEST_CASE("bounds in words") {
    CHECK(describe({{1}, 1}) == "1 thread with 1 operation, 1 key");
    CHECK(describe({{2, 2}, 2}) == "2 threads with 2 operations each, 2 keys");
    CHECK(describe({{4, 2, 1}, 3}) == "3 threads with 4, 2 and 1 operations, 3 keys");
}

TEST_CASE("numbers of every size survive packing") {
    const std::vector<std::int64_t> numbers{0, 5, 6, -6, -7, 47, 48, ir::kMaxVal, INT64_MAX, INT64_MIN, 1};
    std::string buffer(concrete::NibbleWriter::kLongest * (numbers.size() + 1), '\0');
    concrete::NibbleWriter writer(buffer.data());
    for (const std::int64_t number : numbers) writer.write(concrete::fold_sign(number));
    concrete::NibbleReader reader(writer.finish());
    for (const std::int64_t number : numbers) CHECK(concrete::unfold_sign(reader.read()) == number);
}

}  // namespace
}  // namespace smr::testing
