#include "verifier/prove/ghost/referrers.h"

#include <fmt/format.h>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

Referrers::Referrers(const GhostContext& context) : GhostState(context) {
    for (const int site : plan.referrers)
        referrers_[site] = terms.declare({"ghost.referrer", {Sort::Address}, Sort::Address});
}

void Referrers::on_free(Store& store, Term address) const {
    for (const auto& [site, referrer] : referrers_) store.clear(referrer, {address});
}

void Referrers::on_write(Store& store, const SharedWrite& write) const {
    const auto referrer = referrers_.find(write.site);
    if (referrer == referrers_.end()) return;
    store.write(referrer->second, {write.after}, write.args[0], !store.of(write.after).is_null());
}

void Referrers::add_predicates(ScopeBuilder& b) const {
    for (const auto& [index, function] : referrers_) {
        const Site& site = signature.sites[index];
        for (const Named& x : b.bases) {
            if (!may_alias(x, {kFalse, "", site.type})) continue;
            const Formula referrer = b.now(function, {x.term});
            b.add_is(x, referrer.is_null(), "yet to be any node's " + site.label);
            for (const Named& y : b.bases) {
                if (y.term == x.term || y.cost > 0 || x.cost > 0 ||
                    !may_alias(y, {kFalse, "", {ir::Kind::Pointer, site.structure}}))
                    continue;
                b.add_is(x, !b(y).is_null() && referrer.equals(y.term),
                         fmt::format("last made the {} of {}", site.label, y.text));
            }
        }
        for (const Access& field : b.fields) {
            if (field.site != &site) continue;
            b.add_is(field.value, b(field.value).is_null() || b.now(function, {field.value.term}).equals(field.args[0]),
                     "null or was last linked from there", -2);
        }
    }
}

}  // namespace smr::prover
