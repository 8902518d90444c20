#include "verifier/prove/planner.h"

#include <algorithm>
#include <set>

#include "verifier/prove/words/survey.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

constexpr std::size_t kWorldsToScore = 400;
constexpr int kPenalty = 20;

using Owned = std::vector<bool>;

/// Marks what a root owns in one world. Returns how often it meets a node that is free or has an owner already.
int claim_nodes(const System& system, const smt::Layout& layout, const World& world, const RootPlan& root,
                Owned& owned) {
    const auto& sites = system.signature.sites;
    const smt::Layout::Table& cells = layout[sites[root.site].value];
    int clashes = 0;
    for (int cell = 0; cell < cells.size; ++cell) {
        const Word top = world[cells.offset + cell];
        for (std::vector<Word> pending{top}; !pending.empty();) {
            const Word node = pending.back();
            pending.pop_back();
            if (node == 0) continue;
            if (owned[node] || world[layout[system.signature.used].offset + node] == 0) {
                ++clashes;
                continue;
            }
            owned[node] = true;
            for (const int link : root.links) {
                const Word child = world[layout[sites[link].value].offset + node];
                if (child != top) pending.push_back(child);  // a circular list leads back to its top
            }
        }
    }
    return clashes;
}

class ForestChooser {
  public:
    ForestChooser(const System& system, const Sampler& samples) : system_(system), layout_(samples.layout()) {
        const std::vector<const World*> all = samples.worlds();
        for (std::size_t index = 0; index < all.size(); index += 1 + all.size() / kWorldsToScore)
            worlds_.push_back(all[index]);
        for (const Site& site : system.signature.sites) {
            const int index = system.signature.index_of(site);
            if (!site.is_pointer()) continue;
            if (site.storage == ir::Storage::Global) roots_.push_back(index);
            if (site.storage == ir::Storage::Field) links_.push_back(index);
            if (site.storage == ir::Storage::Local && system.model.program.locals[site.variable].per_thread)
                private_roots_.push_back(index);
        }
    }

    [[nodiscard]] ForestPlan choose(const std::vector<int>& allowed_links) const {
        std::vector<Owned> owned(worlds_.size(), Owned(layout_.addresses()));
        return choose_among(roots_, allowed_links, owned);
    }

    /// The further links by which the threads' lasting variables own what the globals do not.
    [[nodiscard]] std::vector<int> private_links() const {
        if (private_roots_.empty()) return {};
        std::vector<Owned> owned(worlds_.size(), Owned(layout_.addresses()));
        const ForestPlan shared = choose_among(roots_, links_, owned);
        std::set<int> links;
        for (const RootPlan& root : choose_among(private_roots_, links_, owned))
            links.insert(root.links.begin(), root.links.end());
        for (const RootPlan& root : shared) {
            for (const int link : root.links) links.erase(link);
        }
        return {links.begin(), links.end()};
    }

    [[nodiscard]] const std::vector<int>& links() const { return links_; }

  private:
    /// Takes the root that owns the most, again and again, while one is left that owns more than it clashes.
    ForestPlan choose_among(std::vector<int> left, const std::vector<int>& allowed_links,
                            std::vector<Owned>& owned) const {
        ForestPlan forest;
        while (!left.empty()) {
            std::pair<double, RootPlan> best;
            for (const int root : left) {
                std::pair<double, RootPlan> candidate = best_links(root, allowed_links, owned);
                if (candidate.first > best.first) best = std::move(candidate);
            }
            if (best.first <= 0) break;
            for (std::size_t index = 0; index < worlds_.size(); ++index) {
                claim_nodes(system_, layout_, *worlds_[index], best.second, owned[index]);
            }
            std::erase(left, best.second.site);
            forest.push_back(best.second);
        }
        return forest;
    }

    [[nodiscard]] double score(const RootPlan& root, const std::vector<Owned>& before) const {
        double total = 0;
        for (std::size_t index = 0; index < worlds_.size(); ++index) {
            Owned owned = before[index];
            total -= kPenalty * claim_nodes(system_, layout_, *worlds_[index], root, owned);
            total += static_cast<double>(std::count(owned.begin(), owned.end(), true) -
                                         std::count(before[index].begin(), before[index].end(), true));
        }
        // Of two links that reach as much, the better is the one that the program follows more.
        for (const int link : root.links) total *= 0.999 + 0.002 * (total > 0 ? popularity(link) : 0);
        return total;
    }

    [[nodiscard]] int popularity(int link) const {
        const auto loads = [&](const ir::Instruction& instruction) {
            const auto* load = std::get_if<ir::Load>(&instruction.action);
            return load != nullptr && load->place.storage == ir::Storage::Field &&
                   load->place.variable == system_.signature.sites[link].variable;
        };
        return static_cast<int>(
            std::min<std::ptrdiff_t>(10, std::count_if(system_.model.code.begin(), system_.model.code.end(), loads)));
    }

    [[nodiscard]] double reach_of(const RootPlan& root, const std::vector<Owned>& before) const {
        double total = 0;
        for (std::size_t index = 0; index < worlds_.size(); ++index) {
            Owned owned = before[index];
            claim_nodes(system_, layout_, *worlds_[index], root, owned);
            total += static_cast<double>(std::count(owned.begin(), owned.end(), true));
        }
        return total;
    }

    /// Starts from each link in turn, since a queue's tail may gain as much as its head at first.
    [[nodiscard]] std::pair<double, RootPlan> best_links(int root, const std::vector<int>& allowed,
                                                         const std::vector<Owned>& before) const {
        const RootPlan bare{root, {}};
        std::pair<double, RootPlan> best{score(bare, before), bare};
        for (const int link : allowed) {
            const RootPlan start{root, {link}};
            if (reach_of(start, before) <= reach_of(bare, before)) continue;
            std::pair<double, RootPlan> grown = grow(start, allowed, before);
            if (grown.first > best.first) best = std::move(grown);
        }
        // The samples may hold no list of two, so the only link from a struct to itself is taken unless it clashes.
        for (const int link : allowed) {
            RootPlan longer = best.second;
            longer.links.push_back(link);
            std::sort(longer.links.begin(), longer.links.end());
            if (is_missing_spine(best.second, link) && score(longer, before) >= 0.99 * best.first) best.second = longer;
        }
        return best;
    }

    [[nodiscard]] bool is_missing_spine(const RootPlan& root, int link) const {
        const std::vector<Site>& sites = system_.signature.sites;
        const int structure = sites[link].structure;
        const auto is_spine = [&](int each) {
            return sites[each].structure == structure && sites[each].type.pointee == structure;
        };
        return sites[root.site].type.pointee == structure && is_spine(link) &&
               std::count_if(links_.begin(), links_.end(), is_spine) == 1 &&
               std::count(root.links.begin(), root.links.end(), link) == 0;
    }

    /// Adds the link that gains the most while one adds nodes at all.
    [[nodiscard]] std::pair<double, RootPlan> grow(const RootPlan& start, const std::vector<int>& allowed,
                                                   const std::vector<Owned>& before) const {
        std::pair<double, RootPlan> best{score(start, before), start};
        for (RootPlan current{-1, {}}; current != best.second;) {
            current = best.second;
            for (const int link : allowed) {
                if (std::count(current.links.begin(), current.links.end(), link) > 0) continue;
                RootPlan longer = current;
                longer.links.push_back(link);
                const double value = score(longer, before);
                if (value > best.first && reach_of(longer, before) > reach_of(current, before)) best = {value, longer};
            }
        }
        std::sort(best.second.links.begin(), best.second.links.end());
        return best;
    }

    const System& system_;
    const smt::Layout& layout_;
    std::vector<const World*> worlds_;
    std::vector<int> roots_;
    std::vector<int> private_roots_;
    std::vector<int> links_;
};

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
    GhostPlan plan;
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

/// Whether no linked node in the samples has a counter at zero, so that the link may be what holds a unit of it.
bool links_are_counted(const System& system, const Sampler& samples, const GhostPlan& plan) {
    const smt::Layout& layout = samples.layout();
    for (const World* world : samples.worlds()) {
        Owned owned(layout.addresses());
        for (const RootPlan& root : plan.forests[0]) claim_nodes(system, layout, *world, root, owned);
        for (const int counter : plan.counters) {
            const Site& site = system.signature.sites[counter];
            for (int node = 1; site.storage == ir::Storage::Field && node < layout.addresses(); ++node) {
                if (owned[node] && (*world)[layout[site.value].offset + node] <= 0) return false;
            }
        }
    }
    return true;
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
    const ForestChooser chooser(plain, samples);
    const Survey survey(plain);
    Recipe first{plan_for_numbers(plain, survey), false, {.addresses = addresses_needed(plain)}};
    first.plan.forests = {chooser.choose(chooser.links())};
    first.plan.counts_links = links_are_counted(plain, samples, first.plan);
    // An implementation scans its records, and its lemmas say how far it has come.
    first.plan.private_links = chooser.private_links();
    first.plan.ancestry = plain.model.subject == Subject::Implementation || !first.plan.private_links.empty();
    // With locks on nodes but no flag or mark, a thread can learn that a node is still linked only by reaching it anew.
    const auto has_field = [&](ir::Kind kind) {
        const auto& fields = plain.model.program.fields;
        return std::any_of(fields.begin(), fields.end(),
                           [&](const ir::Variable& field) { return field.type.kind == kind; });
    };
    const bool locks_nodes = has_field(ir::Kind::Lock) && !plain.model.spec.automata.empty();
    const bool has_flags =
        has_field(ir::Kind::Bool) ||
        std::any_of(plain.signature.sites.begin(), plain.signature.sites.end(), [&](const Site& site) {
            return site.storage == ir::Storage::Field && site.type.kind == ir::Kind::Int &&
                   survey.numbers.of(site.value).are_flags();
        });
    first.plan.traversals = locks_nodes && !has_flags && !plain.model.uses_marks;
    std::vector<Recipe> recipes{first};
    const auto add = [&](const Recipe& recipe) {
        if (std::find(recipes.begin(), recipes.end(), recipe) == recipes.end()) recipes.push_back(recipe);
    };

    // A global that owns nothing, such as a tail, may hand a node to the one thread that swaps it out.
    Recipe swapping = first;
    swapping.plan.displacements =
        std::any_of(plain.signature.sites.begin(), plain.signature.sites.end(), [&](const Site& site) {
            const auto is_here = [&](const RootPlan& root) { return root.site == plain.signature.index_of(site); };
            const ForestPlan& roots = first.plan.forests[0];
            return site.is_pointer() && site.storage == ir::Storage::Global &&
                   std::none_of(roots.begin(), roots.end(), is_here);
        });
    add(swapping);

    Recipe rich = swapping;
    rich.rich = true;

    rich.plan.traversals = locks_nodes;
    for (const int link : chooser.links()) {
        if (plain.signature.sites[link].mark >= 0) rich.plan.signatures.push_back(link);
    }
    Recipe layered = rich;
    for (const int link : chooser.links()) {
        const auto has_link = [&](const RootPlan& root) {
            return std::count(root.links.begin(), root.links.end(), link) > 0;
        };
        const ForestPlan& main = first.plan.forests[0];
        if (std::any_of(main.begin(), main.end(), has_link)) continue;
        ForestPlan layer = chooser.choose({link});
        std::erase_if(layer, std::not_fn(has_link));
        if (!layer.empty()) layered.plan.forests.push_back(layer);
    }

    const auto is_field = [&](int site) { return plain.signature.sites[site].storage == ir::Storage::Field; };
    if (std::any_of(first.plan.counters.begin(), first.plan.counters.end(), is_field)) {
        Recipe recounted = first;
        recounted.plan.counts_links = !first.plan.counts_links;
        add(recounted);
    }
    layered.plan.ancestry = true;
    if (layered.plan.forests.size() > 1) add(layered);
    add(rich);
    Recipe deep = first;
    deep.plan.ancestry = true;
    add(deep);
    add(layered);
    return recipes;
}

bool tracks_reachability(const System& system, const Sampler& samples) {
    const smt::Layout& layout = samples.layout();
    const Forest& forest = system.ghost.forests.front();
    const std::vector<const World*> worlds = samples.worlds();
    return std::all_of(worlds.begin(), worlds.end(), [&](const World* world) {
        Owned owned(layout.addresses());
        int clashes = 0;
        for (const RootPlan& root : forest.plan()) clashes += claim_nodes(system, layout, *world, root, owned);
        for (int node = 1; node < layout.addresses() && clashes == 0; ++node) {
            if (owned[node] != ((*world)[layout[forest.home].offset + node] != 0)) return false;
        }
        return true;
    });
}

}  // namespace smr::prover
