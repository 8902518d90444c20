// The ghost state for handovers, split counts and counted links. Each proves its program, and its certificate fails for
// a slip.
#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/prove/fixtures.h"

namespace smr::testing {
namespace {

/// The certificate of a program that must be proved, after a recheck.
nlohmann::json certificate_of(const Model& model) {
    const ProofResult result = prove_blindly(model);
    REQUIRE(result.proved);
    const std::string& text = result.certificate.at(0).text;
    CHECK(recheck(model, {kInvariantFile, text}, 1, Stop()).proved);
    return nlohmann::json::parse(text);
}

bool still_holds(const nlohmann::json& certificate, const std::string& text, const std::string& spec) {
    return recheck(model_of(text, spec), {kInvariantFile, certificate.dump()}, 1, Stop()).proved;
}

}  // namespace

TEST_CASE("a protection is taken over only while the unlinker lends it") {
    const std::string spec = SMRCHECK_SOURCE_DIR "/examples/schemes/hp_plus.smr";
    const std::string stack = text_of("tests/cases/schemes/stack_hp_plus.c");
    nlohmann::json certificate = certificate_of(model_of(stack, spec));
    CHECK_FALSE(certificate.at("ghost").at("handovers").empty());
    CHECK_FALSE(still_holds(certificate, replaced(stack, "frontier(next)", "frontier(top)"), spec));
    CHECK_FALSE(still_holds(certificate, replaced(stack, "top->invalid = true", "top->invalid = false"), spec));
    certificate["ghost"]["handovers"] = {99};
    CHECK_FALSE(still_holds(certificate, stack, spec));
}

TEST_CASE("a split count adds up only with the right amounts") {
    const std::string cell = text_of("tests/cases/published/differential_count.c");
    nlohmann::json certificate = certificate_of(model_of(cell, "immediate"));
    CHECK(certificate.at("ghost").at("counted_pointers").size() == 1);
    CHECK_FALSE(still_holds(certificate, replaced(cell, "seen.taken + 1", "seen.taken + 0"), "immediate"));
    CHECK_FALSE(still_holds(certificate, replaced(cell, "fetch_sub(1) == 1", "fetch_sub(1) == 2"), "immediate"));
    const std::string saturates = replaced(cell, "seen.taken + 1", "seen.taken + (seen.taken < 100000 ? 1 : 0)");
    CHECK_FALSE(still_holds(certificate, saturates, "immediate"));
    certificate["ghost"]["counted_pointers"][0]["counter"] = certificate["ghost"]["counted_pointers"][0]["count"];
    CHECK_FALSE(still_holds(certificate, cell, "immediate"));
}

TEST_CASE("a link holds a unit only if one was counted for it") {
    const std::string stack = text_of("tests/cases/published/shared_tails.c");
    const nlohmann::json certificate = certificate_of(model_of(stack, "immediate"));
    CHECK(certificate.at("ghost").at("counted_links").size() == 2);
    CHECK_FALSE(still_holds(certificate, replaced(stack, "(next->refs, 1)", "(next->refs, 0)"), "immediate"));
    CHECK_FALSE(still_holds(certificate, replaced(stack, "Node{value, 1, null}", "Node{value, 0, null}"), "immediate"));
    CHECK_FALSE(still_holds(certificate, replaced(stack, "refs, 1) == 1", "refs, 1) == 2"), "immediate"));
}

}  // namespace smr::testing
