#include "verifier/prove/search/regress.h"

namespace smr::prover {

void Regress::note(Claim claim, std::optional<Claim> consumer) {
    Chain chain = consumer ? chains_[*consumer] : Chain();
    const std::optional<Origin>& origin = clauses_[claim.clause].origin;
    const bool is_carried = consumer && clauses_.root_of(consumer->clause) == claim.clause;
    if (origin && origin->is_far_fetched && !is_carried) {
        if (chain.length++ == 0) chain.anchor = !consumer || clauses_.is_firm(consumer->clause) ? claim : *consumer;
        burdens_[chain.anchor].insert(claim.clause);
    }
    chains_[claim] = chain;
}

std::optional<Claim> Regress::overloaded_anchor(Claim claim, int most) const {
    const Chain& chain = chains_.at(claim);
    if (chain.length < 2 || std::ssize(burdens_.at(chain.anchor)) <= most) return std::nullopt;
    return chain.anchor;
}

}  // namespace smr::prover
