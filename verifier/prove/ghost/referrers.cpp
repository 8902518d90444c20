#include "verifier/prove/ghost/referrers.h"

#include <fmt/format.h>

#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/predicates/scope_builder.h"
#include "verifier/prove/system/sections.h"

namespace smr::prover {
namespace {

/// An object may be safe by way of the node that owns it, after the variable for that node has died.
void add_protected_holder(ScopeBuilder& b, const Site& site, const Named& x, Term holder) {
    if (site.structure == site.type.pointee) return;
    Formula is_safe = b.now.of(kFalse);
    for (int automaton = 0; automaton < std::ssize(b.lexicon.guarantees); ++automaton) {
        for (const automata::Guarantee& set : b.lexicon.guarantees[automaton]) {
            is_safe =
                is_safe || is_guaranteed(b.system.model, b.signature, b.now, automaton, set, b.signature.self, holder);
        }
    }
    const Ghost& ghost = b.system.ghost;
    const Formula holds =
        b.now(site.value, {holder}).equals(x.term) && ghost.kinds->is_a(b.now, holder, site.structure);
    b.add_is(x, is_safe && holds && !b.now(ghost.ownership->fresh, {holder}),
             "the " + site.label + " of a node that is kept safe", -1);
}

/// A part lives as long as its holder: until the holder's callback runs.
void add_intact_part(ScopeBuilder& b, const Access& field, int referrer) {
    const Ghost& ghost = b.system.ghost;
    const Term holder = field.args[0];
    const Named& part = field.value;
    const Formula is_intact = b(part).is_null() || (ghost.kinds->exists_as(b.now, part.term, part.type.pointee) &&
                                                    b.now(referrer, {part.term}).equals(holder));
    b.add_is(part, is_intact, "null or its holder's alone", -2);
    if (!b.is_everywhere() || holder != b.signature.n) return;
    const Formula is_in_use = ghost.kinds->exists_as(b.now, holder, field.site->structure) &&
                              !b.now(ghost.ownership->fresh, {holder}) && !b.now(b.signature.revived, {holder});
    b.add_rule(is_in_use.implies(is_intact),
               "if n is published and not yet reclaimed, " + part.text + " is null or n's alone");
}

}  // namespace

bool leads_to_part(const Signature& signature, const Site& site) {
    return site.is_field() && site.is_pointer() && site.type.pointee >= 0 &&
           signature.family_of(site.type.pointee) != signature.family_of(site.structure);
}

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

void Referrers::add_neighbours(Term address, std::vector<Term>& neighbours) const {
    for (const auto& [site, referrer] : referrers_) neighbours.push_back(terms.apply(referrer, {address}));
}

void Referrers::add_predicates(ScopeBuilder& b) const {
    for (const auto& [index, function] : referrers_) {
        const Site& site = signature.sites[index];
        for (const Named& x : b.bases) {
            if (!may_alias(x, {kFalse, "", site.type})) continue;
            const Formula referrer = b.now(function, {x.term});
            b.add_is(x, referrer.is_null(), "yet to be any node's " + site.label);
            if (x.cost == 0) add_protected_holder(b, site, x, referrer);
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
            if (signature.revived >= 0 && leads_to_part(signature, site)) add_intact_part(b, field, function);
            b.add_is(field.value, b(field.value).is_null() || b.now(function, {field.value.term}).equals(field.args[0]),
                     "null or was last linked from there", -2);
        }
    }
}

}  // namespace smr::prover
