// Predicates on a second thread, `u`: where it is, and what its variables hold. With them a lemma can say what Owicki
// and Gries say with a thread's program counter: "while I am here, no other thread is at lines 12 to 14 with this
// node".
//
// The search tries one location of `u` at a time, and then widens a clause to all those where the samples bear it out;
// see Clauses::widen.
#include <algorithm>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {
namespace {

bool is_ever_live(const ScopeBuilder& b, int local) {
    return std::any_of(b.signature.locations.begin(), b.signature.locations.end(), [&](int pc) {
        const std::vector<int>& live = b.system.model.live[pc];
        return std::binary_search(live.begin(), live.end(), local);
    });
}

void add_variable(ScopeBuilder& b, const Site& site) {
    const Named x = b.access(site, {b.signature.u}, "u." + b.label_of(site), 1).value;
    if (site.is_pointer()) {
        b.add_equality(x, {b.terms.null(), "null"});
        for (const Named& pointer : b.pointers) {
            if (may_alias(x, pointer) && pointer.cost <= 2) b.add_equality(x, pointer);
        }
    } else if (site.type.kind == ir::Kind::Bool) {
        b.add_is(x, x.term, "true");
    } else if (!b.survey.is_key(site)) {
        const Quantity& quantity = b.survey.numbers.of(site.value);
        for (const std::int64_t value :
             quantity.values.size() <= kMostConstants ? quantity.values : std::set<std::int64_t>()) {
            b.add_equality(x, {b.terms.number(value), std::to_string(value)});
        }
        for (const Access& other : b.numbers) {
            if (other.value.cost > 0 || !b.survey.numbers.are_alike(site.value, other.site->value)) continue;
            b.add_equality(x, other.value);
            if (!quantity.is_ordered && !quantity.is_clock) continue;
            b.add(b(x) < other.value.term, x.text + " < " + other.value.text, x.text + " >= " + other.value.text, 2);
            b.add(b(x) <= other.value.term, x.text + " <= " + other.value.text, x.text + " > " + other.value.text, 2);
        }
    }
}

}  // namespace

void add_thread_predicates(ScopeBuilder& b) {
    if (!b.relates_threads()) return;
    const Formula is_self = b.now.of(b.signature.u).equals(b.signature.self);
    const auto last = [&] { return static_cast<int>(b.scope.atoms.size()) - 1; };
    b.add(is_self, "u is this thread", "u is another thread", 1);
    if (!b.detail.threads || b.is_everywhere()) return;
    b.scope.u_is_self = last();
    for (int location = 0; location < std::ssize(b.signature.locations); ++location) {
        b.add_is({kFalse, "u"}, !is_self && b.system.is_at(b.signature.u, location),
                 "at " + name_of_location(b.system, location))
            ->location_of_u = location;
        b.scope.u_at.push_back(last());
    }
    for (const Site& site : b.signature.sites) {
        if (!site.is_local() || site.indexed || site.type.kind == ir::Kind::AddressSet ||
            !b.survey.steers[site.value] || b.system.model.program.locals[site.variable].per_thread ||
            !is_ever_live(b, site.variable)) {
            continue;
        }
        const std::size_t first = b.scope.atoms.size();
        add_variable(b, site);
        for (Atom& atom : std::span(b.scope.atoms).subspan(first)) atom.local_of_u = site.variable;
    }
}

}  // namespace smr::prover
