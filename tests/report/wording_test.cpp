// How a proof and an "unknown" are worded, from results that are made up here so that no engine's luck matters.
#include <doctest/doctest.h>

#include "report/formats.h"

namespace smr::report {
namespace {

Report worded(Result result) {
    Model model;
    model.program.sources = {{"p.c", "void pop() {\n    Node* t = Top;\n    t->next = null;\n}\n"}};
    return make_report("verify", {.program = "p.c", .spec = "hp"}, std::move(result), model);
}

bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

TEST_CASE("unknown names the open access, the missing fact, the breaking step and the bounds") {
    const OpenCheck open{
        ir::Fault::UseAfterFree, {3, 5}, StatedLemma{{3, 5}, "pop", "safe(t)"}, {2, 5}, "another thread"};
    const Report report =
        worded({.reason = "no lemma", .proof = ProofResult{.open = {open}}, .searched = {Bounds{{2, 1}}}});
    const std::string text = as_text(report, false);
    CHECK(text.starts_with("unknown: no lemma\n"));
    CHECK(has(text, "does not rule out use-after-free here:\n      3 | t->next = null;\n"));
    CHECK(has(text, "before that line:  lemma(\"safe(t)\");\n"));
    CHECK(has(text, "this step of another thread:\n      2 | Node* t = Top;\n"));
    CHECK(has(text, describe(Bounds{{2, 1}})));
    CHECK(has(text, "paste it in"));
    const std::string json = as_json(report);
    CHECK(has(json, R"("breaking_step":{"by":"another thread","file":"p.c","line":2,"column":5})"));
    CHECK(has(json, R"("searched":[{"threads":2,"ops":[2,1],"keys":2}])"));
    CHECK(has(as_html(report), "not ruled out: use-after-free"));
}

TEST_CASE("a proof names its memory model, and shows its invariant on request") {
    const ProofResult proof{.proved = true,
                            .invariant = {{{}, "", "Top != null"}, {{3, 5}, "pop", "t < 1 && safe(t)"}}};
    Report report = worded({.verdict = Verdict::Proved, .proof = proof, .unreached = {{4, 1}}});
    CHECK(has(as_text(report, false), "sequential consistency"));
    CHECK(has(as_text(report, false), "no sampled run reached"));
    CHECK_FALSE(has(as_text(report, false), "safe(t)"));
    report.explain = true;
    CHECK(has(as_text(report, false), "// always: Top != null\n"));
    CHECK(has(as_text(report, false), "      |     // t < 1 && safe(t)\n    3 |     t->next = null;\n"));
    CHECK(has(as_html(report), "// t &lt; 1 &amp;&amp; safe(t)"));
}

TEST_CASE("the lemmas of a failed proof are never shown as facts") {
    Report report = worded({.proof = ProofResult{.invariant = {{{3, 5}, "pop", "safe(t)"}}}});
    report.explain = true;
    CHECK_FALSE(has(as_text(report, false) + as_json(report) + as_html(report), "safe(t)"));
}

TEST_CASE("a bounded result is not worded as a proof") {
    const std::string text = as_text(worded({.verdict = Verdict::Bounded, .bounds = Bounds{{2, 2}}}), false);
    CHECK(text.starts_with("bounded: no fault within 2 threads"));
    CHECK_FALSE(has(text, "prove"));
}

}  // namespace
}  // namespace smr::report
