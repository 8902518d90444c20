// Aimed runs, and the threads that read samples.
#include <doctest/doctest.h>

#include <atomic>
#include <stdexcept>

#include "tests/prove/fixtures.h"
#include "verifier/prove/crew.h"

namespace smr::testing {

TEST_CASE("lemmas that only a rare state refutes are refuted, so that the search need not start afresh") {
    const Model model = model_of(text_of("examples/optimistic_set_ebr.c"), "ebr");
    for (const std::uint64_t seed : {1, 2}) {
        std::string log;
        const ProofResult result =
            prove(model, {.seed = seed, .log = [&](const std::string& line) { log += line + "\n"; }}, Stop());
        CHECK(result.proved);
        CHECK(log.find("false on a sample") != std::string::npos);
        CHECK(log.find("starting afresh") == std::string::npos);
    }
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
