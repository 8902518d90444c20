// Aimed runs, and the threads that read samples.
#include <doctest/doctest.h>

#include <atomic>
#include <stdexcept>

#include "tests/prove/fixtures.h"
#include "verifier/prove/crew.h"
#include "verifier/prove/predicates/twins.h"

namespace smr::testing {

TEST_CASE("lemmas that only a rare state refutes are refuted, so that the search need not start afresh") {
    const Model model = model_of(text_of("examples/optimistic_set_ebr.c"), "ebr");
    for (const std::uint64_t seed : {1, 2}) {
        std::string log;
        const ProofResult result =
            prove(model, {.seed = seed, .log = [&](const std::string& line) { log += line + "\n"; }}, Stop());
        CHECK(result.proved);
        CHECK(log.find("starting afresh") == std::string::npos);
    }
}

TEST_CASE("a node that is in two places for a while is followed, and one that stays in both stops the proof") {
    const std::string text = text_of("tests/cases/published/cuckoo_rcu.c");
    CHECK(prove_blindly(model_of(text, "rcu")).proved);
    CHECK_FALSE(
        prove_blindly(model_of(replaced(text, "First[key % 2] = item;", "CAS(First[key % 2], null, item);"), "rcu"))
            .proved);
}

TEST_CASE("components are twins only if their code is the same") {
    const std::string cell = R"(
Box* CellX;
void setX() { Box* old = exchange(CellX, new Box()); if (old != null) retire(old); }
data_t getX() { leaveQ(); Box* box = CellX; data_t value = box == null ? EMPTY : box->value; enterQ(); return value; }
)";
    const std::string text = "struct Box { data_t value; };" + replaced(cell, "X", "A") + replaced(cell, "X", "B") +
                             replaced(replaced(cell, "retire(old)", "{}"), "X", "C");
    const Model model = model_of(text, "ebr");
    const Stop stop;
    prover::System system(model, {}, stop);
    const prover::Vocabulary vocabulary = prover::choose_vocabulary(system, {});
    const std::vector<int> twins = prover::find_twins(system, vocabulary);
    for (int location = 0; location < vocabulary.everywhere; ++location) {
        const int operation = model.operation[system.signature.locations[location]];
        const bool is_of_second = operation >= 0 && model.program.operations[operation].name.back() == 'B';
        CHECK((twins[location] != location) == is_of_second);
    }
    CHECK(prove(model, {}, stop).proved);
}

TEST_CASE("a crew does each piece once, beside the caller's own work") {
    prover::Crew crew;
    for (const int jobs : {1, 3, 2}) {
        std::vector<std::atomic<int>> done(50);
        int own = 0;
        crew.run(
            jobs, done.size(), [&](std::size_t piece) { ++done[piece]; }, [&] { ++own; });
        CHECK(own == 1);
        for (const std::atomic<int>& count : done) CHECK(count == 1);
    }
}

TEST_CASE("a crew passes a failure on once the other pieces are done, and can be used again") {
    prover::Crew crew;
    std::atomic<int> done = 0;
    const auto fail_once = [&](std::size_t piece) {
        if (piece == 3) throw std::runtime_error("piece 3");
        ++done;
    };
    CHECK_THROWS_WITH(crew.run(3, 20, fail_once), "piece 3");
    CHECK(done == 19);
    crew.run(3, 3, fail_once);
    CHECK(done == 22);
}

}  // namespace smr::testing
