#include "verifier/prove/search/discharger.h"

#include <algorithm>
#include <limits>

#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

/// Whether the step tests something about the clause's pointers, beyond what every access tests.
bool may_establish(const System& system, const Transition& step, Term clause) {
    const Terms& terms = system.terms;
    const auto is_routine = [&](Term test) {
        const smt::Node& node = terms[terms[test].op == smt::Op::Not ? terms[test].args[0] : test];
        return node.op == smt::Op::Apply && node.value == system.signature.used;
    };
    Arguments tests = terms[step.guard].op == smt::Op::And ? terms[step.guard].args : Arguments{step.guard};
    tests.erase(std::remove_if(tests.begin(), tests.end(), is_routine), tests.end());
    FunctionMask tested = 0;
    terms.visit(tests, [&](Term term) { tested |= terms[term].op == smt::Op::Apply ? mask_of(terms[term].value) : 0; });
    bool shares = false;
    terms.visit({&clause, 1}, [&](Term term) {
        shares = shares || (terms[term].op == smt::Op::Apply && (tested & mask_of(terms[term].value)) != 0);
    });
    return shares;
}

bool writes_to_structure(const System& system, const Transition& step) {
    const auto is_written = [&](const Site& site) {
        return (site.is_pointer() || site.is_field()) && !site.is_local() && step.store.changes(site.value);
    };
    return step.mover == Mover::Thread && !step.store.changes(system.signature.used) &&
           std::ranges::any_of(system.signature.sites, is_written);
}

}  // namespace

Discharger::Discharger(System& system, const Vocabulary& vocabulary, Clauses& clauses, Grounds& grounds,
                       Refuter& refuter, const Stop& stop)
    : system_(system),
      vocabulary_(vocabulary),
      clauses_(clauses),
      grounds_(grounds),
      refuter_(refuter),
      oracle_(system.terms, stop) {}

std::vector<Party> Discharger::parties(const Question& question) const {
    const Signature& signature = system_.signature;
    const Transition& transition = system_.transitions[question.viewpoint.first];
    std::vector<Party> result;
    if (transition.mover == Mover::Thread) result.push_back({signature.self, transition.source});
    if (question.viewpoint.second) result.push_back({signature.other, question.observer});
    for (const Term thread : {signature.u, signature.w}) {
        const bool in_clause = question.clause >= 0 && thread == signature.u && clauses_[question.clause].mentions_u;
        if (in_clause || (transition.fault && system_.terms.mentions(transition.guard, thread)))
            result.push_back({thread, -1});
    }
    return result;
}

Setting Discharger::setting_of(const Question& question, const std::vector<Party>& parties) {
    const Transition& transition = system_.transitions[question.viewpoint.first];
    Setting setting = refuter_.setting(system_.terms.all({transition.guard, question.failure}), parties);
    const auto include = [&](int pc) {
        setting.components |= mask_of_component(component_at(system_.model, vocabulary_, pc));
    };
    if (question.clause >= 0) setting.components = clauses_[question.clause].components;
    if (question.observer >= 0) include(system_.signature.locations[question.observer]);
    if (!transition.path.empty()) include(transition.path.back());
    return setting;
}

std::optional<Claim> Discharger::claim_for(const Use& use, const std::vector<Party>& parties) {
    const auto party =
        std::find_if(parties.begin(), parties.end(), [&](const Party& p) { return p.thread == use.thread; });
    return party == parties.end() ? std::nullopt
                                  : clauses_.widest(use.location < 0 ? party->location : use.location, use.clause);
}

std::optional<std::vector<Support>> Discharger::recall(const std::vector<Use>& uses, const std::vector<Party>& parties,
                                                       int carried) {
    std::vector<Support> supports;
    for (const Use& use : uses) {
        const std::optional<Claim> claim = claim_for(use, parties);
        const bool is_carried = claim && use.clause == carried && claim->scope < vocabulary_.everywhere;
        if (!claim || (!is_carried && !clauses_.is_used(*claim) && grounds_.is_incidental(*claim))) return std::nullopt;
        supports.push_back({use, *claim});
    }
    return supports;
}

Term Discharger::formula_of(const Use& use) {
    const auto [place, fresh] = formulas_.try_emplace(use);
    if (!fresh) return place->second;
    const Term instance =
        instantiate(system_.terms, system_.signature, clauses_[use.clause].formula, use.thread, use.binding);
    return place->second = use.location < 0 ? instance : system_.is_at(use.thread, use.location).implies(instance);
}

std::optional<std::vector<Support>> Discharger::discharge(const Question& question, Depth depth) {
    Terms& terms = system_.terms;
    const auto [index, observed] = question.viewpoint;
    const auto [known, fresh] = enabling_.try_emplace(question.viewpoint);
    if (fresh) known->second = system_.enabling(system_.transitions[index], observed, vocabulary_.relates_threads);
    const Formula enabling(terms, known->second);
    const Formula facts = enabling && question.failure;
    if (Term(facts) == kFalse) return std::vector<Support>();
    const std::vector<Party> involved = parties(question);

    // A step that does not touch the clause carries it over, unless its guard may be what makes the clause true.
    if (question.clause >= 0 && !observed && question.failure == terms.no(clauses_[question.clause].formula)) {
        auto supports =
            recall({{question.clause, system_.signature.self, system_.signature.bound()}}, involved, question.clause);
        if (supports && (clauses_.is_used(supports->front().claim) ||
                         !may_establish(system_, system_.transitions[index], question.failure)))
            return supports;
    }
    // The same question comes up at many locations, and the same lemmas often answer it. An answer that has no need of
    // the failure shows that the two threads exclude each other, which settles all questions on that step.
    const bool may_exclude = question.observer >= 0 && system_.transitions[index].mover == Mover::Thread;
    const Term here =
        may_exclude && vocabulary_.detail.threads ? system_.is_at(system_.signature.other, question.observer) : kTrue;
    std::optional<std::vector<Support>> best;
    const auto novelty = [&](const std::vector<Support>& supports) {
        return std::count_if(supports.begin(), supports.end(),
                             [&](const Support& s) { return !clauses_.is_used(s.claim); });
    };
    const Arguments keys =
        here == kTrue ? Arguments{enabling, facts} : Arguments{enabling, enabling && here, facts, facts && here};
    for (const Term key : keys) {
        const auto answers = answers_.find(std::pair(key, observed));
        for (std::size_t each = 0; answers != answers_.end() && each < answers->second.size(); ++each) {
            std::optional<std::vector<Support>> supports = recall(answers->second[each], involved, question.clause);
            if (supports && (!best || novelty(*supports) < novelty(*best))) best = std::move(supports);
        }
    }
    if (best) return best;
    std::vector<Term> optional;
    if (here != kTrue) optional.push_back(here);
    if (may_exclude) optional.push_back(question.failure);
    const Term certain = may_exclude ? enabling : facts;
    best = solve(question, certain, involved, depth, optional);
    if (!best) return best;
    optional.push_back(certain);
    std::vector<Use>& answer = answers_[{terms.all(optional), observed}].emplace_back();
    for (const Support& support : *best) answer.push_back(support.use);
    return best;
}

std::vector<Row> Discharger::rows_of_failure(const Question& question, int scope) {
    if (!unanswered_) return {};
    const auto [index, observed] = question.viewpoint;
    return refuter_.rows_after(unanswered_->first, unanswered_->second, system_.transitions[index],
                               observed ? system_.signature.other : system_.signature.self, scope);
}

bool Discharger::admit(Premises& premises, const Offer& offer, const std::vector<Party>& parties) {
    const std::optional<Claim> claim = claim_for(offer.use, parties);
    if (!claim || offer.formula == kTrue) return false;
    const auto [place, fresh] = premises.supports.try_emplace(offer.formula, Support{offer.use, *claim});
    if (fresh) premises.formulas.push_back(offer.formula);
    if (!fresh && clauses_.is_used(*claim) && !clauses_.is_used(place->second.claim))
        place->second = {offer.use, *claim};
    return fresh;
}

smt::Answer Discharger::check(std::vector<Term> formulas, const Premises& premises) {
    formulas.insert(formulas.end(), premises.optional.begin(), premises.optional.end());
    return oracle_.check(formulas);
}

/// Each lemma that is not yet in use will have to be proved, which costs far more than a check to do without it.
std::vector<Term> Discharger::trim_core(const Premises& premises) {
    std::vector<Term> core = oracle_.core();
    const auto claim_of = [&](Term formula) { return premises.supports.at(formula).claim; };
    std::vector<Claim> needed;
    const auto cost = [&](Claim claim) {
        if (claim.clause == premises.root) return std::numeric_limits<int>::min();
        return clauses_[claim.clause].cost + (grounds_.is_inferred(claim) ? kCostOfAnInference : 0);
    };
    const auto is_new = [&](Term formula) {
        return premises.supports.contains(formula) && !clauses_.is_used(claim_of(formula));
    };
    while (true) {
        std::optional<Claim> dearest;
        for (const Term formula : core) {
            if (!is_new(formula)) continue;
            const Claim claim = claim_of(formula);
            if (std::count(needed.begin(), needed.end(), claim) > 0) continue;
            if (!dearest || cost(claim) > cost(*dearest)) dearest = claim;
        }
        if (!dearest) return core;
        std::vector<Term> rest;
        std::copy_if(premises.formulas.begin(), premises.formulas.end(), std::back_inserter(rest), [&](Term formula) {
            if (!is_new(formula)) return true;
            const Claim claim = claim_of(formula);
            const bool is_cheaper = cost(claim) < cost(*dearest);
            return claim != *dearest && (is_cheaper || std::count(core.begin(), core.end(), formula) > 0);
        });
        if (check(rest, premises) == smt::Answer::Unsatisfiable) {
            core = oracle_.core();
        } else {
            needed.push_back(*dearest);
        }
    }
}

/// Leaves in `optional` those of its formulas that the answer rests on.
std::optional<std::vector<Support>> Discharger::solve(const Question& question, Term facts,
                                                      const std::vector<Party>& parties, Depth depth,
                                                      std::vector<Term>& optional) {
    const Transition& transition = system_.transitions[question.viewpoint.first];
    const bool is_init = transition.mover == Mover::Init;
    std::vector<Offer>& bench = benches_[{is_init ? -2 : transition.source, question.viewpoint.second}];
    Premises premises{.optional = optional};
    if (question.clause >= 0) premises.root = clauses_[question.clause].root;
    for (const Offer& offer : bench) {
        const std::optional<Claim> claim = claim_for(offer.use, parties);
        if (!claim || clauses_[claim->clause].usage == Usage::Dropped) continue;
        if (clauses_.is_used(*claim) || !grounds_.is_incidental(*claim)) admit(premises, offer, parties);
    }

    oracle_.begin(facts);
    std::vector<Offer> extras;
    const auto extend = [&](const Use& use) {
        const Offer offer{use, formula_of(use)};
        if (admit(premises, offer, parties)) extras.push_back(offer);
    };
    const Use itself{question.clause, system_.signature.self, system_.signature.bound()};
    if (question.clause >= 0 && !question.viewpoint.second) {
        const std::optional<Claim> claim = claim_for(itself, parties);
        if (claim && clauses_.is_used(*claim)) extend(itself);
    }
    std::optional<Setting> setting;
    unanswered_.reset();
    smt::Answer answer = check(premises.formulas, premises);
    for (int round = 0; answer == smt::Answer::Satisfiable && round < kMostRounds; ++round) {
        if (!setting) {
            setting = setting_of(question, parties);
            setting->is_write = writes_to_structure(system_, transition);
        }
        const std::size_t before = premises.formulas.size();
        smt::Counterexample example = oracle_.counterexample(setting->variables);
        const auto is_asserted = [&](const Use& use) { return premises.supports.contains(formula_of(use)); };
        for (const Use& use : is_init ? std::vector<Use>() : refuter_.refute(*setting, example, depth, is_asserted))
            extend(use);
        if (premises.formulas.size() == before) {
            unanswered_.emplace(*setting, std::move(example));
            break;
        }
        answer = check(premises.formulas, premises);
    }
    const bool shown = answer == smt::Answer::Unsatisfiable;
    const std::vector<Term> core = shown ? trim_core(premises) : std::vector<Term>();
    for (const Offer& offer : extras) {
        if (std::find(core.begin(), core.end(), offer.formula) != core.end()) bench.push_back(offer);
    }
    if (!shown) return std::nullopt;
    std::vector<Support> supports;
    supports.reserve(core.size());
    for (const Term formula : core) {
        if (premises.supports.contains(formula)) supports.push_back(premises.supports.at(formula));
    }
    std::erase_if(optional, [&](Term formula) { return std::find(core.begin(), core.end(), formula) == core.end(); });
    return supports;
}

}  // namespace smr::prover
