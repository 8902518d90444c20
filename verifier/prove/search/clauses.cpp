#include "verifier/prove/search/clauses.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "verifier/prove/predicates/quotes.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

/// A clause as "if A and B, then C or D", where the conditions are the atoms that it has negated.
std::string put_in_words(const Scope& scope, std::span<const Literal> literals, const std::string& whereabouts) {
    if (literals.empty()) return "no other thread is at " + whereabouts;
    std::vector<std::string> conditions;
    std::vector<std::string> outcomes;
    if (!whereabouts.empty()) conditions.push_back("u is at " + whereabouts);
    for (const Literal literal : literals)
        (literal.sign ? outcomes : conditions).push_back(scope.atoms[literal.atom].holds);
    if (outcomes.empty()) {
        conditions.pop_back();
        outcomes.push_back(scope.atoms[literals.back().atom].fails);
    }
    const std::string outcome = fmt::format("{}", fmt::join(outcomes, " or "));
    return conditions.empty() ? outcome : fmt::format("if {}, then {}", fmt::join(conditions, " and "), outcome);
}

bool is_exposed(const System& system, Term formula) {
    bool is_shared = false;
    bool is_own = false;
    system.terms.visit({&formula, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        const bool names_self = std::ranges::count(node.args, system.signature.self) > 0;
        const bool is_local = node.op == smt::Op::Apply && node.value < system.signature.used && names_self;
        is_own = is_own || (names_self && !is_local);
        is_shared = is_shared || (node.op == smt::Op::Apply && !is_local);
    });
    return is_shared && !is_own;
}

bool places_u(const Scope& scope, Literal literal) {
    return scope.atoms[literal.atom].location_of_u >= 0 || literal.atom == scope.u_is_self;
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

Clauses::Clauses(System& system, const Vocabulary& vocabulary, const Sampler& sampler, const Locks& locks)
    : system_(system),
      vocabulary_(vocabulary),
      sampler_(sampler),
      locks_(locks),
      standing_of_(vocabulary.scopes.size()) {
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
    clause.is_exposed = is_exposed(system_, clause.formula);
    system_.terms.visit({&clause.formula, 1}, [&](Term part) {
        clause.mentions_self = clause.mentions_self || part == system_.signature.self;
        clause.mentions_u = clause.mentions_u || part == system_.signature.u;
        if (system_.terms[part].op == smt::Op::Apply) clause.reads |= mask_of(system_.terms[part].value);
    });
    clauses_.push_back(std::move(clause));
    return size() - 1;
}

/// Turns "if u is at L, then C" into "C, or u is this thread, or u is at one of these locations", with as few of those
/// as the samples allow.
void Clauses::widen(int scope, std::vector<Literal>& literals, Clause& clause) const {
    const Scope& words = vocabulary_.scopes[scope];
    const auto needs_location = [&](Literal literal) {
        return words.atoms[literal.atom].location_of_u >= 0 || words.atoms[literal.atom].local_of_u >= 0;
    };
    if (std::none_of(literals.begin(), literals.end(), needs_location)) return;
    std::erase_if(literals, [&](Literal literal) { return places_u(words, literal); });
    smt::StateSet& excused = clause.excused;
    excused.resize(words.u_at.size());
    for (const Literal literal : literals) {
        const int local = words.atoms[literal.atom].local_of_u;
        for (std::size_t location = 0; local >= 0 && location < excused.size(); ++location) {
            const std::vector<int>& live = system_.model.live[system_.signature.locations[location]];
            if (!std::binary_search(live.begin(), live.end(), local)) excused[location] = true;
        }
    }
    literals.push_back({words.u_is_self, true});
    for (std::size_t location = 0; location < excused.size(); ++location) {
        if (excused[location]) literals.push_back({words.u_at[location], true});
    }
    const RowTable& rows = sampler_.rows(scope);
    const int exceptions = rows.count_refuting(literals);
    int rows_there = 0;
    for (std::optional<int> row = rows.refute(literals); row; row = rows.refute(literals, *row)) {
        const auto there =
            std::find_if(words.u_at.begin(), words.u_at.end(), [&](int atom) { return rows.value(*row, atom); });
        if (there == words.u_at.end()) break;
        excused[there - words.u_at.begin()] = true;
        literals.push_back({*there, true});
        rows_there += rows.count(*there);
    }
    // If it seldom fails even where it does, the locations that are left are so by chance.
    clause.is_suspect = exceptions > 0 && std::log2(static_cast<double>(rows_there) / exceptions) > kWeakestRelation;
}

bool Clauses::is_padded(int clause) const {
    const Clause& whole = clauses_[clause];
    for (unsigned variables = whole.variables; variables != 0; variables = (variables - 1) & whole.variables) {
        std::vector<std::pair<Term, bool>> rest;
        for (std::size_t place = 0; place < whole.literals.size(); ++place) {
            if ((whole.literal_variables[place] & variables) == 0) rest.push_back(whole.literals[place]);
        }
        const auto found = numbers_.find(rest);
        if (found != numbers_.end() && clauses_[found->second].was_given_up) return true;
    }
    return false;
}

bool Clauses::says_lock_is_held(int scope, Literal literal) const {
    const Term atom = vocabulary_.scopes[scope].atoms[literal.atom].term;
    return locks_.is_lock(literal.sign ? atom : system_.terms.no(atom));
}

double Clauses::weakness(int scope, std::span<const Literal> literals) const {
    const Scope& words = vocabulary_.scopes[scope];
    absl::InlinedVector<Literal, 6> rest;
    for (const Literal literal : literals) {
        if (words.atoms[literal.atom].location_of_u < 0 && !says_lock_is_held(scope, literal)) rest.push_back(literal);
    }
    return sampler_.rows(scope).weakness(rest);
}

int Clauses::intern(int scope, std::span<const Literal> found) {
    const Scope& words = vocabulary_.scopes[scope];
    std::vector<Literal> literals(found.begin(), found.end());
    Clause clause;
    widen(scope, literals, clause);
    for (const Literal literal : literals) clause.literals.emplace_back(words.atoms[literal.atom].term, literal.sign);
    std::sort(clause.literals.begin(), clause.literals.end());
    const auto [place, fresh] = numbers_.try_emplace(clause.literals, size());
    if (!fresh) return place->second;
    for (const auto& [atom, sign] : clause.literals)
        clause.literal_variables.push_back(bound_variables_in(system_, atom));
    const Signature& signature = system_.signature;
    Arguments parts;
    if (!clause.excused.empty()) {
        std::erase_if(literals, [&](Literal literal) { return places_u(words, literal); });
        parts = {system_.terms.equal(signature.u, signature.self),
                 system_.now(signature.location, {signature.u}).in(clause.excused)};
        // Each way into the locations that it speaks of is one more thing to show.
        for (const Transition& step : system_.transitions) {
            if (step.target >= 0 && clause.excused[step.source] && !clause.excused[step.target]) ++clause.cost;
        }
    }
    for (const Literal literal : literals) {
        const Atom& atom = words.atoms[literal.atom];
        parts.push_back(literal.sign ? atom.term : system_.terms.no(atom.term));
        clause.cost += 3 + atom.cost;
        clause.components |= mask_of_component(atom.component);
        const auto is_this = [&](const Atom& hint) { return hint.term == atom.term; };
        clause.is_rule = literals.size() == 1 && literal.sign &&
                         ((atom.use == Atom::Use::Rule && atom.cost < 0) ||
                          std::any_of(words.hints.begin(), words.hints.end(), is_this));
    }
    clause.cost += static_cast<int>(2 * weakness(scope, literals));
    clause.formula = system_.terms.any(parts);
    smt::StateSet concerned = clause.excused;
    concerned.flip();
    clause.protector = locks_.protector_of(clause.formula);
    if (clause.protector != kFalse && system_.terms.mentions(clause.formula, clause.protector))
        clause.protector = kFalse;
    clause.text = put_in_words(words, literals, name_of_locations(system_, concerned));
    return add(std::move(clause));
}

Claim Clauses::derive(int location, Term formula, const std::string& text, int served) {
    const auto [place, fresh] = derived_.try_emplace(formula, size());
    if (fresh) add({.formula = formula, .text = text, .is_derived = true});
    const Claim claim{location, place->second};
    clauses_[claim.clause].root = root_of(served);
    clauses_[claim.clause].is_monitored |= clauses_[served].is_monitored;
    standing(claim).refuted = false;
    return claim;
}

std::optional<Literal> Clauses::literal(int scope, Term atom) const {
    for (const bool sign : {true, false}) {
        const auto found = atoms_[scope].find(sign ? atom : system_.terms.no(atom));
        if (found != atoms_[scope].end()) return Literal{found->second, sign};
    }
    return std::nullopt;
}

Clauses::Standing& Clauses::standing(Claim claim) {
    std::vector<Standing*>& known = standing_of_[claim.scope];
    if (std::ssize(known) <= claim.clause) known.resize(claim.clause + 1);
    if (known[claim.clause] != nullptr) return *known[claim.clause];
    Standing& result = *(known[claim.clause] = &standings_.emplace_back());
    result.refuted = claim.clause < laws_ ? claim.scope != vocabulary_.everywhere : clauses_[claim.clause].is_derived;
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
    if (state.refuted || state.given_up || (shuns_risks_ && is_risky(claim))) return false;
    if (state.literals.empty()) return true;
    if (state.rows_checked < rows.size()) {
        state.refuted = rows.refute(state.literals, state.rows_checked).has_value();
        state.rows_checked = rows.size();
    }
    // What holds everywhere answers to the rows of each location, too.
    if (claim.scope == vocabulary_.everywhere && state.version != sampler_.version()) {
        state.version = sampler_.version();
        for (int location = 0; location < vocabulary_.everywhere && !state.refuted; ++location) {
            const Claim there{location, claim.clause};
            state.refuted = !literals(there).empty() && !plausible(there) && standing(there).refuted;
        }
    }
    return !state.refuted;
}

std::optional<Claim> Clauses::widest(int location, int clause) {
    const Claim general{vocabulary_.everywhere, clause};
    // What the holder of a lock knows of its data need not be shown for the times when others hold it.
    const Term lock = clauses_[clause].protector;
    const bool is_holders = lock != kFalse && location >= 0 && locks_.held_at(location) == lock && !is_used(general);
    if (is_holders && plausible({location, clause})) return Claim{location, clause};
    if (plausible(general)) return general;
    // A scope of pairs has atoms in common with the one before it, which has more samples and so the last word on them.
    const Claim pairs{vocabulary_.everywhere + 1, clause};
    const bool has_pairs = pairs.scope < static_cast<int>(vocabulary_.scopes.size());
    if (has_pairs && literals(general).empty() && plausible(pairs)) return pairs;
    if (location >= 0 && plausible({location, clause})) return Claim{location, clause};
    return std::nullopt;
}

std::optional<int> Clauses::read(int scope, const std::string& text) {
    const std::optional<Arguments> parts = read_quote(system_, vocabulary_.scopes[scope], text);
    if (!parts) return std::nullopt;
    std::vector<Literal> literals;
    for (const Term part : *parts) {
        if (const std::optional<Literal> found = literal(scope, part)) literals.push_back(*found);
    }
    return literals.size() == parts->size() ? std::optional(intern(scope, literals)) : std::nullopt;
}

void Clauses::recommend(const EarlierLemma& lemma, std::span<const int> kept) {
    std::optional<int> clause = lemma.locations.empty() ? std::nullopt : read(lemma.locations.front(), lemma.text);
    for (int scope = static_cast<int>(vocabulary_.scopes.size()) - 1; scope >= 0 && !clause; --scope)
        clause = read(scope, lemma.text);
    if (!clause) return;
    if (std::find(used_.begin(), used_.end(), *clause) == used_.end()) used_.push_back(*clause);
    if (kept.empty()) return;
    for (const int location : lemma.is_general ? std::span<const int>() : kept) {
        Standing& there = standing({location, *clause});
        there.used = there.used || std::ranges::count(lemma.locations, location) > 0;
        there.given_up = !there.used;
    }
    for (int scope = vocabulary_.everywhere; scope < std::ssize(vocabulary_.scopes); ++scope) {
        Standing& general = standing({scope, *clause});
        (lemma.is_general ? general.used : general.given_up) = true;
    }
}

void Clauses::drop_unless(const std::vector<bool>& is_needed) {
    std::erase_if(used_, [&](int number) {
        Clause& clause = clauses_[number];
        if (is_needed[number] || clause.literals.size() < 2 || clause.usage != Usage::InUse) return false;
        clause.usage = Usage::Dropped;
        for (std::vector<Standing*>& known : standing_of_) {
            if (number < std::ssize(known) && known[number] != nullptr) known[number]->used = false;
        }
        return true;
    });
}

/// What holds whenever a lock is free mostly holds for a while after it is taken, and again before it is released.
void Clauses::offer_to_holder(int clause) {
    const int scope = vocabulary_.everywhere;
    std::vector<Literal> rest = literals({scope, clause});
    if (std::erase_if(rest, [&](Literal literal) { return says_lock_is_held(scope, literal); }) == 0 || rest.empty())
        return;
    const int inner = intern(scope, rest);
    clauses_[clause].is_monitored = clauses_[inner].is_monitored = true;
    if (std::ranges::count(used_, inner) == 0) used_.push_back(inner);
}

void Clauses::use(Claim claim) {
    if (std::exchange(standing(claim).used, true)) return;
    clauses_[claim.clause].usage = Usage::InUse;
    if (!clauses_[claim.clause].literals.empty() && std::ranges::count(used_, claim.clause) == 0)
        used_.push_back(claim.clause);
    if (claim.scope == vocabulary_.everywhere) offer_to_holder(claim.clause);
}

}  // namespace smr::prover
