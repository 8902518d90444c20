#include "verifier/prove/search/locks.h"

#include <utility>

#include "verifier/semantics/flow.h"

namespace smr::prover {

Locks::Locks(const System& system, const Vocabulary& vocabulary, const Sampler& sampler)
    : terms_(system.terms), protectors_(system.terms.functions().size(), kFalse) {
    const auto find_held = [&](int location) {
        const std::vector<Atom>& atoms = vocabulary.scopes[location].atoms;
        const RowTable& rows = sampler.rows(location);
        for (int atom = 0; atom < std::ssize(atoms); ++atom) {
            if (atoms[atom].global_lock != kFalse && rows.count(atom) == rows.size()) return atoms[atom].global_lock;
        }
        return kFalse;
    };
    for (int location = 0; location < vocabulary.everywhere; ++location) held_.push_back(find_held(location));
    for (int start = 0; start < vocabulary.everywhere; ++start) {
        std::vector<bool> seen(vocabulary.everywhere);
        for (bool grew = held_[start] != kFalse; std::exchange(grew, false);) {
            for (const Transition& step : system.transitions) {
                if (step.target < 0 || seen[step.target] || held_[step.target] == kFalse) continue;
                if (step.source == start || seen[step.source]) grew = seen[step.target] = true;
            }
        }
        is_in_loop_.push_back(seen[start]);
    }
    std::vector<bool> is_exposed(protectors_.size());
    for (const Transition& step : system.transitions) {
        const Term lock = step.mover == Mover::Thread ? held_at(step.source) : kFalse;
        for (const int pc : step.mover == Mover::Thread ? step.path : std::vector<int>()) {
            const ir::Action& action = system.model.code[pc].action;
            const ir::Place* const place = flow::place_of(action);
            if (place == nullptr || place->storage == ir::Storage::Local) continue;
            const Site& site = system.signature.site(place->storage, place->variable);
            // A node may be filled in before the lock is taken. The forests' own places have their rules.
            if (lock == kFalse && std::holds_alternative<ir::Load>(action)) is_exposed[site.value] = true;
            if (lock != kFalse && site.is_pointer() && std::holds_alternative<ir::Store>(action))
                protectors_[site.value] = lock;
        }
    }
    for (const ForestPlan& forest : system.ghost.plan.forests) {
        for (const RootPlan& root : forest) {
            is_exposed[system.signature.sites[root.site].value] = true;
            for (const int link : root.links) is_exposed[system.signature.sites[link].value] = true;
        }
    }
    for (std::size_t function = 0; function < protectors_.size(); ++function) {
        if (is_exposed[function]) protectors_[function] = kFalse;
    }
}

Term Locks::protector_of(Term term) const {
    Term lock = kFalse;
    terms_.visit({&term, 1}, [&](Term part) {
        if (terms_[part].op == smt::Op::Apply && lock == kFalse) lock = protectors_[terms_[part].value];
    });
    return lock;
}

}  // namespace smr::prover
