// The race, with scripted engines: each order of answers, and each way of failing.
#include "verifier/race.h"

#include <doctest/doctest.h>

#include <atomic>
#include <new>
#include <stdexcept>
#include <thread>

#include "verifier/pace.h"

namespace smr {
namespace {

using Pause = Engines::Pause;

template <class Answer>
auto answers(Answer answer) {
    return [answer](const Stop& /*stop*/, const Pause& /*pause*/) { return answer; };
}

template <class Answer>
auto answers_once_stopped(Answer answer) {
    return [answer](const Stop& stop, const Pause& pause) {
        while (!stop.raised()) pause(0);
        return answer;
    };
}

template <class Answer, class Exception>
auto throws(Exception exception) {
    return [exception](const Stop& /*stop*/, const Pause& /*pause*/) -> Answer { throw Exception(exception); };
}

HuntResult found(ir::Fault fault) { return {.violation = Violation{.fault = fault}}; }

auto confirms(std::optional<Violation> violation) {
    return [violation = std::move(violation)](const Schedule& /*schedule*/, const Stop& /*stop*/) { return violation; };
}

/// Each test holds on one core and on two.
template <class Checks>
void for_both_paces(const Engines& engines, const Checks& checks) {
    for (const bool one_core : {true, false}) {
        CAPTURE(one_core);
        checks(race(engines, one_core, Stop()));
    }
}

TEST_CASE("a proof stops the search, and lists only lines that neither engine reached") {
    const ProofResult proof{.proved = true, .unreached = {{3, 1}, {7, 1}}};
    for_both_paces({answers(proof), answers_once_stopped(HuntResult{.unreached = {{7, 5}, {9, 1}}})},
                   [](const Result& result) {
                       CHECK(result.verdict == Verdict::Proved);
                       REQUIRE(result.unreached.size() == 1);
                       CHECK(result.unreached[0].line == 7);
                   });
}

TEST_CASE("a violation stops the prover") {
    for_both_paces({answers_once_stopped(ProofResult{}), answers(found(ir::Fault::DoubleFree))},
                   [](const Result& result) {
                       REQUIRE(result.verdict == Verdict::Violation);
                       CHECK(result.violation->fault == ir::Fault::DoubleFree);
                       CHECK(result.notes.empty());
                   });
}

TEST_CASE("the search goes on when the prover gives up") {
    std::atomic<bool> gave_up = false;
    Engines engines;
    engines.prove = [&](const Stop& /*stop*/, const Pause& /*pause*/) {
        gave_up = true;
        return ProofResult{.reason = "no lemma"};
    };
    engines.search = [&](const Stop& stop, const Pause& pause) {
        while (!gave_up) pause(0);
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        return stop.raised() ? HuntResult{} : found(ir::Fault::UseAfterFree);
    };
    for_both_paces(engines, [](const Result& result) { CHECK(result.verdict == Verdict::Violation); });
}

TEST_CASE("a violation is told at once, though the prover is deaf to its stop") {
    std::atomic<bool> told = false;
    Engines engines;
    engines.prove = [&](const Stop& /*stop*/, const Pause& /*pause*/) {
        while (!told) std::this_thread::yield();
        return ProofResult{};
    };
    engines.search = answers(found(ir::Fault::UseAfterFree));
    engines.interim = [&](const Result& result) { told = result.verdict == Verdict::Violation; };
    CHECK(race(engines, false, Stop()).verdict == Verdict::Violation);
}

TEST_CASE("a proof never wins against a replayed violation") {
    for_both_paces({answers(ProofResult{.proved = true}), answers_once_stopped(found(ir::Fault::UseAfterFree))},
                   [](const Result& result) {
                       CHECK(result.verdict == Verdict::Violation);
                       CHECK(result.notes.at(0).starts_with("Internal error"));
                   });
}

TEST_CASE("a sampled fault counts only if it replays") {
    const ProofResult sampled{.fault = Schedule{}};
    for_both_paces({answers(sampled), answers(HuntResult{}), confirms(Violation{.fault = ir::Fault::Protocol})},
                   [](const Result& result) { CHECK(result.violation.value().fault == ir::Fault::Protocol); });
    for_both_paces({answers(sampled), answers(HuntResult{}), confirms(std::nullopt)}, [](const Result& result) {
        CHECK(result.verdict == Verdict::Unknown);
        CHECK(result.reason.starts_with("a sampled run leaves what is modelled"));
    });
    for_both_paces({answers(sampled), nullptr, confirms(Violation{})},
                   [](const Result& result) { CHECK(result.verdict == Verdict::Unknown); });
}

TEST_CASE("an engine that throws has given up") {
    const HuntResult nothing{.searched = {Bounds{{2, 2}}}};
    for_both_paces({throws<ProofResult>(std::bad_alloc()), answers(nothing)}, [&](const Result& result) {
        CHECK(result.verdict == Verdict::Unknown);
        CHECK(result.reason == "out of memory");
        CHECK(result.searched == nothing.searched);
    });
    for_both_paces({throws<ProofResult>(std::logic_error("oops")), answers(found(ir::Fault::Assertion))},
                   [](const Result& result) { CHECK(result.verdict == Verdict::Violation); });
    for_both_paces({answers(ProofResult{.reason = "no lemma"}), throws<HuntResult>(std::logic_error("oops"))},
                   [](const Result& result) {
                       CHECK(result.reason == "no lemma");
                       CHECK(result.notes.at(0) == "The search for violations failed: internal error: oops.");
                   });
}

TEST_CASE("the caller's stop ends both engines") {
    for (const bool one_core : {true, false}) {
        Stop stop;
        std::thread timer([&] {
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
            stop.raise();
        });
        const Engines engines{answers_once_stopped(ProofResult{}), answers_once_stopped(HuntResult{})};
        CHECK(race(engines, one_core, stop).verdict == Verdict::Unknown);
        timer.join();
    }
}

TEST_CASE("on one core the engines never work at once") {
    std::atomic<int> working = 0;
    std::atomic<int> overlaps = 0;
    std::atomic<int> turns = 0;
    const auto work = [&] {
        if (++working > 1) ++overlaps;
        for (const double start = thread_seconds(); thread_seconds() < start + 0.001;) std::this_thread::yield();
        --working;
    };
    Engines engines;
    engines.prove = [&](const Stop& /*stop*/, const Pause& pause) {
        for (; turns < 20; pause(0)) work();
        return ProofResult{.proved = true};
    };
    engines.search = [&](const Stop& stop, const Pause& pause) {
        for (; !stop.raised(); ++turns, pause(0)) work();
        return HuntResult{};
    };
    CHECK(race(engines, true, Stop()).verdict == Verdict::Proved);
    CHECK(overlaps == 0);
}

TEST_CASE("the search falls back to a small share") {
    CHECK(search_allowance(0.125) == 0.125);
    CHECK(search_allowance(2.125) == 0.375);
    CHECK(search_allowance(16.125) == 4.375);
}

TEST_CASE("how far the search gets depends on the prover's turns alone") {
    constexpr std::int64_t kSlice = 100'000;
    for (const int turns : {0, 7}) {
        Engines engines;
        engines.prove = [&](const Stop& /*stop*/, const Pause& pause) {
            for (int turn = 1; turn <= turns; ++turn) pause(turn);
            return ProofResult{};
        };
        std::int64_t work = 0;
        engines.search = [&](const Stop& stop, const Pause& pause) {
            for (work = 0; !stop.raised();) pause(work += kSlice);
            return HuntResult{};
        };
        for_both_paces(engines, [&](const Result& result) {
            CHECK(result.verdict == Verdict::Unknown);
            CHECK(work == search_ration(turns) + kSlice);
        });
    }
}

}  // namespace
}  // namespace smr
