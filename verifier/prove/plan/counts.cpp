#include "verifier/prove/plan/counts.h"

#include <algorithm>

#include "verifier/prove/plan/forests.h"

namespace smr::prover {
namespace {

/// Of the numbers that are stored where the pointer is and that flow into the counter, the one declared nearest to it.
const Site* count_beside(const Signature& signature, const Survey& survey, const Site& pointer, const Site& counter) {
    const Site* nearest = nullptr;
    for (const Site& site : signature.sites) {
        const bool fits = site.storage == pointer.storage && site.structure == pointer.structure && !site.indexed &&
                          site.type.kind == ir::Kind::Int && &site != &counter &&
                          survey.numbers.are_alike(site.value, counter.value);
        if (fits && (nearest == nullptr || std::abs(&site - &pointer) < std::abs(nearest - &pointer))) nearest = &site;
    }
    return nearest;
}

bool are_written_together(const System& system, const Site& pointer, const Site& count) {
    return std::ranges::all_of(system.transitions, [&](const Transition& step) {
        return step.mover != Mover::Thread || !step.store.changes(pointer.value) || step.store.changes(count.value);
    });
}

/// Whether some step adds a local to the counter.
bool takes_a_tally(const System& system, const Site& counter) {
    bool found = false;
    for (const Transition& step : system.transitions) {
        if (!step.store.changes(counter.value)) continue;
        system.terms.visit({&step.store.updates().at(counter.value).body, 1}, [&](Term part) {
            const smt::Node& sum = system.terms[part];
            found =
                found || (sum.op == smt::Op::Add && system.terms[sum.args[1]].args == Arguments{system.signature.self});
        });
    }
    return found;
}

}  // namespace

std::vector<CountedLink> find_counted_links(const System& system, const GhostPlan& plan) {
    const std::vector<Site>& sites = system.signature.sites;
    const std::set<int> freed = find_freed_structs(system.model);
    std::vector<CountedLink> found;
    for (const int counter : plan.counters) {
        const auto leads_to_it = [&](const Site& site) {
            return site.is_pointer() && !site.is_local() && !site.indexed &&
                   site.type.pointee == sites[counter].structure;
        };
        const auto is_link = [&](const Site& site) { return site.is_field() && leads_to_it(site); };
        if (!sites[counter].is_field() || !freed.contains(sites[counter].structure) || plan.is_split(counter) ||
            std::ranges::none_of(sites, is_link))
            continue;
        for (const Site& site : sites) {
            if (leads_to_it(site))
                found.push_back({system.signature.index_of(site), counter, takes_a_tally(system, sites[counter])});
        }
    }
    return found;
}

std::vector<CountedPointer> find_counted_pointers(const System& system, const Survey& survey, const GhostPlan& plan) {
    const Signature& signature = system.signature;
    std::vector<CountedPointer> found;
    for (const int index : plan.counters) {
        const Site& counter = signature.sites[index];
        const auto add = [&](int place) {
            const Site& pointer = signature.sites[place];
            const Site* const count = count_beside(signature, survey, pointer, counter);
            if (count == nullptr || !counter.is_field() || pointer.indexed ||
                pointer.type.pointee != counter.structure ||
                (pointer.is_global() && !are_written_together(system, pointer, *count))) {
                return false;
            }
            const CountedPointer pair{place, signature.index_of(*count), index};
            if (std::ranges::count(found, pair) == 0) found.push_back(pair);
            return true;
        };
        for (const RootPlan& root : plan.forests[0]) {
            if (add(root.site)) std::ranges::for_each(root.links, add);
        }
    }
    return found;
}

bool links_are_counted(const System& system, const Sampler& samples, const GhostPlan& plan) {
    const smt::Layout& layout = samples.layout();
    const std::vector<Site>& sites = system.signature.sites;
    for (const World* world : samples.worlds()) {
        const auto value = [&](int site, Word node) { return (*world)[layout[sites[site].value].offset + node]; };
        Owned owned(layout.addresses());
        for (const RootPlan& root : plan.forests[0]) claim_nodes(system, layout, *world, root, owned);
        for (const int counter : plan.counters) {
            for (int node = 1; sites[counter].is_field() && !plan.is_split(counter) && node < layout.addresses();
                 ++node) {
                if (owned[node] && value(counter, node) <= 0) return false;
            }
        }
        for (const CountedPointer& place : plan.counted_pointers) {
            const Word node = sites[place.pointer].is_global() ? value(place.pointer, 0) : 0;
            if (node != 0 && value(place.count, 0) + value(place.counter, node) <= 0) return false;
        }
    }
    return true;
}

}  // namespace smr::prover
