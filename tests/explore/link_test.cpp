// Linking: calls against the spec, and where the code is cut.
#include <doctest/doctest.h>

#include <algorithm>
#include <variant>

#include "tests/explore/fixtures.h"

namespace smr::testing {
namespace {

template <class Action>
int count_of(const Model& model) {
    return static_cast<int>(std::count_if(model.code.begin(), model.code.end(), [](const ir::Instruction& i) {
        return std::holds_alternative<Action>(i.action);
    }));
}

/// Besides `start` and `idle`.
int locations_of(const Model& model) {
    return static_cast<int>(std::count(model.yields.begin(), model.yields.end(), true)) - 2;
}

std::string refusal_of(const std::string& text, const std::string& spec) {
    try {
        snippet(text, spec);
    } catch (const InputError& error) {
        return std::to_string(error.line) + ": " + error.what();
    }
    return "accepted";
}

TEST_CASE("a call that does not fit the spec is refused at its line") {
    CHECK(refusal_of("\nvoid f() { leaveq(); }", "ebr") ==
          "2: 'leaveq' is neither a function of this program nor a call of the spec 'ebr', which has retire, leaveQ, "
          "enterQ; did you mean 'leaveQ'?");
    CHECK(refusal_of("inline void helper() {} void f() { helpr(); }", "ebr").ends_with("did you mean 'helper'?"));
    CHECK(refusal_of("void f() { leaveQ(Top); }", "ebr") == "1: 'leaveQ' takes 0 arguments in the spec 'ebr', not 1");
    CHECK(refusal_of("void f() { anything(Top, Top); }", "gc") == "accepted");
    CHECK(refusal_of("void f(Node* n) { Top = n; }", "gc").starts_with("1: the operation 'f' takes the pointer 'n'"));
}

TEST_CASE("events that move no automaton are dropped, but never a retire") {
    CHECK(count_of<ir::Event>(snippet("void f() { protect0(Top); unprotect0(); retire(Top); }", "hp")) == 4);
    CHECK(count_of<ir::Event>(snippet("void f() { protect0(Top); retire(Top); }", "gc")) == 1);
}

TEST_CASE("only the outermost of nested sections counts") {
    const std::string writer =
        "void init() { Top = new Node(); } void w() { Node* n = exchange(Top, new Node()); retire(n); } ";
    const Model fixed =
        snippet(writer + R"(void r() { rcu_read_lock(); Node* n = Top; rcu_read_lock(); rcu_read_unlock();
                                                      n->key = 1; rcu_read_unlock(); })",
                "rcu");
    CHECK(std::none_of(fixed.program.locals.begin(), fixed.program.locals.end(),
                       [](const auto& v) { return v.per_thread; }));
    CHECK(verdict_of(explored(fixed, {1, 1})) == "bounded");

    const std::string counted = R"(void r(bool twice) { rcu_read_lock(); Node* n = Top; if (twice) rcu_read_lock();
                                                       if (CLOSES) rcu_read_unlock(); n->key = 1; rcu_read_unlock(); })";
    CHECK(verdict_of(explored(snippet(writer + "\n#define CLOSES twice\n" + counted, "rcu"), {2, 1})) == "bounded");
    const Model unbalanced = snippet(writer + "\n#define CLOSES !twice\n" + counted, "rcu");
    CHECK(verdict_of(explored(unbalanced, {1})) == "protocol");
    CHECK(verdict_of(explored(snippet("void f() { rcu_read_unlock(); }", "rcu"), {1})) == "protocol");
}

TEST_CASE("operations share their locals, and each call starts with zeros") {
    const Model model = snippet(R"(void f() { Node* n = Top; int a[2]; assert(a[1] == 0); a[1] = 1; Top = n; }
                                   void g(bool b) { Node* n; if (b) n = new Node(); assert(b || n == null); })");
    CHECK(std::count_if(model.program.locals.begin(), model.program.locals.end(),
                        [](const auto& v) { return v.name == "n"; }) == 1);
    CHECK(model.live[model.idle].empty());
    CHECK(verdict_of(explored(model, {3}, 1, kNoReductions)) == "bounded");
}

TEST_CASE("a counter that only counts is removed") {
    const Model model = snippet("void f() { int tries = 0; while (Top == null) tries++; }");
    CHECK(count_of<ir::Assign>(model) == 0);
    CHECK(locations_of(model) == 1);
}

TEST_CASE("steps are cut only where they must be") {
    CHECK(locations_of(snippet("void f() { atomic { Node* n = Top; Top = n->next; } }")) == 1);
    CHECK(locations_of(snippet("void f() { for (int i = 0; i < 3; i++) {} }")) == 1);
    CHECK(locations_of(snippet("void f() { while (true) {} }")) == 1);
    CHECK(locations_of(snippet("void f() { assume(Top == null); }")) == 1);
    CHECK(locations_of(snippet("void f(bool b) { Top = null; assume(b); }")) == 2);

    const auto conditionals = [](int count) {
        std::string text = "int f() { int sum = 0;";
        for (int i = 0; i < count; ++i) text += "if (nondet()) sum++;";
        return locations_of(snippet(text + "return sum; }"));
    };
    CHECK(conditionals(6) == 0);
    CHECK(conditionals(9) == 1);
}

TEST_CASE("a store is seen although its thread then blocks for good") {
    const Model model = snippet("int Flag; void f() { Flag = 1; assume(false); } void g() { assert(Flag == 0); }");
    CHECK(verdict_of(explored(model, {1, 1})) == "assertion");
}

}  // namespace
}  // namespace smr::testing
