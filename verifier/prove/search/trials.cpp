#include "verifier/prove/search/trials.h"

#include "verifier/prove/tunables.h"

namespace smr::prover {

bool Trials::try_out(int clause) {
    const std::optional<Origin>& origin = clauses_[clause].origin;
    if (!origin || clauses_[clause].literals.size() < 2 || !tried_.insert(clause).second) return true;
    const std::vector<Literal>& literals = clauses_.literals({origin->scope, clause});
    const int runs = literals.size() == 2 ? kRunsAgainstAShortClause : kRunsAgainstALongClause;
    return literals.empty() || !sampler_.pursue({origin->scope, literals, -1, {origin->failure}}, runs);
}

/// Where the lemmas that fail are mostly true, as when the predicates will not do, it soon stops looking.
bool Trials::look_into(const Quarry& failed, bool indirect) {
    if (failed.clause.empty()) return false;
    const int share = 2 + 2 * refuted_;
    const bool is_false = sampler_.pursue(failed, kRunsAfterGivingUp * share / (share + upheld_) / (indirect ? 3 : 1));
    ++(is_false ? refuted_ : upheld_);
    return is_false;
}

}  // namespace smr::prover
