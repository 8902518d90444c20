// Comparing, showing and linting specs, and mapping calls between them.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "automata/compare.h"
#include "automata/events.h"
#include "automata/roles.h"
#include "spec/describe.h"
#include "spec/lint.h"
#include "spec/spec.h"

namespace smr::test {
namespace {

using Answer = automata::Comparison::Answer;

Answer answer(const automata::Spec& first, const automata::Spec& second) {
    return automata::compare(first, second).answer;
}

bool equivalent(const automata::Spec& first, const automata::Spec& second) {
    return answer(first, second) == Answer::Meets && answer(second, first) == Answer::Meets;
}

std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
    REQUIRE(text.find(old) != std::string::npos);
    return text.replace(text.find(old), old.size(), fresh);
}

Source edited(const std::string& builtin, const std::string& old, const std::string& fresh) {
    return {"edited.smr", replaced(spec::find_source(builtin).text, old, fresh)};
}

std::string history_of(const automata::Comparison& comparison) {
    std::vector<std::string> events;
    for (const automata::Occurrence& occurrence : comparison.history) {
        if (automata::is_exit(occurrence.event)) continue;
        events.push_back(automata::event_name(comparison.calls, occurrence.event));
    }
    return fmt::format("{}", fmt::join(events, ", "));
}

std::string kinds_found(const Source& source) {
    std::vector<std::string> kinds;
    for (const spec::Finding& finding : spec::lint(source, 2))
        kinds.push_back(finding.kind + (finding.warning ? "" : "?"));
    return fmt::format("{}", fmt::join(kinds, " "));
}

std::string mapped(const automata::Spec& from, const std::set<std::string>& calls, const std::string& to) {
    const std::optional<automata::CallMap> map = automata::map_calls(from, calls, load_spec(to, 2));
    if (!map) return "no fit";
    std::string text;
    for (const auto& [call, image] : *map) text += fmt::format("{}>{} ", call, image);
    return text;
}

}  // namespace

TEST_CASE("the built-in specs equal the ones that are written out in full") {
    const std::string folder = SMRCHECK_SOURCE_DIR "/tests/cases/specs/";
    CHECK(equivalent(load_spec("hp", 2), load_spec(folder + "hp.smr", 2)));
    CHECK(equivalent(load_spec("hp-transfer", 2), load_spec(folder + "hp-transfer.smr", 2)));
    CHECK(answer(load_spec(folder + "ebr.smr", 2), load_spec("ebr", 2)) == Answer::Meets);
    CHECK(answer(load_spec("ebr", 2), load_spec(folder + "ebr.smr", 2)) == Answer::AsksMore);
}

TEST_CASE("each built-in meets exactly the specs that it should") {
    const std::map<std::string, std::set<std::string>> weaker = {
        {"hp-transfer", {"hp"}}, {"ebr", {"ibr"}}, {"gc", {"ebr", "he", "hp", "hp-transfer", "ibr", "qsbr"}}};
    for (const std::string& first : builtin_specs()) {
        for (const std::string& second : builtin_specs()) {
            const bool meets = first == second || second == "immediate" ||
                               (weaker.contains(first) && weaker.at(first).contains(second));
            const Answer found = answer(load_spec(first, 2), load_spec_beside(second, 2, load_spec(first, 2)));
            CAPTURE(first);
            CAPTURE(second);
            CHECK(found != Answer::Unknown);
            CHECK((found == Answer::Meets) == meets);
        }
    }
}

TEST_CASE("the history that tells hp from hp-transfer is a hand-over") {
    const automata::Comparison found = automata::compare(load_spec("hp", 2), load_spec("hp-transfer", 2));
    CHECK(history_of(found) == "enter protect0, enter retire, enter protect1, enter unprotect0, free");
    CHECK(found.objector == "Slots");
    CHECK(found.states.back() == "blocks1");
    CHECK(equivalent(load_spec("hp", 1), load_spec("hp-transfer", 1)));
}

TEST_CASE("a difference may need a second thread or a second address") {
    const automata::Spec own_retires = read_spec(edited("hp", "retire(*, P)", "retire(T, P)"), 1);
    const automata::Comparison found = automata::compare(own_retires, load_spec("hp", 1));
    REQUIRE(found.answer == Answer::AllowsMore);
    CHECK(found.history.front().thread != found.history[2].thread);

    const automata::Spec forgetful =
        read_spec(edited("hp", "enter unprotect{K}(T)", "enter unprotect{K}(T) | free(*, !P)"), 1);
    CHECK(answer(forgetful, load_spec("hp", 1)) == Answer::AllowsMore);
    CHECK(answer(load_spec("hp", 1), forgetful) == Answer::Meets);
}

TEST_CASE("a veto by another thread's copy does not help a thread that is alone") {
    const automata::Spec others_block =
        read_spec({"a.smr",
                   "observer A { variables: thread T; pointer P; states: s [initial], no [final]; transitions:"
                   "s -- free(!T, P) >> no; }"},
                  1);
    CHECK(answer(others_block, load_spec("gc", 1)) == Answer::AllowsMore);
}

TEST_CASE("a difference that needs four threads is unknown, and never a yes") {
    const automata::Spec crowded =
        read_spec({"a.smr",
                   "observer A { states: n0 [initial], n1, n2, n3, n4, no [final]; transitions: n4 -- exit f(*) >> no;"
                   "n0 -- enter f(*) >> n1; n1 -- enter f(*) >> n2; n2 -- enter f(*) >> n3; n3 -- enter f(*) >> n4;"
                   "n1 -- exit f(*) >> n0; n2 -- exit f(*) >> n1; n3 -- exit f(*) >> n2; }"},
                  1);
    const automata::Comparison found = automata::compare(load_spec("immediate", 1), crowded);
    CHECK(found.answer == Answer::Unknown);
    CHECK(found.searched.threads == 3);
}

TEST_CASE("nesting is part of a spec") {
    const automata::Spec flat = read_spec(edited("rcu", "nest rcu_read_lock, rcu_read_unlock;", ""), 2);
    CHECK(answer(flat, load_spec("rcu", 2)) == Answer::AllowsMore);
    CHECK(answer(load_spec("rcu", 2), flat) == Answer::AsksMore);
    const automata::Spec nested = read_spec(edited("ebr", "call enterQ();", "call enterQ(); nest leaveQ, enterQ;"), 2);
    CHECK(answer(nested, load_spec("ebr", 2)) == Answer::Meets);
    CHECK(answer(load_spec("ebr", 2), nested) == Answer::AsksMore);
}

TEST_CASE("a shown spec reads as the same spec") {
    std::vector<Source> sources{
        edited("rcu", "enter synchronize_rcu(Writer)", "enter synchronize_rcu(Writer & !Reader)")};
    CHECK(answer(read_spec(sources[0], 2), load_spec("rcu", 2)) == Answer::AllowsMore);
    for (const std::string& name : builtin_specs()) sources.push_back(spec::find_source(name));
    for (const Source& source : sources) {
        // With several handles, what tells the handle of a retire is shown as a call of its own.
        const spec::Description description = spec::describe(source, source.path == "srcu" ? 1 : 3);
        CHECK(equivalent(description.spec, read_spec({"shown.smr", spec::as_smr(description)}, 3)));
    }
}

TEST_CASE("a file's name stays text in a drawing") {
    const std::string dot = spec::as_dot(spec::describe({"a\"b\\&.smr", spec::find_source("gc").text}, 2));
    CHECK(dot.find("label=\"a\\\"b\\\\&amp;\";") != std::string::npos);
    CHECK(dot.find("a0_0 -> a0_final [label=\"free(*, *)\"") != std::string::npos);
}

TEST_CASE("lint passes the built-ins and finds each kind of slip") {
    for (const char* name : {"hp", "hp-transfer", "ebr", "rcu", "qsbr"})
        CHECK(kinds_found(spec::find_source(name)).empty());
    CHECK(kinds_found(spec::find_source("gc")) == "never-frees?");
    CHECK(kinds_found(spec::find_source("immediate")) == "always-frees?");
    CHECK(kinds_found(edited("hp", "asked;", "asked, spare;")) == "unreached-state");
    CHECK(kinds_found(edited("hp", "guards, blocks --", "asked -- enter retire(T, P) >> idle; guards, blocks --")) ==
          "impossible-event");
    CHECK(kinds_found(edited("hp", " | enter unprotect{K}(T)", "")) == "idle-call");
    CHECK(kinds_found(edited("ebr", "blocks -- free(*, P) >> broken;", "")) == "always-frees forbids-nothing");
    CHECK(kinds_found(edited("ebr", "blocks -- free", "outside, inside, blocks -- free")) == "never-frees");
}

TEST_CASE("calls are mapped by what they do") {
    const automata::Spec ebr = load_spec("ebr", 2);
    CHECK(mapped(ebr, {"leaveQ", "enterQ", "retire"}, "rcu") == "enterQ>rcu_read_unlock leaveQ>rcu_read_lock ");
    CHECK(mapped(ebr, {"leaveQ", "enterQ"}, "qsbr") == "enterQ>quiescent leaveQ> ");
    CHECK(mapped(ebr, {"leaveQ", "enterQ"}, "immediate") == "enterQ> leaveQ> ");
    CHECK(mapped(ebr, {"leaveQ", "enterQ"}, "hp") == "no fit");
    CHECK(mapped(load_spec("rcu", 2), {"rcu_read_lock", "rcu_read_unlock", "synchronize_rcu"}, "ebr") == "no fit");
    CHECK(mapped(load_spec("qsbr", 2), {"quiescent"}, "ebr") == "no fit");
    CHECK(mapped(load_spec("hp", 2), {"protect0", "protect1", "unprotect0", "unprotect1"}, "qsbr") == "no fit");
    CHECK(mapped(load_spec("hp", 8), {"protect3", "protect6", "unprotect6"}, "hp-transfer") ==
          "protect3>protect0 protect6>protect1 unprotect6>unprotect1 ");
}

}  // namespace smr::test
