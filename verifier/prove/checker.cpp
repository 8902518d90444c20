#include "verifier/prove/checker.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <future>

#include "verifier/prove/tunables.h"
#include "verifier/smt/solver.h"

namespace smr::prover {
namespace {

/// A lemma may not tell one real thread or one address from another, nor speak of a step's inputs.
void check_form(const System& system, Term formula) {
    const Signature& signature = system.signature;
    const Binding bound = signature.bound();
    system.terms.visit({&formula, 1}, [&](Term term) {
        const smt::Node& node = system.terms[term];
        const bool stray_variable =
            node.op == smt::Op::Variable && std::find(bound.begin(), bound.end(), term) == bound.end();
        const bool particular = node.op == smt::Op::Constant && node.value != 0 && term != signature.self &&
                                (node.sort == Sort::Address || node.sort == Sort::Thread);
        if (stray_variable || particular) throw std::invalid_argument("a lemma names a particular value");
    });
}

Term located(System& system, const Lemma& lemma) {
    check_form(system, lemma.formula);
    if (lemma.locations.empty()) return system.terms.implies(kTrue, lemma.formula);
    smt::StateSet locations(system.signature.locations.size());
    for (const int location : lemma.locations) locations.at(location) = true;
    const Term where = system.now.read(system.signature.location, {system.signature.self});
    return system.terms.implies(system.terms.member(where, locations), lemma.formula);
}

class Derivation {
  public:
    Derivation(System& system, const Invariant& invariant)
        : system_(system), invariant_(invariant), axioms_(system.ghost.axioms()) {
        const Signature& signature = system.signature;
        for (const Lemma& lemma : invariant.lemmas) {
            lemmas_.push_back(located(system, lemma));
            of_other_.push_back(
                instantiate(system.terms, signature, lemmas_.back(), signature.other, signature.bound()));
        }
    }

    Obligation derive(Viewpoint viewpoint) {
        const auto [index, observed] = viewpoint;
        const Transition& transition = system_.transitions[index];
        Terms& terms = system_.terms;
        const Signature& signature = system_.signature;
        Obligation obligation{viewpoint, {system_.enabling(transition, observed, true)}, {}};
        // The mover's location is known, which settles whether a lemma applies to it.
        smt::Substitution at_source;
        if (transition.mover == Mover::Thread) {
            at_source[system_.now.read(signature.location, {signature.self})] =
                terms.constant(Sort::State, transition.source);
        }
        const auto assume = [&](Term fact) { obligation.premises.push_back(terms.substitute(fact, at_source)); };

        smt::Substitution memory;
        for (std::size_t number = 0; number < lemmas_.size() && !transition.fault; ++number) {
            const Term lemma = lemmas_[number];
            const Term before = observed ? of_other_[number] : lemma;
            const Term after = transition.store.before_step(before, memory);
            const bool inherits = transition.mover != Mover::Init;
            if (after == kTrue || (inherits && after == before)) continue;
            // A lemma that does not mention its thread was shown from the mover's viewpoint.
            if (observed && transition.mover == Mover::Thread && before == lemma) continue;
            const Term failure = terms.all({inherits ? before : kTrue, terms.no(after)});
            obligation.failures.push_back(terms.substitute(failure, at_source));
        }
        if (transition.fault) obligation.failures.push_back(kTrue);
        std::erase(obligation.failures, kFalse);

        const auto hints = invariant_.instances.find(viewpoint);
        if (transition.mover == Mover::Init || hints == invariant_.instances.end()) return obligation;
        for (const Instance& instance : hints->second) {
            check_instance(instance, transition, observed);
            const Term formula = (instance.is_axiom ? axioms_ : lemmas_).at(instance.index);
            assume(instantiate(terms, signature, formula, instance.thread, instance.binding));
        }
        return obligation;
    }

  private:
    /// Lemmas hold for real threads only, and a run may have no more of them than the obligation names.
    void check_instance(const Instance& instance, const Transition& transition, bool observed) const {
        const Signature& signature = system_.signature;
        Arguments real{signature.u, signature.w};
        if (transition.mover == Mover::Thread) real.push_back(signature.self);
        if (observed) real.push_back(signature.other);
        const auto is_real = [&](Term thread) { return std::find(real.begin(), real.end(), thread) != real.end(); };
        bool fits = is_real(instance.thread);
        for (int place = 0; place < kBoundVariables; ++place) {
            const Term value = instance.binding.at(place);
            const Sort sort = system_.terms[signature.bound().at(place)].sort;
            fits = fits && system_.terms[value].sort == sort && (sort != Sort::Thread || is_real(value));
        }
        if (!fits) throw std::invalid_argument("an instance of a lemma has a value that it does not range over");
    }

    System& system_;
    const Invariant& invariant_;
    std::vector<Term> axioms_;
    std::vector<Term> lemmas_;    ///< For the thread `self`,
    std::vector<Term> of_other_;  ///< and for `other`.
};

bool confirms(smt::Solver& solver, const Obligation& obligation) {
    solver.push();
    for (const Term premise : obligation.premises) solver.add(premise);
    const bool holds = std::all_of(obligation.failures.begin(), obligation.failures.end(), [&](Term failure) {
        solver.push();
        solver.add(failure);
        const smt::Answer answer = solver.check();
        solver.pop();
        return answer == smt::Answer::Unsatisfiable;
    });
    solver.pop();
    return holds;
}

}  // namespace

std::vector<Obligation> derive_obligations(System& system, const Invariant& invariant) {
    Derivation derivation(system, invariant);
    std::vector<Obligation> obligations;
    for (int index = 0; index < static_cast<int>(system.transitions.size()); ++index) {
        const Transition& transition = system.transitions[index];
        const bool has_mover = transition.mover == Mover::Thread;
        if (has_mover) obligations.push_back(derivation.derive({index, false}));
        if (!has_mover || !transition.fault) obligations.push_back(derivation.derive({index, true}));
    }
    std::erase_if(obligations, [](const Obligation& obligation) { return obligation.failures.empty(); });
    return obligations;
}

std::string describe(const System& system, const Obligation& obligation) {
    const Transition& transition = system.transitions[obligation.viewpoint.first];
    const auto line = [&](int pc) { return system.model.code[pc].position.line; };
    if (transition.fault) {
        return fmt::format("no {} at line {}", ir::fault_name(*transition.fault), line(transition.path.back()));
    }
    if (transition.mover == Mover::Init) return "init establishes the invariant";
    if (transition.mover == Mover::Scheme) return "a free by the scheme keeps the invariant";
    const int from = line(transition.path.front());
    return fmt::format("the step {} keeps the lemmas of {}",
                       from > 0 ? fmt::format("at line {}", from) : "that starts a thread or an operation",
                       obligation.viewpoint.second ? "other threads" : "its own thread");
}

std::optional<std::size_t> find_unconfirmed(const System& system, const std::vector<Obligation>& obligations, int jobs,
                                            const Stop& stop) {
    std::vector<char> confirmed(obligations.size(), 0);
    std::atomic<std::size_t> next = 0;
    const auto work = [&] {
        smt::Context context(system.terms, stop);
        smt::Solver solver(context, kCheckerEffort);
        for (std::size_t index = next++; index < obligations.size(); index = next++) {
            if (confirms(solver, obligations[index])) {
                confirmed[index] = 1;
            } else {
                next = obligations.size();
            }
        }
    };
    std::vector<std::future<void>> workers;
    for (int job = 1; job < std::min(jobs, 8); ++job) workers.push_back(std::async(std::launch::async, work));
    work();
    for (std::future<void>& worker : workers) worker.get();
    const auto open = std::find(confirmed.begin(), confirmed.end(), 0);
    return open == confirmed.end() ? std::nullopt : std::optional<std::size_t>(open - confirmed.begin());
}

}  // namespace smr::prover
