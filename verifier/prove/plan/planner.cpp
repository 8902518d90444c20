#include "verifier/prove/plan/planner.h"

#include <algorithm>

#include "automata/events.h"
#include "verifier/prove/ghost/referrers.h"
#include "verifier/prove/plan/counts.h"
#include "verifier/prove/plan/forests.h"
#include "verifier/prove/predicates/survey.h"
#include "verifier/prove/system/sections.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

/// A global that only grows, by writes that read it in the same step, and that threads wait to see in another place.
bool hands_out_tickets(const System& system, const Survey& survey, const Site& site) {
    const Quantity& quantity = survey.numbers.of(site.value);
    if (site.storage != ir::Storage::Global || site.indexed || site.type.kind != ir::Kind::Int ||
        survey.counts_down[system.signature.index_of(site)] || quantity.is_ordered || !quantity.limits.empty())
        return false;
    const auto is_display = [&](const Site& other) {
        return other.storage == ir::Storage::Global && &other != &site &&
               survey.numbers.are_alike(other.value, site.value);
    };
    const auto draws = [&](const Transition& step) {
        return step.mover == Mover::Thread && step.store.changes(site.value) &&
               system.terms.mentions(step.store.updates().at(site.value).body, system.now.read(site.value, {}));
    };
    return std::any_of(system.signature.sites.begin(), system.signature.sites.end(), is_display) &&
           std::any_of(system.transitions.begin(), system.transitions.end(), draws);
}

GhostPlan plan_for_numbers(const System& plain, const Survey& survey) {
    GhostPlan plan{.clocks = survey.numbers.clocks};
    for (const Site& site : plain.signature.sites) {
        const ir::Kind kind = site.type.kind;
        const bool is_flag = kind == ir::Kind::Bool || kind == ir::Kind::Lock || kind == ir::Kind::Int;
        if (site.storage == ir::Storage::Local || !is_flag || !survey.steers[site.value]) continue;
        const int index = plain.signature.index_of(site);
        plan.signatures.push_back(index);
        if (kind == ir::Kind::Int && survey.counts_down[index]) plan.counters.push_back(index);
        if (hands_out_tickets(plain, survey, site)) plan.dispensers.push_back(index);
    }
    return plan;
}

std::vector<int> plan_handovers(const Model& model, const Survey& survey) {
    std::vector<int> found;
    for (int index = 0; index < std::ssize(model.spec.automata); ++index) {
        if (survey.automata[index].matters && automata::handover_of(model.spec.automata[index])) found.push_back(index);
    }
    return found;
}

/// What a client allocates is no longer its thread's, or a stale link could take it for garbage.
std::vector<int> plan_farewells(const System& system) {
    const Model& model = system.model;
    std::vector<int> flags;
    for (std::size_t pc = 0; pc < model.code.size() && model.subject == Subject::Implementation; ++pc) {
        const auto* store = std::get_if<ir::Store>(&model.code[pc].action);
        if (store == nullptr || store->place.storage != ir::Storage::Field || model.operation[pc] < 0) continue;
        if (model.program.operations[model.operation[pc]].name == automata::kAlloc &&
            model.program.fields[store->place.variable].hidden)
            flags.push_back(
                system.signature.index_of(system.signature.site(ir::Storage::Field, store->place.variable)));
    }
    return flags;
}

/// The sections that need a history of their own: there are several, or the only one does not keep every node.
std::vector<int> plan_sections(const Model& model, const Survey& survey) {
    std::vector<int> automata;
    for (const Section& section :
         model.subject == Subject::Structure ? distinct_sections(model) : std::vector<Section>()) {
        automata.push_back(section.automaton);
    }
    const auto keeps_all = [](const AutomatonSurvey& each) { return each.matters && each.has_sections; };
    if (std::ranges::none_of(survey.automata, keeps_all)) return automata;
    std::erase_if(automata, [&](int index) { return survey.automata[index].reservable.has_value(); });
    if (automata.size() == 1) automata.clear();
    return automata;
}

template <class Test>
bool has_site(const System& system, const Test& test) {
    return std::any_of(system.signature.sites.begin(), system.signature.sites.end(), test);
}

bool locks_nodes(const System& system) {
    return !system.model.spec.automata.empty() &&
           has_site(system, [](const Site& site) { return site.is_field() && site.type.kind == ir::Kind::Lock; });
}

/// Whether some node has two links to nodes that have links.
bool branches(const System& system, const ForestPlan& forest) {
    const std::vector<Site>& sites = system.signature.sites;
    return std::ranges::any_of(forest, [&](const RootPlan& root) {
        const auto goes_on = [&](int link) {
            return std::ranges::any_of(root.links,
                                       [&](int next) { return sites[next].structure == sites[link].type.pointee; });
        };
        return std::ranges::count_if(root.links, goes_on) > 1;
    });
}

Recipe plainest_recipe(System& plain, const Sampler& samples, const ForestChoices& forests) {
    const Survey survey(plain);
    Recipe recipe{plan_for_numbers(plain, survey), {}, {.addresses = addresses_needed(plain)}};
    GhostPlan& plan = recipe.plan;
    plan.forests = {forests.best};
    plan.handovers = plan_handovers(plain.model, survey);
    plan.counted_pointers = find_counted_pointers(plain, survey, plan);
    plan.counts_links = links_are_counted(plain, samples, plan);
    plan.private_links = forests.private_links;
    plan.skips_garbage = true;
    plan.farewells = plan_farewells(plain);
    plan.retire_takes = plain.model.subject == Subject::Implementation;
    if (branches(plain, forests.best)) recipe.size.addresses = std::max(recipe.size.addresses, kAddressesOfATree);
    plan.sections = plan_sections(plain.model, survey);
    // An implementation scans its records, and its lemmas say how far it has come.
    plan.ancestry = plain.model.subject == Subject::Implementation || !plan.private_links.empty();
    // With locks on nodes but no flag or mark, a thread can learn that a node is still linked only by reaching it anew.
    const auto is_flag = [&](const Site& site) { return site.is_field() && survey.is_flag(site); };
    plan.traversals = locks_nodes(plain) && !has_site(plain, is_flag) && !plain.model.uses_marks;
    // A callback frees a node's parts long after the forest has forgotten whose they are.
    for (const Site& site : plain.signature.sites) {
        if (plain.signature.revived >= 0 && leads_to_part(plain.signature, site))
            plan.referrers.push_back(plain.signature.index_of(site));
    }
    return recipe;
}

/// Where each pointer to a node is counted, nodes may share a successor. The recipe as it is if nothing is counted.
Recipe with_counted_links(const System& plain, Recipe recipe) {
    GhostPlan& plan = recipe.plan;
    plan.counted_links = find_counted_links(plain, plan);
    if (plan.counted_links.empty()) return recipe;
    plan.counts_links = false;
    for (const Site& site : plain.signature.sites) {
        const auto is_in_its_target = [&](const CountedLink& link) {
            return plain.signature.sites[link.counter].structure == site.structure;
        };
        if (plain.model.subject == Subject::Implementation && leads_to_part(plain.signature, site) &&
            std::ranges::any_of(plan.counted_links, is_in_its_target))
            plan.private_links.push_back(plain.signature.index_of(site));
    }
    return recipe;
}

}  // namespace

int addresses_needed(const System& system) {
    std::ptrdiff_t at_start = 0;
    for (const Transition& transition : system.transitions) {
        if (transition.mover != Mover::Init) continue;
        at_start = std::max(
            at_start, std::count_if(transition.choices.begin(), transition.choices.end(),
                                    [](const Choice& choice) { return choice.kind == Choice::Kind::Allocation; }));
    }
    std::vector<int> allocations(system.model.program.operations.size() + 1);
    for (std::size_t pc = system.model.start; pc < system.model.code.size(); ++pc) {
        if (std::holds_alternative<ir::New>(system.model.code[pc].action))
            ++allocations[system.model.operation[pc] + 1];
    }
    const int most = std::min(2, *std::max_element(allocations.begin() + 1, allocations.end()));
    return 1 + static_cast<int>(at_start) + SampleSize().threads * allocations[0] + 4 * most;
}

std::vector<Recipe> choose_recipes(System& plain, const Sampler& samples) {
    const ForestChoices forests = choose_forests(plain, samples);
    const Recipe first = plainest_recipe(plain, samples, forests);

    // A global that owns nothing, such as a tail, may hand a node to the one thread that swaps it out.
    Recipe swapping = first;
    swapping.plan.displacements = has_site(plain, [&](const Site& site) {
        const auto is_here = [&](const RootPlan& root) { return root.site == plain.signature.index_of(site); };
        return site.is_pointer() && site.is_global() && std::none_of(forests.best.begin(), forests.best.end(), is_here);
    });
    Recipe relational = swapping;
    relational.detail = {.authors = true, .threads = true};
    // A lemma on two threads would be borne out too easily if there were only one more.
    if (plain.model.subject != Subject::Implementation)
        relational.size = {kManyThreads, std::max(first.size.addresses, kManyThreads + 3)};
    Recipe rich = swapping;
    rich.detail = {.rich = true};
    rich.plan.traversals = locks_nodes(plain);
    for (const Site& site : plain.signature.sites) {
        if (site.is_field() && site.mark >= 0) rich.plan.signatures.push_back(plain.signature.index_of(site));
    }
    Recipe authored = swapping;
    authored.detail.authors = true;
    authored.plan.referrers.clear();
    for (const Site& site : plain.signature.sites) {
        if (site.is_field() && site.is_pointer()) authored.plan.referrers.push_back(plain.signature.index_of(site));
    }
    // Where the chain of nodes has gaps for a while, it may be easier to say who points to whom than what is reachable.
    Recipe local = authored;
    if (!forests.walks_the_best && distinct_sections(plain.model).empty() && first.plan.private_links.empty()) {
        for (RootPlan& root : local.plan.forests[0]) root.links.clear();
    }
    Recipe layered = rich;
    layered.plan.ancestry |= has_links(forests.best) || !forests.layers.empty();
    layered.plan.forests.insert(layered.plan.forests.end(), forests.layers.begin(), forests.layers.end());
    // Where each write is validated, the layers need not be in one order.
    Recipe separate = first;
    separate.plan.forests = layered.plan.forests;
    separate.plan.layer_sections = true;
    Recipe deep = first;
    deep.plan.ancestry |= has_links(forests.best);
    Recipe recounted = first;
    const auto is_field = [&](int site) { return plain.signature.sites[site].is_field(); };
    recounted.plan.counts_links ^= std::any_of(first.plan.counters.begin(), first.plan.counters.end(), is_field);

    const Recipe shared = with_counted_links(plain, first);
    // Counts alone say that a node is there, unless links of published nodes are written.
    Recipe persistent = shared;
    for (RootPlan& root : persistent.plan.forests[0]) {
        if (!shared.plan.counted_links.empty() && plain.model.subject == Subject::Structure) root.links.clear();
    }

    std::vector<Recipe> recipes;
    const auto add = [&](const Recipe& recipe) {
        if (std::find(recipes.begin(), recipes.end(), recipe) == recipes.end()) recipes.push_back(recipe);
    };
    if (forests.walks_a_layer && plain.model.subject != Subject::Implementation && locks_nodes(plain)) add(separate);
    if (forests.walks_a_layer && plain.model.subject != Subject::Implementation) add(layered);
    if (plain.model.subject == Subject::Implementation)
        std::ranges::for_each(std::array{shared, first, relational}, add);
    for (const Recipe& recipe :
         {first, persistent, forests.walks_the_best ? deep : first, recounted, local, relational})
        add(recipe);
    for (const ForestPlan& forest : forests.others) {
        Recipe other = first;
        other.plan.forests = {forest};
        other.has_other_roots = true;
        add(other);
    }
    add(shared);
    add(authored);
    add(deep);
    if (!forests.layers.empty()) add(layered);
    add(rich);
    relational.plan.ancestry |= has_links(forests.best);
    add(relational);
    add(layered);
    for (Recipe& recipe : recipes) recipe.detail.order = !forests.is_ring;
    return recipes;
}

std::string describe_recipe(const Signature& signature, const Recipe& recipe) {
    const auto label = [&](int site) { return signature.sites[site].label; };
    std::string text = recipe.detail.rich ? "the rich vocabulary" : "the plain vocabulary";
    for (const auto& [has, what] : {std::pair(recipe.detail.threads, "second threads"),
                                    {recipe.detail.authors, "allocators"},
                                    {recipe.plan.displacements, "swaps"},
                                    {!recipe.plan.referrers.empty(), "referrers"},
                                    {recipe.plan.counts_links && !recipe.plan.counters.empty(), "counted links"},
                                    {!recipe.plan.counted_pointers.empty(), "split counts"},
                                    {!recipe.plan.counted_links.empty(), "units in links"},
                                    {!recipe.plan.handovers.empty(), "handovers"},
                                    {recipe.plan.helping, "helping"},
                                    {recipe.plan.steals, "steals"},
                                    {recipe.plan.ancestry, "ancestry"},
                                    {recipe.plan.long_chains, "long chains"},
                                    {recipe.plan.unnamed_ends, "unnamed ends"}}) {
        if (has) text += std::string(", ") + what;
    }
    for (const ForestPlan& forest : recipe.plan.forests) {
        for (const RootPlan& root : forest) {
            text += "; root " + label(root.site);
            for (const int link : root.links) text += ", link " + label(link);
        }
    }
    for (const int link : recipe.plan.private_links) text += "; private link " + label(link);
    for (const int clock : recipe.plan.clocks) text += "; clock " + label(clock);
    return text;
}

}  // namespace smr::prover
