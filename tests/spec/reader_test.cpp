// The language of .smr files, and its errors.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include "spec/spec.h"
#include "tests/spec/history.h"

namespace smr::test {
namespace {

automata::Spec spec_of(const std::string& text, int slots = 2) { return read_spec({"test.smr", text}, slots); }

/// The transitions start on line 4.
std::string observer_with(const std::string& transitions) {
    return "observer A {\nvariables: thread T; pointer P;\nstates: idle [initial], held, bad [final]; transitions:\n" +
           transitions + "\n}";
}

std::string error_of(const std::string& text) {
    try {
        spec_of(text, 32);
    } catch (const InputError& error) {
        return fmt::format("{}:{}: {}", error.line, error.column, error.what());
    }
    return "no error";
}

}  // namespace

TEST_CASE("labels name the states, and calls need no declaration") {
    const automata::Spec spec = spec_of(
        "observer A [negative] { variables: thread T; pointer P; states: s0(open)[initial]; s1(shut); s2(no)[final];"
        "transitions: s0 -- enter pin(T, *, P) >> s1; s1 -- exit unpin(T) >> s0; s1 -- free(*, P) >> s2; }");
    CHECK(spec.name == "test");
    CHECK(spec.calls == std::vector<automata::Call>{{"retire", 1}, {"pin", 2}, {"unpin", 0}});
    CHECK(spec.automata[0].states == std::vector<std::string>{"open", "shut"});
    CHECK(spec.automata[0].next(0, automata::enter_event(1), 1 | automata::names_address(1)) == 1);
    CHECK(spec.automata[0].next(0, automata::enter_event(1), 1 | automata::names_address(0)) == 0);
}

TEST_CASE("an event is forbidden if any run forbids it") {
    const automata::Spec spec = spec_of(observer_with(
        "idle -- enter pin(T, P) >> idle; idle -- enter pin(*, P) >> held; held -- free(*, P) >> held, bad;"));
    History history(spec);
    CHECK(history.may_free());
    history.call("pin", 1, 1);
    CHECK_FALSE(history.may_free());
}

TEST_CASE("equivalent states merge, and unused variables and idle automata go") {
    const automata::Spec spec = spec_of(
        "observer A { variables: thread T, U; pointer P; states: free [initial], in, final, exit [final]; transitions:"
        "free -- enter a(U) >> in; free -- enter b(U) >> final; in, final -- enter c(!U) >> exit; }"
        "observer Idle { states: only [initial]; }");
    REQUIRE(spec.automata.size() == 1);
    CHECK(spec.automata[0].states == std::vector<std::string>{"free", "in"});
    CHECK(spec.automata[0].threads == 1);
    CHECK_FALSE(spec.automata[0].watches_address);
}

TEST_CASE("each family has its own slots") {
    const automata::Spec spec =
        spec_of("slots K in 1..9; slots E in 0..0; call a{K}(), b{E}(), c{K}(); nest a{K}, c{K};");
    CHECK(spec.calls.size() == 6);
    CHECK(spec.calls[2].name == "a2");
    CHECK(spec.nestings.size() == 2);
}

TEST_CASE("slips are placed and named") {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"", "1:1: the file holds no spec; to free at once, use the built-in 'immediate'"},
        {"obsrever A {}", "1:1: 'obsrever' is not expected here; did you mean 'observer'?"},
        {"observer A { states: a; transitons: }",
         "1:25: 'transitons' is not expected here; did you mean 'transitions'?"},
        {"/* open", "1:1: this comment is never closed"},
        {"observer A { states: a; }", "1:10: no state is marked [initial]"},
        {"observer A { states: a [inital]; }",
         "1:25: expected 'initial' or 'final', but found 'inital'; did you mean 'initial'?"},
        {"observer A { states: a [initial], a; }", "1:35: 'a' is declared twice"},
        {"observer A { variables: thread T, U, V; states: }", "1:38: an observer has at most two thread variables"},
        {"observer A { variables: pointer P, Q; states: }",
         "1:36: an observer has at most one pointer variable, and one more for a handle"},
        {"slots K in 0..32;", "1:12: a family has 1 to 32 slots"},
        {"slots K in 0..99999999999999999999;", "1:15: a slot's number is at most 999"},
        {"call a{K}();", "1:8: 'K' is not a slot index; declare it, as in 'slots K in 0..7;'"},
        {"call retire();", "1:6: 'retire' already takes 1 pointer(s)"},
        {"call a(); nest a, a;", "1:19: 'a' is already half of a nesting pair"},
        {observer_with("idle -- enter f(T) >> hold;"), "4:23: the state 'hold' is not declared; did you mean 'held'?"},
        {observer_with("idle -- enter f(T) >> held\nheld"), "4:27: a semicolon is missing before 'held'"},
        {observer_with("idle -- f(T) >> held;"),
         "4:9: an event is 'enter f(...)', 'load f(...)', 'exit f(...)', 'alloc(...)' or 'free(...)'"},
        {observer_with("idle -- free(P, T) >> bad;"), "4:14: 'P' is a pointer, but the thread comes first"},
        {observer_with("idle -- free(P) >> bad;"),
         "4:9: wrong number of arguments: this event is 'free(thread, address)'"},
        {observer_with("idle -- exit f(T, P) >> bad;"),
         "4:14: wrong number of arguments: this event is 'exit f(thread)'"},
        {"call hold();" + observer_with("idle -- exit hodl(T) >> held;"),
         "4:14: the call 'hodl' is not declared; did you mean 'hold'?"},
    };
    for (const auto& [text, error] : cases) CHECK(error_of(text) == error);
    CHECK_THROWS_WITH(load_spec("hp-tranfser", 2), doctest::Contains("did you mean 'hp-transfer'?"));
}

TEST_CASE("a blow-up of states is refused") {
    const std::string error = error_of(
        "slots K in 0..19; observer A { states: idle [initial], on{K}, bad [final]; transitions:"
        "idle -- enter set{K}(*) >> idle, on{K}; on{K} -- exit get{K}(*) >> bad; }");
    CHECK(error.find("past its limit of 20000 states") != std::string::npos);
}

}  // namespace smr::test
