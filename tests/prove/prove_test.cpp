// Small programs on either side of each thing that the prover must get right.
#include <doctest/doctest.h>

#include <algorithm>

#include "tests/prove/fixtures.h"

namespace smr::testing {
namespace {

bool is_proved(const std::string& text, const std::string& spec = "immediate") {
    return prove_blindly(model_of(text, spec)).proved;
}

const std::string kNode = "struct Node { data_t key; Node* next; };\n";

}  // namespace

TEST_CASE("faults that no sample reaches still block a proof") {
    SUBCASE("after many operations") {
        const std::string counter =
            "int Count; void tick() { atomic { if (Count < 100000) Count++; assert(Count <= LIMIT); } }";
        CHECK(is_proved(replaced(counter, "LIMIT", "100000")));
        CHECK_FALSE(is_proved(replaced(counter, "LIMIT", "99999")));
    }
    SUBCASE("with many threads") {
        CHECK_FALSE(
            is_proved("int Inside; void visit() { atomic { Inside++; } assert(Inside < 9); atomic { Inside--; } }"));
        CHECK(is_proved("int Inside; void visit() { atomic { Inside++; } assert(Inside > 0); atomic { Inside--; } }"));
    }
    SUBCASE("for one key") {
        CHECK_FALSE(is_proved("void put(data_t key) { assert(key * 7 != 864192); }"));
        CHECK(is_proved("void put(data_t key) { assert(key != EMPTY && key != MAX_VAL); }"));
    }
}

TEST_CASE("a write is seen even if its thread then blocks") {
    CHECK_FALSE(
        is_proved("bool Flag; void set(data_t k) { Flag = true; assume(k < 0); } void get() { assert(!Flag); }"));
    CHECK(is_proved(
        "bool Flag; void set(data_t k) { atomic { Flag = true; assume(k < 0); } } void get() { assert(!Flag); }"));
}

TEST_CASE("malloc leaves fields arbitrary, and new zeroes them") {
    const std::string use = kNode + "void use() { Node* p = MAKE; if (p->next != null) p->next->key = 1; free(p); }";
    CHECK(is_proved(replaced(use, "MAKE", "new Node()")));
    CHECK_FALSE(is_proved(replaced(use, "MAKE", "malloc(sizeof(Node))")));
}

TEST_CASE("a freed address can come back, in init too") {
    const std::string reuse = "Node* a = new Node(); FREE Node* b = new Node(); assert(a != b);";
    for (const std::string shape : {"void op() { BODY }", "void init() { BODY } void op() {}"}) {
        CHECK(is_proved(kNode + replaced(replaced(shape, "BODY", reuse), "FREE", "")));
        CHECK_FALSE(is_proved(kNode + replaced(replaced(shape, "BODY", reuse), "FREE", "free(a);")));
    }
}

TEST_CASE("indices are held against their arrays") {
    const std::string table = "int Table[4]; void put(data_t key) { Table[INDEX] = 1; }";
    CHECK(is_proved(replaced(table, "INDEX", "key % 4")));
    CHECK_FALSE(is_proved(replaced(table, "INDEX", "key % 5")));
    CHECK_FALSE(is_proved(replaced(table, "INDEX", "(key - 2) % 4")));
}

TEST_CASE("a lock excludes only while it is held") {
    const std::string guarded =
        kNode +
        "Node* Cell; lock_t Lock; void op() { lock(Lock); Node* p = Cell; EARLY free(p); Cell = new Node(); LATE }";
    CHECK(is_proved(replaced(replaced(guarded, "EARLY", ""), "LATE", "unlock(Lock);")));
    CHECK_FALSE(is_proved(replaced(replaced(guarded, "EARLY", "unlock(Lock);"), "LATE", "")));
}

TEST_CASE("a loop in an atomic block that cannot be unrolled is unknown, with that reason") {
    const ProofResult result = prove_blindly(
        model_of(kNode + "Node* Top;\nvoid walk() { atomic { Node* p = Top; while (p != null) p = p->next; } }", "gc"));
    CHECK_FALSE(result.proved);
    CHECK(result.reason.find("atomic step at line 3") != std::string::npos);
}

TEST_CASE("the proof does not depend on names, order, slots, the form of loops, or the seed") {
    std::string queue = text_of("examples/ms_queue_hp.c");
    queue = replaced(queue, "    Node* Head;\n    Node* Tail;", "    Node* Tail;\n    Node* Head;");
    queue = replaced(replaced(queue, "protect0", "protect6"), "protect1", "protect2");
    queue = replaced(replaced(queue, "while (true) {", "for (;;) {"), "if (Tail != tail) continue;",
                     "if (!(tail == Tail)) { continue; }");
    for (const auto& [from, to] :
         {std::pair("Head", "zz"), {"Tail", "aa"}, {"next", "prev"}, {"Node", "Cell"}, {"head", "x"}}) {
        queue = replaced(queue, from, to);
    }
    CHECK(prove_blindly(model_of(queue, "hp"), 7).proved);
    for (const std::uint64_t seed : {2, 3, 4})
        CHECK(prove_blindly(model_of(text_of("examples/treiber_ebr.c"), "ebr"), seed).proved);
}

TEST_CASE("a hint is proved, never assumed") {
    const std::string stack = text_of("examples/treiber_hp.c");
    const std::string read = "Node* next = top->next;";
    const ProofResult helped =
        prove_blindly(model_of(replaced(stack, read, "lemma(safe(top) && top != null);" + read), "hp"));
    CHECK(helped.proved);
    CHECK(helped.unproved_hints.empty());
    CHECK(std::any_of(helped.invariant.begin(), helped.invariant.end(),
                      [](const StatedLemma& lemma) { return lemma.text.find("safe(top)") != std::string::npos; }));

    const ProofResult misled = prove_blindly(model_of(replaced(stack, read, "lemma(linked(top));" + read), "hp"));
    CHECK(misled.proved);
    CHECK(misled.unproved_hints.size() == 1);

    const std::string faulty = replaced(stack, "if (Top != top) continue;", "");
    CHECK_FALSE(is_proved(replaced(faulty, read, "lemma(!freed(top));" + read), "hp"));
}

TEST_CASE("unknown names the open access, the missing fact and the step that breaks it") {
    const ProofResult result = prove_blindly(model_of(R"(int Count;
void tick() {
    atomic { Count++; }
}
void check() {
    assert(Count < 100000);
})",
                                                      "gc"));
    REQUIRE_FALSE(result.proved);
    REQUIRE(result.open.size() == 1);
    CHECK(result.open[0].fault == ir::Fault::Assertion);
    CHECK(result.open[0].position.line == 6);
    REQUIRE(result.open[0].missing);
    CHECK(result.open[0].missing->text == "Count < 100000");
    CHECK(result.open[0].breaking_step.line == 3);
}

TEST_CASE("a proof names the lines that no sample reached") {
    const ProofResult result = prove_blindly(model_of("int Flag;\nvoid op() {\nif (Flag == 1)\nFlag = 2;\n}", "gc"));
    REQUIRE(result.proved);
    CHECK(std::any_of(result.unreached.begin(), result.unreached.end(), [](Position at) { return at.line == 4; }));
    CHECK(std::none_of(result.unreached.begin(), result.unreached.end(), [](Position at) { return at.line == 3; }));
}

}  // namespace smr::testing
