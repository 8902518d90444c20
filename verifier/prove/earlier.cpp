#include "verifier/prove/earlier.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

constexpr std::size_t kMostLocationsToAlign = 2000;

/// For each of the first, its place among the second by a longest common subsequence, or -1.
std::vector<int> align(const std::vector<std::string>& first, const std::vector<std::string>& second) {
    if (std::max(first.size(), second.size()) > kMostLocationsToAlign) return {};
    std::vector<std::vector<int>> common(first.size() + 1, std::vector<int>(second.size() + 1));
    for (std::size_t a = first.size(); a-- > 0;) {
        for (std::size_t b = second.size(); b-- > 0;) {
            common[a][b] =
                first[a] == second[b] ? 1 + common[a + 1][b + 1] : std::max(common[a + 1][b], common[a][b + 1]);
        }
    }
    std::vector<int> places(first.size(), -1);
    for (std::size_t a = 0, b = 0; a < first.size() && b < second.size();) {
        if (first[a] == second[b]) {
            places[a++] = static_cast<int>(b++);
        } else {
            ++(common[a + 1][b] >= common[a][b + 1] ? a : b);
        }
    }
    return places;
}

}  // namespace

std::vector<std::string> describe_locations(const System& system) {
    const ir::Program& program = system.model.program;
    std::vector<std::string> texts;
    for (const int pc : system.signature.locations) {
        const ir::Action& action = system.model.code[pc].action;
        const int operation = system.model.operation[pc];
        std::string text =
            fmt::format("{} {}", operation < 0 ? "" : program.operations[operation].name, action.index());
        if (const auto* event = std::get_if<ir::Event>(&action)) text += " " + event->name;
        if (const ir::Place* const place = flow::place_of(action))
            text += " " + system.signature.site(place->storage, place->variable).label;
        for (const int local : flow::reads(action)) text += " " + program.locals[local].name;
        texts.push_back(std::move(text));
    }
    return texts;
}

std::optional<bool> is_proof_unrolled(const std::string& text) {
    const nlohmann::json stored = nlohmann::json::parse(text, nullptr, false);
    return stored.contains("lemmas") ? std::optional(stored.contains("unrolled")) : std::nullopt;
}

EarlierProof read_earlier_proof(const System& system, const std::string& text) {
    try {
        const nlohmann::json stored = nlohmann::json::parse(text);
        const nlohmann::json& ghost = stored.at("ghost");
        const std::vector<int> places =
            align(stored.value("locations", std::vector<std::string>()), describe_locations(system));
        EarlierProof earlier{.attempt = stored.value("attempt", "")};
        std::ranges::copy_if(places, std::back_inserter(earlier.kept), [](int place) { return place >= 0; });
        earlier.adaptations.ancestry = ghost.value("ancestry", false);
        earlier.adaptations.long_chains = ghost.value("long_chains", false);
        earlier.adaptations.unnamed_ends = ghost.value("unnamed_ends", false);
        earlier.adaptations.steals = ghost.value("steals", false);
        earlier.adaptations.helping = ghost.value("helping", false);
        for (const nlohmann::json& lemma : stored.at("lemmas")) {
            const std::vector<std::size_t> locations = lemma.at("locations");
            earlier.lemmas.push_back({lemma.at("text"), locations.empty() || places.empty()});
            for (const std::size_t location : locations) {
                if (location < places.size() && places[location] >= 0)
                    earlier.lemmas.back().locations.push_back(places[location]);
            }
        }
        return earlier;
    } catch (const nlohmann::json::exception&) {
        return {};
    }
}

}  // namespace smr::prover
