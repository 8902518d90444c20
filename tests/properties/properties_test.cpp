// The parts of the property checks that the command line cannot reach: switched-off reductions, and extrapolation.
#include "verifier/properties/properties.h"

#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "verifier/properties/counters.h"

namespace smr {
namespace {

struct Question {
    std::string example;
    std::string spec;
    std::string flag;  ///< A key of Task::properties, or "tso".
    std::string value;
    std::vector<int> operations;
    Verdict verdict;
};

Verdict answer(const Question& question, const Reductions& reductions) {
    Task task{.program = SMRCHECK_SOURCE_DIR "/examples/" + question.example, .spec = question.spec};
    if (question.flag == "tso") {
        task.memory_model = "tso";
    } else {
        task.properties[question.flag] = question.value;
    }
    const ExploreOptions options{.bounds = {question.operations}, .reductions = reductions};
    return check_property(load_model(task), task, options, Stop()).verdict;
}

TEST_CASE("no reduction changes the verdict of a property") {
    constexpr Verdict kHolds = Verdict::Bounded;
    constexpr Verdict kFails = Verdict::Violation;
    const std::vector<Question> questions{
        {"treiber_hp.c", "hp", kLinearizable, "stack", {2, 1}, kHolds},
        {"treiber_hp.c", "hp", kLinearizable, "queue", {2, 1}, kFails},
        {"faulty/ring_many_producers.c", "gc", kLinearizable, "queue", {1, 1}, kFails},
        {"rcu_list.c", "rcu", kProgress, "deadlock", {2, 1}, kHolds},
        {"rcu_list.c", "rcu", kProgress, "obstruction-free", {1, 1}, kFails},
        {"treiber_ebr.c", "ebr", kProgress, "lock-free", {2, 1}, kHolds},
        {"treiber_hp.c", "hp", kProgress, "wait-free", {1, 1}, kFails},
        {"progress/ticket_lock.c", "gc", kProgress, "starvation-free", {2, 2}, kHolds},
        {"two_lock_queue.c", "immediate", "tso", "", {2, 1}, kHolds},
        {"tso/store_buffering.c", "gc", "tso", "", {1, 1}, kFails},
    };
    for (const Question& question : questions) {
        CAPTURE(question.example);
        CAPTURE(question.value);
        for (bool Reductions::*reduction :
             {&Reductions::thread_symmetry, &Reductions::address_symmetry, &Reductions::dead_variables,
              &Reductions::eager_free, &Reductions::partial_order}) {
            Reductions reductions;
            reductions.*reduction = false;
            CHECK(answer(question, reductions) == question.verdict);
        }
    }
}

TEST_CASE("a calculation on moving counters must keep its outcome for ever") {
    using ir::Op;
    const auto stays = [](Op op, std::int64_t a, std::int64_t b, std::int64_t next_a, std::int64_t next_b) {
        return properties::stays_on_course({{op, a, b}}, {{op, next_a, next_b}});
    };
    CHECK(stays(Op::Less, 0, 5, 1, 6));
    CHECK(stays(Op::Less, 7, 5, 8, 5));
    CHECK_FALSE(stays(Op::Less, 0, 1000000, 1, 1000000));
    CHECK(stays(Op::Equal, 3, 3, 4, 4));
    CHECK(stays(Op::Equal, 4, 3, 5, 3));
    CHECK_FALSE(stays(Op::Equal, 0, 100, 1, 100));
    CHECK_FALSE(stays(Op::Equal, 3, 3, 4, 3));
    CHECK(stays(Op::Remainder, 1, 4, 9, 4));
    CHECK_FALSE(stays(Op::Remainder, 1, 4, 2, 4));
    CHECK_FALSE(stays(Op::Divide, 9, 4, 5, 4));
    CHECK(stays(Op::Multiply, 1, 3, 2, 3));
    CHECK_FALSE(stays(Op::Multiply, 1, 1, 2, 2));
    CHECK_FALSE(properties::stays_on_course({{Op::Add, 0, 1}}, {}));
}

}  // namespace
}  // namespace smr
