// Shows that a formula contradicts plausible lemmas, and says which. It asks a solver, answers each counterexample with
// more lemmas, and reads those that mattered off the unsat core.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "verifier/prove/search/oracle.h"
#include "verifier/prove/search/refuter.h"

namespace smr::prover {

struct Question {
    Viewpoint viewpoint;
    int observer = -1;  ///< The location of the thread that stands still, if it is known.
    Term failure;       ///< What must not hold when the transition is enabled.
    int clause = -1;    ///< The clause in question, which may well help to show itself.
};

struct Support {
    Use use;
    Claim claim;
};

class Discharger {
  public:
    Discharger(System& system, const Vocabulary& vocabulary, Clauses& clauses, Grounds& grounds, Refuter& refuter,
               const Stop& stop);

    /// Nothing if no lemmas were found that would do.
    std::optional<std::vector<Support>> discharge(const Question& question, Depth depth);
    /// After a failure: the rows that its counterexample leads to, for the thread whose lemma was in question.
    std::vector<Row> rows_of_failure(const Question& question, int scope);
    [[nodiscard]] std::int64_t checks() const { return oracle_.checks(); }

  private:
    struct Offer {
        Use use;
        Term formula;
    };
    /// The instances that count in the present question.
    struct Premises {
        std::vector<Term> formulas;
        absl::flat_hash_map<Term, Support> supports;
        /// Parts of the question that an answer may do without. It then holds for more questions.
        std::vector<Term> optional;
        int root = -1;  ///< If the question is on a derived lemma: the one that it serves, which is the best answer.
    };

    std::vector<Party> parties(const Question& question) const;
    Setting setting_of(const Question& question, const std::vector<Party>& parties);
    std::optional<Claim> claim_for(const Use& use, const std::vector<Party>& parties);
    std::optional<std::vector<Support>> recall(const std::vector<Use>& uses, const std::vector<Party>& parties,
                                               int carried);
    Term formula_of(const Use& use);
    bool admit(Premises& premises, const Offer& offer, const std::vector<Party>& parties);
    std::optional<std::vector<Support>> solve(const Question& question, Term facts, const std::vector<Party>& parties,
                                              Depth depth, std::vector<Term>& optional);
    std::vector<Term> trim_core(const Premises& premises);
    smt::Answer check(std::vector<Term> formulas, const Premises& premises);

    System& system_;
    const Vocabulary& vocabulary_;
    Clauses& clauses_;
    Grounds& grounds_;
    Refuter& refuter_;
    Oracle oracle_;
    /// The instances that have helped with the steps from one location, as their mover or another thread sees them.
    std::map<std::pair<int, bool>, std::vector<Offer>> benches_;
    std::map<Viewpoint, Term> enabling_;
    absl::flat_hash_map<Use, Term> formulas_;
    absl::flat_hash_map<std::pair<Term, bool>, std::vector<std::vector<Use>>> answers_;
    std::optional<std::pair<Setting, smt::Counterexample>> unanswered_;
};

}  // namespace smr::prover
