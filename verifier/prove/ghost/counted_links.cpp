#include "verifier/prove/ghost/counted_links.h"

#include <fmt/format.h>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {
namespace {

Formula is_held_back(const ScopeBuilder& b, Term thread, Term x) {
    Formula held = b.now.of(kFalse);
    for (int index = 0; index < std::ssize(b.signature.automata); ++index) {
        const automata::Automaton& automaton = b.system.model.spec.automata[index];
        if (automaton.watches_address && b.survey.automata[index].matters)
            held = held || b.now(b.signature.automata[index], Signature::valuation(automaton, thread, thread, x))
                               .in(automata::safe_set(automaton).retired);
    }
    return held;
}

}  // namespace

CountedLinks::CountedLinks(const GhostContext& context, const Ownership& ownership, const Counters& counters,
                           const Kinds& kinds, const Authors& authors)
    : GhostState(context), ownership_(ownership), counters_(counters), kinds_(kinds), authors_(authors) {
    for (const CountedLink& link : plan.counted_links) {
        const Site& site = signature.sites[link.pointer];
        Place place{link, terms.declare({"ghost.unit", terms.functions()[site.value].domain, Sort::Address})};
        if (model.subject == Subject::Implementation && site.is_field()) {
            place.pledgee = terms.declare({"ghost.pledgee", {Sort::Address}, Sort::Thread});
            place.pledged = terms.declare({"ghost.pledged", {Sort::Thread, Sort::Address}, Sort::Int});
        }
        places_.push_back(place);
    }
}

Formula CountedLinks::keeper(const Store& store, const Place& place, Term x) const {
    return store(place.unit, {x}).is_null().select(store(authors_.maker(), {x}), store(place.pledgee, {x}));
}

void CountedLinks::take(Store& store, const Place& place, const Arguments& args, Term thread, Term condition) const {
    const Formula target = store(site_of(place).value, args);
    const Formula wants = store(place.unit, args).is_null() && !target.is_null() && condition;
    const auto has_share = [&] { return counters_.share(store, place.counter, thread, {target}) > 0; };
    if (place.defers) {
        const Formula may_defer =
            counters_.is_split(store, place.counter, target) && ownership_.main().owned_by(store, target, thread);
        counters_.defer(store, place.counter, target, counters_.deferred(store, place.counter, target) + 1, thread,
                        wants && may_defer);
    }
    const Formula takes = wants && has_share();
    if (place.pledged >= 0) {
        const Term pledgee = keeper(store, place, store(ownership_.main().parent, args));
        store.write(place.pledged, {pledgee, target}, store(place.pledged, {pledgee, target}) + 1, takes);
        store.write(place.pledgee, args, pledgee, takes);
    }
    counters_.shift(store, place.counter, target, thread, takes.select(terms.number(-1), terms.number(0)));
    store.write(place.unit, args, target, takes);
}

void CountedLinks::give_back(Store& store, const Place& place, const Arguments& args, Term thread) const {
    const Formula unit = store(place.unit, args);
    if (place.pledged >= 0) {
        const Arguments pledge{store(place.pledgee, args), unit};
        store.write(place.pledged, pledge, store(place.pledged, pledge) + -1, !unit.is_null());
    }
    counters_.shift(store, place.counter, unit, thread, (!unit.is_null()).as_number());
    store.clear(place.unit, args);
}

// Counters has just zeroed the address's shares and their total, so no place may keep a unit of it.
void CountedLinks::on_allocate(Store& store, Term address, int structure, Term thread) const {
    for (const Place& place : places_) {
        const Arguments any = store.parameters(place.unit);
        store.write(place.unit, any, terms.null(), store(place.unit, any).equals(address));
        if (place.pledged >= 0) store.clear(place.pledged, {signature.any_thread[0], address});
    }
    for (const Place& place : places_) {
        if (place.defers && signature.family_of(structure) == signature.sites[place.counter].structure)
            counters_.defer(store, place.counter, address, terms.number(0), thread, kTrue);
    }
}

void CountedLinks::before_free(Store& store, Term address, Term thread) const {
    for (const Place& place : places_) {
        if (site_of(place).is_field()) give_back(store, place, {address}, thread);
    }
}

void CountedLinks::on_write(Store& store, const SharedWrite& write) const {
    const Site& written = signature.sites[write.site];
    if (!written.is_pointer()) return;
    // A link of an unpublished node may be a guess that a CAS has yet to confirm.
    const auto is_unpublished = [&](Term x) { return store(ownership_.fresh, {x}); };
    for (const Place& place : places_) {
        if (place.pointer != write.site) continue;
        give_back(store, place, write.args, write.thread);
        take(store, place, write.args, write.thread,
             written.is_global() || write.thread == signature.nobody ? kTrue : Term(!is_unpublished(write.args[0])));
    }
    for (const Place& place : places_) {
        if (site_of(place).is_field() && site_of(place).structure == written.type.pointee)
            take(store, place, {write.after}, write.thread,
                 is_unpublished(write.after) && ownership_.main().linked(store, write.after));
    }
}

void CountedLinks::add_axioms(std::vector<Term>& axioms) const {
    const Store now(terms, signature);
    const Term n = signature.n;
    for (const Place& place : places_) {
        const Formula own = counters_.share(now, place.counter, signature.self, {n});
        const Formula has_units = !now.of(n).is_null();
        const Formula total = counters_.total(now, place.counter, n);
        const Formula holds =
            now(place.unit, site_of(place).is_field() ? Arguments{signature.m} : Arguments()).equals(n);
        axioms.push_back((has_units && holds).implies(own < total));
        if (place.pledged < 0) continue;
        const Formula pledged = now(place.pledged, {signature.u, n});
        axioms.push_back(has_units.implies(pledged >= 0 && (pledged > 0).implies(own < total)));
    }
}

void CountedLinks::add_unit_rules(ScopeBuilder& b, const Place& place) const {
    const Site& site = site_of(place);
    const Site& counter = signature.sites[place.counter];
    const Term n = signature.n;
    const Arguments args = site.is_field() ? Arguments{n} : Arguments();
    const Formula target = b.now(site.value, args);
    const Formula unit = b.now(place.unit, args);
    const Formula counts =
        site.is_field() ? kinds_.exists_as(b.now, n, site.structure) && !b.now(ownership_.fresh, {n}) : b.now.of(kTrue);
    b.add_rule(unit.equals(counts.select(target, terms.null())),
               fmt::format("{} holds a unit of its target's {}{}", b.say(target), counter.label,
                           site.is_field() ? " just if n is published" : ""));
    b.add_rule(unit.is_null() || kinds_.exists_as(b.now, unit, counter.structure),
               fmt::format("what {} holds a unit of is allocated", b.say(target)));
}

/// The holders of units form lists, and all of one list hold them for the same thread.
void CountedLinks::add_keepers(ScopeBuilder& b, const Place& place) const {
    const Forest& forest = ownership_.main();
    const Site& site = site_of(place);
    const std::string& holder = model.program.structs[site.structure].name;
    for (const Named& x : b.bases) {
        if (x.type.pointee != site.structure) continue;
        const Formula is_kept =
            !b.now(place.unit, {x.term}).is_null() && b.now(place.pledgee, {x.term}).equals(signature.self);
        b.add_rule(b(x).is_null() || is_kept, fmt::format("{} is null or holds a unit for this thread", x.text),
                   x.cost);
    }
    const Term n = signature.n;
    for (const int link : b.is_everywhere() ? forest.links() : std::vector<int>()) {
        const Site& way = signature.sites[link];
        if (way.type.pointee != site.structure) continue;
        const Formula next = b.now(way.value, {n});
        const Formula goes_on = forest.owns(b.now, link, {n}) && !b.now(place.unit, {next}).is_null() &&
                                b.now(place.pledgee, {next}).equals(keeper(b.now, place, n));
        b.add_rule((kinds_.exists_as(b.now, n, way.structure) && !b.now(ownership_.fresh, {n}))
                       .implies(next.is_null() || goes_on),
                   fmt::format("if n is a published {}, {} is null or owns a {} that holds a unit for the same thread",
                               model.program.structs[way.structure].name, b.say(next), holder));
    }
}

/// The retired nodes that a counted object has, and that go when its count is zero.
void CountedLinks::add_parts(ScopeBuilder& b, const Place& place, const Named& x) const {
    const Site& counter = signature.sites[place.counter];
    const Term watcher = b.is_bound(x) ? signature.self : signature.u;
    Formula are_sound = b.now.of(kTrue);
    Formula are_held = b.now.of(kFalse);
    for (const Access& part : b.fields_of(x)) {
        const int link = signature.index_of(*part.site);
        if (part.site->structure != counter.structure || !ownership_.main().has_link(link)) continue;
        const Formula node = b(part.value);
        are_sound = are_sound && !node.is_null() && ownership_.main().owns(b.now, link, part.args) &&
                    b.now(signature.retired, {node}) && kinds_.exists_as(b.now, node, part.site->type.pointee);
        are_held = are_held || (!node.is_null() && is_held_back(b, watcher, node));
    }
    const Formula is_pledged = are_held.implies(b.now(place.pledged, {watcher, x.term}) > 0);
    if (!b.is_bound(x)) {
        b.add_rule(are_sound, x.text + " owns its retired nodes", x.cost);
        b.add_rule(!are_held, "u holds back no node of " + x.text, x.cost);
        b.add(is_pledged, fmt::format("a unit of {} is held for u if u needs one", x.text),
              fmt::format("u lacks a unit of {}", x.text), x.cost);
        return;
    }
    if (!b.is_everywhere()) return;
    const Formula is_positive =
        kinds_.exists_as(b.now, x.term, counter.structure) && b.now(counter.value, {x.term}) > 0;
    b.add_rule(is_positive.implies(are_sound),
               fmt::format("if n->{} is positive, n owns its retired nodes", counter.label));
    b.add_rule(
        is_positive.implies(is_pledged),
        fmt::format("if n->{} is positive, a unit of it is held for this thread if it needs one", counter.label));
}

void CountedLinks::add_predicates(ScopeBuilder& b) const {
    for (const Place& place : places_) {
        if (b.is_everywhere()) add_unit_rules(b, place);
        if (place.pledged < 0) continue;
        add_keepers(b, place);
        for (const Named& x : b.bases) {
            if (b.is_bound(x) || x.type.pointee == signature.sites[place.counter].structure) add_parts(b, place, x);
        }
    }
}

}  // namespace smr::prover
