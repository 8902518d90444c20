// The unrolled program stands in for the user's, so it must have the same faults.
#include "verifier/semantics/unroll.h"

#include <doctest/doctest.h>

#include <algorithm>

#include "tests/prove/fixtures.h"
#include "verifier/explore/explore.h"

namespace smr::testing {
namespace {

/// Fills two elements, runs BODY, and frees both.
const std::string kPair = R"(
struct Node { data_t key; Node* next[2]; };
void use(data_t key) {
    Node* nodes[2];
    for (int i = 0; i < 2; i++) nodes[i] = new Node();
    BODY
    for (int i = 1; i >= 0; i--) delete nodes[i];
})";

std::optional<ir::Fault> fault_of(const Model& model) {
    const ExploreResult result = explore(model, {.bounds = {.operations = {2}, .keys = 3}}, Stop());
    return result.violation ? std::optional(result.violation->fault) : std::nullopt;
}

const CertificateFile& invariant_of(const ProofResult& result) {
    return *std::ranges::find(result.certificate, kInvariantFile, &CertificateFile::name);
}

}  // namespace

TEST_CASE("an unrolled program has the faults of its original, and no others") {
    using enum ir::Fault;
    const std::vector<std::pair<std::string, std::optional<ir::Fault>>> bodies{
        {"", std::nullopt},
        {"for (int i = 0; i <= 2; i++) nodes[i]->key = key;", OutOfBounds},
        {"for (int i = 1; i >= -1; i--) nodes[i]->key = key;", OutOfBounds},
        {"for (int i = 0; i <= 2; i++) nodes[0]->next[i] = null;", OutOfBounds},
        {"for (int i = key % 2; i >= 0; i--) nodes[i]->key = key;", std::nullopt},
        {"for (int i = key % 3; i >= 0; i--) nodes[i]->key = key;", OutOfBounds},
        {"for (int i = 0; i < key % 3; i++) nodes[i]->key = key;", std::nullopt},
        {"for (int i = 0; i < key; i++) nodes[i]->key = key;", OutOfBounds},
        {"for (int i = 0; i < 2; i++) { if (key == 2) i = key - 1; nodes[i]->key = key; }", std::nullopt},
        {"for (int i = 0; i < 2; i++) { if (key == 2) i = key; nodes[i]->key = key; }", OutOfBounds},
        {"for (int i = 0; i < 12; i++) nodes[i < 11 ? 0 : i]->key = key;", OutOfBounds},
        {"nodes[key % 2] = nodes[0];", DoubleFree},
        {"for (int i = 0; i < 2; i++) nodes[i]->next[i] = nodes[1 - i];", std::nullopt},
        {"for (int i = 0; i < 2; i++) nodes[i] = nodes[i]->next[i]->next[0];", NullDereference},
        {"for (int i = 0; i < 2; i++) { Node* old = nodes[i]; nodes[i] = new Node(); delete old; }", std::nullopt},
        {"for (int i = 0; i < 2; i++) { delete nodes[i]; nodes[i]->key = key; }", UseAfterFree},
        {"atomic { for (int i = 0; i < 2; i++) assert(nodes[i] != nodes[1]); }", Assertion},
    };
    for (const auto& entry : bodies) {
        CAPTURE(entry.first);
        const Model model = model_of(replaced(kPair, "BODY", entry.first), "immediate");
        const std::optional<Model> unrolled = unroll(model);
        REQUIRE(unrolled);
        CHECK(fault_of(model) == entry.second);
        CHECK(fault_of(unrolled.value()) == entry.second);
        CHECK(prove_blindly(model).proved == !entry.second);
    }
}

TEST_CASE("a proof of an unrolled program is rechecked against that program alone") {
    const std::string text = text_of("examples/snapshot_hp.c");
    const ProofResult result = prove_blindly(model_of(text, "hp"));
    REQUIRE(result.proved);
    const Source invariant{kInvariantFile, invariant_of(result).text};
    CHECK(invariant.text.find(R"("unrolled":true)") != std::string::npos);
    CHECK(recheck(model_of(text, "hp"), invariant, 1, Stop()).proved);
    CHECK_FALSE(recheck(model_of(replaced(text, "!= Cells[i]", "!= Cells[0]"), "hp"), invariant, 1, Stop()).proved);
    CHECK_FALSE(recheck(model_of(text_of("examples/treiber_hp.c"), "hp"), invariant, 1, Stop()).proved);
}

TEST_CASE("a hint can speak of one turn of an unrolled loop") {
    const auto unproved = [](const std::string& quote) {
        const std::string body =
            "for (int i = 0; i < 2; i++) { lemma(\"" + quote + "\"); delete nodes[i]; nodes[i] = null; }";
        const ProofResult result = prove_blindly(model_of(replaced(kPair, "BODY", body), "immediate"));
        CHECK(result.proved);
        return result.unproved_hints.size();
    };
    CHECK(unproved("where i == 0: nodes[0] is live") == 0);
    CHECK(unproved("where i == 1: nodes[0] is live") == 1);
}

TEST_CASE("a loop stays as it is if a quoted hint names its index") {
    const std::string body = R"(for (int i = 0; i < 2; i++) { lemma("i < 2"); nodes[i]->key = key; })";
    CHECK_FALSE(unroll(model_of(replaced(kPair, "BODY", body), "immediate")));
}

}  // namespace smr::testing
