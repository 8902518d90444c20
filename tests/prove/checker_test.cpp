// Checks the checker: each way to spoil a proof must be noticed.
#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/prove/fixtures.h"
#include "verifier/prove/attempt.h"
#include "verifier/prove/certificate.h"

namespace smr::testing {
namespace {

using namespace prover;  // NOLINT
using nlohmann::json;

const std::string& stack_text() {
    static const std::string text = text_of("examples/treiber_hp.c");
    return text;
}

const Model& stack_model() {
    static const Model model = model_of(stack_text(), "hp");
    return model;
}

const json& stack_certificate() {
    static const json stored = json::parse(prove_blindly(stack_model()).certificate.at(0).text);
    return stored;
}

bool rechecks(const Model& model, const json& stored) {
    return recheck(model, {kInvariantFile, stored.dump()}, 1, Stop()).proved;
}

bool is_confirmed(System& system, const Invariant& invariant) {
    return !find_unconfirmed(system, derive_obligations(system, invariant), 1, Stop());
}

StoredProof stack_proof() {
    return read_certificate(stack_model(), {kInvariantFile, stack_certificate().dump()}, Stop());
}

}  // namespace

TEST_CASE("a certificate holds for its program, with other comments too") {
    CHECK(stack_certificate().at("format") == 1);
    CHECK(rechecks(stack_model(), stack_certificate()));
    CHECK(rechecks(model_of("// Another line.\n\n" + stack_text(), "hp"), stack_certificate()));
}

TEST_CASE("a certificate that format 1 stored still holds") {
    const Model model = model_of(text_of("tests/prove/stored/stack.c"), "hp");
    CHECK(recheck(model, {kInvariantFile, text_of("tests/prove/stored/invariant.json")}, 1, Stop()).proved);
}

TEST_CASE("a certificate fails for a program that was changed under it") {
    CHECK_FALSE(
        rechecks(model_of(replaced(stack_text(), "if (Top != top)", "if (Top == top)"), "hp"), stack_certificate()));
    CHECK_FALSE(rechecks(model_of(replaced(stack_text(), "if (Top != top) continue;", ""), "hp"), stack_certificate()));
    CHECK_FALSE(rechecks(model_of(replaced(stack_text(), "retire(top)", "free(top)"), "hp"), stack_certificate()));
    CHECK_FALSE(rechecks(model_of(replaced(stack_text(), "CAS(Top, top, next)", "CAS(Top, top, top)"), "hp"),
                         stack_certificate()));
    CHECK_FALSE(rechecks(model_of(text_of("examples/treiber_ebr.c"), "ebr"), stack_certificate()));
}

TEST_CASE("a proof fails without a lemma that it needs") {
    StoredProof proof = stack_proof();
    REQUIRE(is_confirmed(*proof.system, proof.invariant));
    std::size_t noticed = 0;
    for (std::size_t dropped = 0; dropped < proof.invariant.lemmas.size(); ++dropped) {
        Invariant weaker = proof.invariant;
        weaker.lemmas[dropped].formula = kTrue;
        const bool holds = is_confirmed(*proof.system, weaker);
        noticed += holds ? 0 : 1;
        if (weaker.lemmas[dropped].text == "top is kept safe by Slot0") CHECK_FALSE(holds);
    }
    // The search does not minimise the invariant as a whole, so a few lemmas are spare.
    CHECK(noticed * 3 >= proof.invariant.lemmas.size() * 2);
    CHECK_FALSE(is_confirmed(*proof.system, {}));
}

TEST_CASE("a false lemma is not taken on trust") {
    StoredProof proof = stack_proof();
    System& system = *proof.system;
    const Term nothing_retired = system.terms.no(system.now.read(system.signature.retired, {system.signature.n}));
    std::vector<Lemma> lies{{kFalse, {}, ""}, {nothing_retired, {}, ""}};
    for (int location = 0; location < static_cast<int>(system.signature.locations.size()); ++location) {
        lies.push_back({kFalse, {location}, ""});
    }
    for (const Lemma& lie : lies) {
        Invariant spoiled = proof.invariant;
        spoiled.lemmas.push_back(lie);
        CHECK_FALSE(is_confirmed(system, spoiled));
    }
}

TEST_CASE("lemmas and instances that the proof rule does not cover are refused") {
    StoredProof proof = stack_proof();
    System& system = *proof.system;
    Terms& terms = system.terms;
    const Signature& signature = system.signature;
    for (const Term formula : {terms.differ(signature.u, signature.other), terms.variable("flag.0", Sort::Bool),
                               system.now.read(signature.used, {terms.constant(Sort::Address, 1)})}) {
        CHECK_THROWS_AS(derive_obligations(system, {{{formula, {}, ""}}, {}}), std::invalid_argument);
    }
    for (auto& [viewpoint, instances] : proof.invariant.instances) {
        instances.push_back({false, 0, signature.nobody, signature.bound()});
    }
    CHECK_THROWS_AS(derive_obligations(system, proof.invariant), std::invalid_argument);
}

TEST_CASE("a proof over an unsound encoding does not survive a recheck") {
    const Model faulty = model_of(replaced(stack_text(), "if (Top != top) continue;", "if (Top != top) {}"), "hp");
    const ProveOptions options{.step_around_faults = true};
    const Stop stop;
    Attempt attempt(faulty, {stack_proof().system->ghost.plan, {}, {.addresses = 8}}, options, stop);
    while (!attempt.search()) attempt.advance();
    System& system = attempt.system();
    for (Transition& transition : system.transitions) {
        if (transition.fault) transition.guard = kFalse;
    }
    Search::Status status = Search::Status::Unfinished;
    while (status == Search::Status::Unfinished) status = attempt.advance();
    REQUIRE(status == Search::Status::Found);
    const Invariant invariant = attempt.search()->invariant();
    REQUIRE(is_confirmed(system, invariant));
    CHECK_FALSE(rechecks(faulty, json::parse(write_certificate(system, invariant, {}, stop).at(0).text)));
}

TEST_CASE("a stop is never a proof") {
    Stop stop;
    stop.raise();
    CHECK_FALSE(prove(stack_model(), {}, stop).proved);
    CHECK_FALSE(recheck(stack_model(), {kInvariantFile, stack_certificate().dump()}, 2, stop).proved);
    for (const char* phase : {"sampling", "proving", "checking"}) {
        Stop late;
        const auto progress = [&](const std::string& text) {
            if (text.starts_with(phase)) late.raise();
        };
        const ProofResult result = prove(stack_model(), {.progress = progress}, late);
        CHECK(late.raised());
        CHECK_FALSE(result.proved);
        CHECK_FALSE(result.reason.empty());
    }
}

TEST_CASE("what is no certificate is bad input") {
    json later = stack_certificate();
    later["format"] = 2;
    json dangling = stack_certificate();
    dangling["lemmas"][0]["formula"] = 1000000;
    for (const std::string& text :
         {std::string(), std::string("[]"), stack_certificate().dump().substr(0, 200), later.dump(), dangling.dump()}) {
        CHECK_THROWS_AS(recheck(stack_model(), {kInvariantFile, text}, 1, Stop()), InputError);
    }
}

}  // namespace smr::testing
