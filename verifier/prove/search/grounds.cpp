#include "verifier/prove/search/grounds.h"

#include <algorithm>
#include <set>

namespace smr::prover {
namespace {

std::set<std::int64_t> variables_in(const System& system, Term term) {
    std::set<std::int64_t> functions;
    system.terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        if (node.op == smt::Op::Apply && node.value < system.signature.used) functions.insert(node.value);
    });
    return functions;
}

}  // namespace

bool Grounds::holds_at_rest(std::vector<Literal> literals, Term lock) const {
    if (const std::optional<Literal> held = clauses_.literal(vocabulary_.everywhere, lock)) literals.push_back(*held);
    return !sampler_.rows(vocabulary_.everywhere).refute(literals);
}

/// The fact is what must hold before the step. If no atom says it, the step has written it.
Grounds::Before Grounds::look_back(const Transition& step, Term fact, Term lock) const {
    const std::optional<Literal> there = clauses_.literal(step.source, fact);
    if (!there) return Before::Explained;
    if (lock != kFalse && locks_.held_at(step.source) != lock) {
        const std::optional<Literal> general = clauses_.literal(vocabulary_.everywhere, fact);
        return general && !holds_at_rest({*general}, lock) ? Before::Unexplained : Before::Explained;
    }
    const RowTable& rows = sampler_.rows(step.source);
    if (rows.count(there->atom) == (there->sign ? rows.size() : 0)) return Before::Holds;
    if (lock != kFalse && locks_.protector_of(step.guard) == kFalse) return Before::Unexplained;
    const std::set<std::int64_t> tested = variables_in(system_, step.guard);
    const auto is_tested = [&](std::int64_t function) { return tested.contains(function); };
    return std::ranges::any_of(variables_in(system_, fact), is_tested) ? Before::Explained : Before::Unexplained;
}

bool Grounds::starts_unexplained(Claim claim) {
    std::set<std::pair<int, Term>> seen;
    std::vector<std::pair<int, Term>> pending{{claim.scope, clauses_[claim.clause].formula}};
    while (!pending.empty()) {
        const auto [location, fact] = pending.back();
        pending.pop_back();
        if (!seen.emplace(location, fact).second) continue;
        for (const Transition& step : system_.transitions) {
            if (step.target != location || step.fault || step.mover != Mover::Thread) continue;
            smt::Substitution memory;
            const Term earlier = step.store.before_step(fact, memory);
            const Before before = look_back(step, earlier, clauses_[claim.clause].protector);
            if (before == Before::Unexplained) return true;
            if (before == Before::Holds) pending.emplace_back(step.source, earlier);
        }
    }
    return false;
}

bool Grounds::is_inferred(Claim claim) {
    if (claim.scope >= vocabulary_.everywhere || clauses_[claim.clause].literals.size() != 1) return false;
    const auto [place, fresh] = inferred_.try_emplace(claim);
    if (fresh) place->second = starts_unexplained(claim);
    return place->second;
}

bool Grounds::is_incidental(Claim claim) {
    const Clause& clause = clauses_[claim.clause];
    if (clause.protector == kFalse) return false;
    if (claim.scope >= vocabulary_.everywhere || locks_.held_at(claim.scope) != clause.protector) return true;
    if (!locks_.is_in_loop(claim.scope)) return is_inferred(claim);
    const std::vector<Literal>& general = clauses_.literals({vocabulary_.everywhere, claim.clause});
    if (general.empty()) return clause.literals.size() > 1 || is_inferred(claim);
    return !holds_at_rest(general, clause.protector);
}

}  // namespace smr::prover
