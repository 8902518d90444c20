// Shrinking, replay, and what a violation tells.
#include "verifier/explore/trace/replay.h"

#include <doctest/doctest.h>

#include <variant>

#include "tests/explore/fixtures.h"
#include "verifier/explore/machine/chooser.h"

namespace smr::testing {
namespace {

const trace::Effect& effect_at(const Violation& violation, const std::optional<trace::Moment>& moment) {
    REQUIRE(moment);
    return violation.trace.steps.at(moment->step).effects.at(moment->effect);
}

Violation violation_of(const Model& model, const std::vector<int>& operations) {
    ExploreResult result = explored(model, operations, 2);
    REQUIRE(result.violation);
    return std::move(*result.violation);
}

Model unvalidated_stack() { return structure("tests/cases/unsafe/treiber_not_validated.c", "hp"); }

TEST_CASE("a violation tells the life of its address") {
    const Model model = unvalidated_stack();
    const Violation violation = violation_of(model, {3, 3, 3});
    CHECK(violation.fault == ir::Fault::UseAfterFree);
    CHECK(violation.position.line == 31);
    CHECK(violation.address == 1);
    CHECK(violation.trace.schedule.threads == 2);
    CHECK(violation.trace.invocations.size() == 3);
    CHECK(violation.trace.steps.size() == violation.trace.schedule.moves.size());

    const trace::Biography& life = violation.biography;
    CHECK(std::get<trace::Allocate>(effect_at(violation, life.allocated).what).address == 1);
    CHECK(std::get<trace::Write>(effect_at(violation, life.unlinked).what).before.address() == 1);
    CHECK(std::get<trace::Call>(effect_at(violation, life.retired).what).call == automata::kRetire);
    CHECK(std::get<trace::Release>(effect_at(violation, life.freed).what).address == 1);
    CHECK(violation.trace.steps[life.freed->step].thread == Move::kScheme);
    REQUIRE(life.at_free.size() == 2);
    const trace::Standing& retirer = life.at_free[violation.trace.steps[life.retired->step].thread];
    CHECK(model.spec.automata[0].states[retirer.state] == "idle");
    CHECK(model.spec.calls[std::get<trace::Call>(effect_at(violation, retirer.since).what).call].name == "unprotect0");

    const trace::Snapshot& last = violation.trace.steps.back().after;
    CHECK(last.heap.at(0).status == trace::Status::Free);
    CHECK(last.threads[violation.thread].position.line == 31);
    CHECK(violation.trace.invocations[0].arguments == std::vector<trace::Datum>{{ir::Kind::Data, 1}});
}

TEST_CASE("a forbidden free names the copy that objects") {
    const Model model = implementation("tests/cases/smr/hp_lost_record.c", "hp");
    const Violation violation = violation_of(model, {3, 1});
    CHECK(violation.fault == ir::Fault::ForbiddenFree);
    REQUIRE(violation.objections.size() == 1);
    const trace::Standing& objection = violation.objections[0];
    CHECK(objection.copy.address == violation.address);
    CHECK(model.spec.automata[objection.copy.automaton].states[objection.state] == "blocks");
    CHECK(std::get<trace::Call>(effect_at(violation, objection.since).what).call == automata::kRetire);
}

TEST_CASE("a fault in init is a run of one step") {
    const Violation violation = violation_of(snippet("void init() { Top->key = 1; } void f() {}"), {1});
    CHECK(violation.thread == Move::kInit);
    CHECK(violation.trace.steps.size() == 1);
}

TEST_CASE("shrinking drops idle threads and needless operations, and makes numbers small") {
    const Model model = snippet(
        "void put(data_t k) { Node* n = new Node(); n->key = k; Top = n; } "
        "void get() { if (Top != null) assert(Top->key == 0); }");
    Schedule schedule{5, {{Move::kInit, {}}, {3, {}}, {1, {}}}};
    for (const int address : {90, 17, 55}) {
        schedule.moves.insert(schedule.moves.end(), {{3, {0, 1000 + address}}, {3, {address}}, {3, {}}, {3, {}}});
    }
    schedule.moves.insert(schedule.moves.end(), {{1, {1}}, {1, {}}, {1, {}}, {1, {}}});
    const std::optional<Violation> violation = confirm(model, schedule, Stop());
    REQUIRE(violation);
    CHECK(violation->trace.schedule.threads == 1);
    REQUIRE(violation->trace.invocations.size() == 2);
    CHECK(violation->trace.invocations[0].arguments[0].value == 1);

    Stop raised;
    raised.raise();
    CHECK(confirm(model, schedule, raised)->trace.invocations.size() == 4);
    schedule.moves.pop_back();
    CHECK_FALSE(confirm(model, schedule, Stop()));
}

TEST_CASE("replay says where a schedule stops fitting") {
    const Model model = snippet("void f(data_t k) { Top = new Node(); Top = new Node(); assume(k == 1); }");
    const auto misfit = [&](const std::vector<Move>& moves) {
        Schedule schedule{1, {{Move::kInit, {}}, {0, {}}}};
        schedule.moves.insert(schedule.moves.end(), moves.begin(), moves.end());
        const Replay result = replay(model, schedule);
        CHECK(result.trace.steps.size() + (result.misfit.empty() ? 0 : 1) == schedule.moves.size());
        return result.misfit.substr(result.misfit.find(':') + 1);
    };
    CHECK(misfit({{0, {0, 1}}}).empty());
    CHECK(misfit({{1, {}}}) == " there is no such thread");
    CHECK(misfit({{Move::kInit, {}}}) == " init must make the first move, and no other");
    CHECK(misfit({{0, {1, 1}}}) == " the choice 1 is not possible there");
    CHECK(misfit({{0, {0, 0}}}) == " the choice 0 is not possible there");
    CHECK(misfit({{0, {0}}}) == " it has too few choices");
    CHECK(misfit({{0, {0, 1, 1}}}) == " it has too many choices");
    CHECK(misfit({{Move::kScheme, {1, -1}}}) == " the scheme may not make this free");
    CHECK(misfit({{0, {0, 1}}, {0, {7}}, {0, {}}, {0, {7}}}) == " it allocates the address 7, which is not free");
    CHECK(misfit({{0, {0, 2}}, {0, {7}}, {0, {}}, {0, {8}}, {0, {}}, {0, {}}}) == " an assumption in it does not hold");
    CHECK(replay(model, {1000, {}}).misfit == "the number of threads must be from 0 to 16");
}

TEST_CASE("a damaged schedule is refused or is a real run, and both ways of running it agree") {
    const std::vector<std::int64_t> odd{-3, -2, -1, 0, 1, 2, 3, INT32_MAX, INT64_MAX, INT64_MIN};
    concrete::Random random(1);
    for (const Model& model : {unvalidated_stack(), implementation("tests/cases/smr/hp_lost_record.c", "hp")}) {
        const Schedule original = violation_of(model, {3, 1}).trace.schedule;
        Stop raised;
        raised.raise();
        for (int round = 0; round < 500; ++round) {
            Schedule damaged = original;
            Move& move = damaged.moves[random.below(static_cast<int>(damaged.moves.size()))];
            const std::int64_t number = odd[random.below(static_cast<int>(odd.size()))];
            if (move.choices.empty()) {
                move.thread = static_cast<int>(number);
            } else {
                move.choices[random.below(static_cast<int>(move.choices.size()))] = number;
            }
            CHECK(replay(model, damaged).violation.has_value() == confirm(model, damaged, raised).has_value());
        }
    }
}

}  // namespace
}  // namespace smr::testing
