#include "verifier/smt/quick_solver.h"

#include <algorithm>

#include "verifier/smt/quick/encoder.h"

namespace smr::smt {
namespace {

constexpr int kMostConflicts = 5000;
constexpr int kMostCorrections = 24;

}  // namespace

struct QuickSolver::Parts {
    explicit Parts(const Terms& terms) : encoder(terms, theories) {}

    quick::Lit switch_for(Term formula) {
        const auto [place, fresh] = switches.try_emplace(formula);
        if (!fresh) return place->second;
        place->second = theories.sat.add_variable(false);
        switched.emplace_back(place->second, formula);
        encoder.require(formula, place->second);
        return place->second;
    }

    Answer check(std::span<const Term> formulas) {
        theories.sat.rewind();
        if (facts != kTrue) encoder.require(std::exchange(facts, kTrue));
        assumptions.clear();
        for (const Term formula : formulas) assumptions.push_back(switch_for(formula));
        for (int round = 0; round < kMostCorrections; ++round) {
            const Answer answer = theories.solve(assumptions, kMostConflicts);
            if (answer != Answer::Satisfiable || !encoder.correct_arithmetic()) return answer;
        }
        return Answer::Unknown;
    }

    quick::Theories theories;
    quick::Encoder encoder;
    Term facts = kTrue;  ///< Until they are encoded.
    absl::flat_hash_map<Term, quick::Lit> switches;
    std::vector<std::pair<quick::Lit, Term>> switched;  ///< In ascending order.
    std::vector<quick::Lit> assumptions;
    bool has_given_up = false;
};

QuickSolver::QuickSolver(const Terms& terms) : parts_(std::make_unique<Parts>(terms)) { begin(kTrue); }

QuickSolver::~QuickSolver() = default;

void QuickSolver::begin(Term facts) {
    parts_->encoder.clear();
    parts_->facts = facts;
    parts_->switches.erase(parts_->switches.begin(), parts_->switches.end());  // keeps its memory
    parts_->switched.clear();
    parts_->has_given_up = false;
}

Answer QuickSolver::check(std::span<const Term> formulas) {
    Answer answer = Answer::Unknown;
    try {
        if (!parts_->has_given_up) answer = parts_->check(formulas);
    } catch (const quick::OutOfReach&) {
        answer = Answer::Unknown;
    }
    parts_->has_given_up = answer == Answer::Unknown;
    return answer;
}

std::vector<Term> QuickSolver::core() const {
    std::vector<quick::Lit> lits = parts_->theories.sat.core();
    std::sort(lits.begin(), lits.end());
    std::vector<Term> formulas;
    formulas.reserve(lits.size());
    for (const quick::Lit lit : lits)
        formulas.push_back(
            std::lower_bound(parts_->switched.begin(), parts_->switched.end(), std::pair(lit, kFalse))->second);
    return formulas;
}

Counterexample QuickSolver::counterexample(std::span<const Term> variables) const {
    return parts_->encoder.read_model(variables);
}

}  // namespace smr::smt
