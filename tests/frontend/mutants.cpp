// Which mutants a program has, and that they are what they say.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <set>

#include "frontend/frontend.h"
#include "frontend/mutate/mutate.h"
#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

/// One line for each mutant: its line, subject, code and description.
std::string listed(const std::vector<Mutant>& mutants) {
    std::string text = "\n";
    for (const Mutant& m : mutants)
        text += fmt::format("{} {} {}: {}\n", m.position.line, subject_name(m.subject), m.code, m.description);
    return text;
}

const Source kPop{"pop.c", kNodes + R"(
void pop() {
    Node* t = Top;
    if (t == null) return;
    protect0(t);
    if (t != Top) return;
    Node* next = t->next;
    if (CAS(Top, t, next)) {
        retire(t);
    }
}
void push() { Node* n = new Node(); CAS(Top, null, n); }
)"};

TEST_CASE("the mutants of a pop") {
    const std::vector<Mutant> mutants = smr_mutants(kPop);
    CHECK(listed(mutants) == R"(
5 call protect0(t): dropped
5 call protect0(t): moved below line 6
6 validation t != Top: dropped
6 validation t != Top: moved below line 7
9 retire retire(t): dropped
9 retire retire(t): moved above line 8
9 retire retire(t): frees at once
)");
    for (const Mutant& mutant : mutants) {
        const bool leaks = mutant.subject == Mutant::Subject::Retire && mutant.change == Mutant::Change::Drop;
        CHECK((verdict_of(compile(mutant.source), "hp", {4, 1}) == "safe") == leaks);
        CHECK(source_line(mutant.source, 12) == source_line(kPop, 12));
    }
}

TEST_CASE("slots, marks, flags and macros") {
    const Source source{"a.c", R"(struct N { N* next; bool gone; }; N* Head; N* Tail;
#define GUARD(i, p) protect##i(p)
void f() {
    N* a = Head; GUARD(0, a);
    N* b = a->next;
    if (b == Tail || is_marked(b)) return;
    if (true) protect1(b);
    assume(!a->gone && a->next == b);
})"};
    CHECK(listed(smr_mutants(source)) == R"(
4 call GUARD(0, a): dropped
4 call GUARD(0, a): moved below line 5
7 call protect1(b): dropped
7 call protect1(b): made protect0
8 validation !a->gone: dropped
8 validation a->next == b: dropped
8 validation a->next == b: moved above line 7
8 validation a->next == b: ignores marks
)");
}

TEST_CASE("random mutants are distinct, compile, and depend only on the seed") {
    const std::vector<Mutant> all = random_mutants(kPop, 1, 1000);
    std::set<std::string> texts;
    std::set<std::string> descriptions;
    for (const Mutant& mutant : all) {
        CHECK(error_of(mutant.source.text) == "accepted");
        texts.insert(mutant.source.text);
        descriptions.insert(mutant.description);
    }
    CHECK(texts.size() == all.size());
    for (const char* description :
         {"dropped", "negated", "done twice", "made next", "made a plain store", "made a test and then a store"}) {
        CHECK(descriptions.contains(description));
    }
    CHECK(listed(random_mutants(kPop, 1, 5)) == listed({all.begin(), all.begin() + 5}));
    CHECK(listed(random_mutants(kPop, 2, 5)) != listed(random_mutants(kPop, 1, 5)));
}

}  // namespace
}  // namespace smr::testing
