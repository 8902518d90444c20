#include "verifier/prove/ghost/counted_pointers.h"

#include <fmt/format.h>

#include <set>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

/// Whether the place has a target, and is a root or in a linked node. Any other holds a mere copy of a count.
Formula CountedPointers::is_in_use(const Store& store, const Site& pointer, const Arguments& args) const {
    return !store(pointer.value, args).is_null() &&
           (pointer.is_field() ? ownership_.main().linked(store, args[0]) : kTrue);
}

// A pointer and its count are written one after the other, so they are read at the end of the step.
void CountedPointers::on_step(Store& store, Term thread) const {
    if (plan.counted_pointers.empty()) return;
    const Forest& forest = ownership_.main();
    const std::optional<Relinking> change = ownership_.relinking(store, thread);
    const Term a = signature.any_address[0];
    for (const CountedPointer& place : plan.counted_pointers) {
        const Site& pointer = signature.sites[place.pointer];
        const int count = signature.sites[place.count].value;
        if (change && pointer.is_field()) {
            const Arguments holder{store(forest.parent, {a})};
            counters_.defer(store, place.counter, a, store(count, holder), thread,
                            change->joins && store(pointer.value, holder).equals(a));
        }
        std::set<Arguments> written;
        for (const int function : {pointer.value, count}) {
            if (store.changes(function))
                written.insert(store.updates().at(function).regions.begin(),
                               store.updates().at(function).regions.end());
        }
        written.erase(Arguments{a});
        for (const Arguments& args : written)
            counters_.defer(store, place.counter, store(pointer.value, args), store(count, args), thread,
                            is_in_use(store, pointer, args));
    }
}

void CountedPointers::add_predicates(ScopeBuilder& b) const {
    for (const CountedPointer& place : b.is_everywhere() ? plan.counted_pointers : std::vector<CountedPointer>()) {
        const Site& pointer = signature.sites[place.pointer];
        const Arguments args = pointer.is_field() ? Arguments{signature.n} : Arguments();
        const Formula target = b.now(pointer.value, args);
        const Formula count = b.now(signature.sites[place.count].value, args);
        const Formula agrees = counters_.is_split(b.now, place.counter, target) &&
                               counters_.deferred(b.now, place.counter, target).equals(count);
        b.add_rule(
            is_in_use(b.now, pointer, args).implies(agrees),
            fmt::format("{}{} is null or has {} units of its {} deferred", pointer.is_field() ? "if n is linked, " : "",
                        b.say(target), b.say(count), signature.sites[place.counter].label));
    }
}

}  // namespace smr::prover
