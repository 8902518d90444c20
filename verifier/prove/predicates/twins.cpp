#include "verifier/prove/predicates/twins.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "verifier/prove/predicates/components.h"
#include "verifier/prove/sample/random.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

/// A hash of a component, in which its variables and its locations count by their order alone.
class Outline {
  public:
    Outline(const System& system, const Vocabulary& vocabulary, const std::vector<int>& locations)
        : system_(system), locations_(locations) {
        std::vector<const Transition*> steps;
        for (const Transition& step : system.transitions) {
            if (step.mover == Mover::Thread && place_of(step.source) >= 0) steps.push_back(&step);
        }
        for (const Transition* step : steps) {
            for (const int pc : step->path) number_variables(system.model.code[pc].action);
        }
        for (const Transition* step : steps) add(*step);
        for (const int location : locations) {
            add(vocabulary.scopes[location].atoms.size());
            for (const Atom& atom : vocabulary.scopes[location].atoms) add(hash_of(atom.term));
        }
    }

    [[nodiscard]] std::uint64_t hash() const { return hash_; }

  private:
    [[nodiscard]] std::int64_t place_of(int location) const {
        const auto found = std::ranges::find(locations_, location);
        return found == locations_.end() ? -1 : found - locations_.begin();
    }

    void number_variables(const ir::Action& action) {
        const auto number = [&](const Site& site) {
            for (const int function : {site.value, site.mark}) numbers_.emplace(function, -2 - std::ssize(numbers_));
        };
        const ir::Place* const place = flow::place_of(action);
        if (place != nullptr && place->storage == ir::Storage::Global)
            number(system_.signature.site(place->storage, place->variable));
        if (const std::optional<int> local = flow::written(action))
            number(system_.signature.site(ir::Storage::Local, *local));
    }

    [[nodiscard]] std::int64_t number_of(std::int64_t function) const {
        const auto found = numbers_.find(function);
        return found == numbers_.end() ? function : found->second;
    }

    void add(std::uint64_t part) { hash_ = scramble(hash_ + part + 1); }

    void add(const Transition& step) {
        add(place_of(step.source));
        add(place_of(step.target));
        add(hash_of(step.guard));
        std::uint64_t updates = 0;
        for (const auto& [function, update] : step.store.updates()) {
            if (function < system_.signature.location) updates += scramble(number_of(function) + hash_of(update.body));
        }
        add(updates);
        for (const int event : step.events) add(event);
    }

    /// It leaves sets of states out, since ghost state numbers the roots.
    std::uint64_t hash_of(Term term) {
        if (const auto known = hashes_.find(term); known != hashes_.end()) return known->second;
        const smt::Node& node = system_.terms[term];
        const bool commutes = node.op == smt::Op::And || node.op == smt::Op::Or || node.op == smt::Op::Equal;
        const std::int64_t value = node.op == smt::Op::Apply ? number_of(node.value) : node.value;
        std::uint64_t hash = scramble(static_cast<int>(node.op) + 1) + (node.op == smt::Op::Member ? 0 : value);
        for (const Term arg : node.args) hash = (commutes ? hash : scramble(hash)) + hash_of(arg);
        return hashes_[term] = scramble(hash);
    }

    const System& system_;
    const std::vector<int>& locations_;
    std::map<std::int64_t, std::int64_t> numbers_;
    absl::flat_hash_map<Term, std::uint64_t> hashes_;
    std::uint64_t hash_ = 0;
};

}  // namespace

std::vector<int> find_twins(const System& system, const Vocabulary& vocabulary) {
    std::vector<int> twins(vocabulary.scopes.size());
    std::iota(twins.begin(), twins.end(), 0);
    std::map<int, std::vector<int>> locations;
    for (int location = 0; location < vocabulary.everywhere; ++location)
        locations[component_at(system.model, vocabulary, system.signature.locations[location])].push_back(location);
    locations.erase(-1);
    std::map<std::uint64_t, const std::vector<int>*> firsts;
    for (const auto& [component, own] : locations) {
        const std::vector<int>& first =
            *firsts.try_emplace(Outline(system, vocabulary, own).hash(), &own).first->second;
        for (std::size_t place = 0; place < own.size(); ++place) twins[own[place]] = first.at(place);
    }
    return twins;
}

}  // namespace smr::prover
