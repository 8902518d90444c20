// The search for violations. Its effort is counted in instructions, so these tests do not depend on the machine.
#include "verifier/explore/hunt.h"

#include <doctest/doctest.h>

#include "tests/explore/fixtures.h"

namespace smr::testing {
namespace {

constexpr std::int64_t kEffort = 40'000'000;

/// The number of operations in the violation that it finds, or 0.
std::size_t operations_to_fault(const Model& model) {
    const HuntResult result = hunt(model, {.effort = kEffort}, Stop());
    return result.violation ? result.violation->trace.invocations.size() : 0;
}

TEST_CASE("deep faults are found, and shown with few operations") {
    CHECK(operations_to_fault(structure("tests/cases/unsafe/ms_queue_next_not_validated.c", "hp")) == 6);
    CHECK(operations_to_fault(structure("tests/cases/unsafe/set_walks_over_removed_hp.c", "hp-transfer")) == 7);
    // The fewest are 8, but shrinking finds a local minimum.
    const std::size_t retries = operations_to_fault(structure("tests/cases/unsafe/treiber_sixth_retry.c", "hp"));
    CHECK((retries == 8 || retries == 9));
    CHECK(operations_to_fault(structure("examples/michael_set_hp.c", "hp")) == 5);
    CHECK(operations_to_fault(implementation("tests/cases/smr/hp_scan_downwards.c", "hp-transfer")) == 4);
}

TEST_CASE("it tries the program's own constants") {
    CHECK(operations_to_fault(snippet("void f(data_t k) { assert(k != 4711); }")) == 1);
    CHECK(operations_to_fault(snippet("void f(data_t k) { assert(k + 20 != 500); }")) == 1);
    CHECK(operations_to_fault(snippet("void f(data_t k) { assert(k % 64 != 63); }")) == 1);
    CHECK(operations_to_fault(snippet("void f(data_t k) { assert(k < MAX_VAL - 1); }")) == 1);
}

TEST_CASE("it reaches high counts, long lists and many threads") {
    CHECK(operations_to_fault(snippet("int N; void f() { atomic { N++; assert(N < 300); } }")) == 300);
    CHECK(operations_to_fault(snippet(R"(void push() { Node* n = new Node(); atomic { n->next = Top; Top = n; } }
        void drop() { Top = null; }
        void walk() { int i = 0; for (Node* n = Top; n != null; n = n->next) assert(++i < 20); })")) == 21);
    CHECK(operations_to_fault(snippet("int N; void f() { assert(fetch_add(N, 1) < 5); fetch_add(N, -1); }")) == 6);
}

TEST_CASE("without a fault it reports the bounds that it finished, and the lines that it missed") {
    const Model model = snippet("void f() {\nif (Top != null)\nTop = null;\n}");
    const HuntResult idle = hunt(model, {.effort = 100'000}, Stop());
    REQUIRE(idle.unreached.size() == 1);
    CHECK(idle.unreached[0].line == 3);

    const Model queue = structure("examples/ms_queue_hp.c", "hp");
    const HuntResult result = hunt(queue, {.effort = 1'000'000}, Stop());
    CHECK_FALSE(result.violation);
    REQUIRE(result.searched.size() > 2);
    for (const Bounds& bounds : result.searched) CHECK(explored(queue, bounds.operations, bounds.keys).complete);
    CHECK(hunt(queue, {.effort = 1'000'000}, Stop()).random_steps == result.random_steps);
}

TEST_CASE("a stop ends it, even where no step can be taken") {
    for (const char* text : {"void f() { Top = null; }", "void init() { assume(false); } void f() {}",
                             "void init() { while (true) {} } void f() {}"}) {
        Stop stop;
        int pauses = 0;
        const auto pause = [&](std::int64_t /*work*/) {
            if (++pauses == 20) stop.raise();
        };
        CHECK_FALSE(hunt(snippet(text), {.pause = pause}, stop).violation);
        CHECK(pauses < 25);
    }
}

}  // namespace
}  // namespace smr::testing
