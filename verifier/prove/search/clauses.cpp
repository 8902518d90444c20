#include "verifier/prove/search/clauses.h"

#include <fmt/format.h>

#include <algorithm>

namespace smr::prover {
namespace {

/// A clause as "if A and B, then C or D", where the conditions are the atoms that it has negated.
std::string put_in_words(const Scope& scope, std::span<const Literal> literals) {
    std::vector<std::string> conditions;
    std::vector<std::string> outcomes;
    for (const Literal literal : literals)
        (literal.sign ? outcomes : conditions).push_back(scope.atoms[literal.atom].holds);
    if (outcomes.empty()) {
        conditions.pop_back();
        outcomes.push_back(scope.atoms[literals.back().atom].fails);
    }
    const std::string outcome = fmt::format("{}", fmt::join(outcomes, " or "));
    return conditions.empty() ? outcome : fmt::format("if {}, then {}", fmt::join(conditions, " and "), outcome);
}

}  // namespace

unsigned bound_variables_in(const System& system, Term term) {
    const Binding bound = system.signature.bound();
    unsigned variables = 0;
    system.terms.visit({&term, 1}, [&](Term part) {
        const auto place = std::find(bound.begin(), bound.end(), part) - bound.begin();
        if (place < kBoundVariables) variables |= 1U << place;
    });
    return variables;
}

Clauses::Clauses(System& system, const Vocabulary& vocabulary, const Sampler& sampler)
    : system_(system), vocabulary_(vocabulary), sampler_(sampler), standings_(vocabulary.scopes.size()) {
    for (const Scope& scope : vocabulary.scopes) {
        auto& numbers = atoms_.emplace_back();
        for (const Atom& atom : scope.atoms) numbers.emplace(atom.term, numbers.size());
    }
    for (const Law& law : vocabulary.laws) add({law.formula, {}, law.text});
    int axiom = 0;
    for (const Term formula : system.ghost.axioms()) add({formula, {}, "", 0, axiom++});
    laws_ = size();
}

int Clauses::add(Clause clause) {
    clause.variables = bound_variables_in(system_, clause.formula);
    system_.terms.visit({&clause.formula, 1}, [&](Term part) {
        clause.mentions_self = clause.mentions_self || part == system_.signature.self;
        if (system_.terms[part].op == smt::Op::Apply) clause.reads |= mask_of(system_.terms[part].value);
    });
    clauses_.push_back(std::move(clause));
    return size() - 1;
}

int Clauses::intern(int scope, std::span<const Literal> literals) {
    const Scope& words = vocabulary_.scopes[scope];
    Clause clause;
    for (const Literal literal : literals) clause.literals.emplace_back(words.atoms[literal.atom].term, literal.sign);
    std::sort(clause.literals.begin(), clause.literals.end());
    const auto [place, fresh] = numbers_.try_emplace(clause.literals, size());
    if (!fresh) return place->second;
    Arguments parts;
    for (const auto& [atom, sign] : clause.literals) parts.push_back(sign ? atom : system_.terms.no(atom));
    for (const Literal literal : literals) clause.cost += 3 + words.atoms[literal.atom].cost;
    clause.cost += static_cast<int>(2 * sampler_.rows(scope).weakness(literals));
    clause.formula = system_.terms.any(parts);
    clause.text = put_in_words(words, literals);
    return add(std::move(clause));
}

std::optional<Literal> Clauses::literal(int scope, Term atom) const {
    for (const bool sign : {true, false}) {
        const auto found = atoms_[scope].find(sign ? atom : system_.terms.no(atom));
        if (found != atoms_[scope].end()) return Literal{found->second, sign};
    }
    return std::nullopt;
}

Clauses::Standing& Clauses::standing(Claim claim) {
    std::deque<Standing>& standings = standings_[claim.scope];
    if (static_cast<int>(standings.size()) <= claim.clause) standings.resize(clauses_.size());
    Standing& result = standings[claim.clause];
    if (result.resolved) return result;
    result.resolved = true;
    result.refuted = claim.clause < laws_ && claim.scope != vocabulary_.everywhere;
    for (const auto& [atom, sign] : clauses_[claim.clause].literals) {
        const std::optional<Literal> here = literal(claim.scope, atom);
        if (here) result.literals.push_back({here->atom, here->sign == sign});
        result.refuted = result.refuted || !here;
    }
    if (result.refuted) result.literals.clear();
    return result;
}

bool Clauses::plausible(Claim claim) {
    Standing& state = standing(claim);
    const RowTable& rows = sampler_.rows(claim.scope);
    if (state.refuted || state.given_up) return false;
    if (claim.clause >= laws_ && state.rows_checked < rows.size()) {
        state.refuted = rows.refute(state.literals, state.rows_checked).has_value();
        state.rows_checked = rows.size();
    }
    // What holds everywhere answers to the rows of each location, too.
    if (claim.scope == vocabulary_.everywhere && claim.clause >= laws_ && state.version != sampler_.version()) {
        state.version = sampler_.version();
        for (int location = 0; location < vocabulary_.everywhere && !state.refuted; ++location) {
            const Claim there{location, claim.clause};
            state.refuted = !literals(there).empty() && !plausible(there) && standing(there).refuted;
        }
    }
    return !state.refuted;
}

std::optional<Claim> Clauses::widest(int location, int clause) {
    // A scope of pairs has atoms in common with the one before it, which has more samples and so the last word on them.
    const Claim general{vocabulary_.everywhere, clause};
    if (plausible(general)) return general;
    const Claim pairs{vocabulary_.everywhere + 1, clause};
    const bool has_pairs = pairs.scope < static_cast<int>(vocabulary_.scopes.size());
    if (has_pairs && literals(general).empty() && plausible(pairs)) return pairs;
    if (location >= 0 && plausible({location, clause})) return Claim{location, clause};
    return std::nullopt;
}

void Clauses::use(Claim claim) {
    standing(claim).used = true;
    if (claim.clause >= laws_ && std::find(used_.begin(), used_.end(), claim.clause) == used_.end()) {
        used_.push_back(claim.clause);
    }
}

}  // namespace smr::prover
