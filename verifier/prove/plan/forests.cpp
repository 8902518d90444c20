#include "verifier/prove/plan/forests.h"

#include <algorithm>
#include <set>

#include "verifier/prove/tunables.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

/// The fields that are loaded through a pointer that the same load gave before, as in a walk along a list.
std::set<int> walked_fields(const Model& model) {
    std::set<int> fields;
    for (int start = model.start; start < std::ssize(model.code); ++start) {
        const auto* load = std::get_if<ir::Load>(&model.code[start].action);
        if (load == nullptr || !load->place.base) continue;
        // Pairs of an instruction and a local that holds the loaded pointer there.
        std::set<std::pair<int, int>> seen;
        for (std::vector<std::pair<int, int>> pending{{start + 1, load->target}}; !pending.empty();) {
            const auto [pc, local] = pending.back();
            pending.pop_back();
            const ir::Action& action = model.code[pc].action;
            if (pc == model.idle || !seen.emplace(pc, local).second) continue;
            const std::vector<int> reads = flow::reads(action);
            const bool is_read = std::count(reads.begin(), reads.end(), local) > 0;
            if (is_read && pc == start) fields.insert(load->place.variable);
            const std::optional<int> written = flow::written(action);
            for (const int next : flow::successors(model, pc)) {
                if (written != local) pending.emplace_back(next, local);
                if (written && is_read && std::holds_alternative<ir::Assign>(action))
                    pending.emplace_back(next, *written);
            }
        }
    }
    return fields;
}

class ForestChooser {
  public:
    ForestChooser(const System& system, const Sampler& samples, int clash_penalty)
        : system_(system),
          clash_penalty_(clash_penalty),
          layout_(samples.layout()),
          walked_(walked_fields(system.model)) {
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

    [[nodiscard]] ForestPlan choose(const std::vector<int>& allowed_links, int banned_root = -1) const {
        std::vector<int> roots = roots_;
        std::erase(roots, banned_root);
        std::vector<Owned> owned(worlds_.size(), Owned(layout_.addresses()));
        return choose_among(roots, allowed_links, owned);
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

    [[nodiscard]] bool is_ring(const RootPlan& root) const {
        const std::vector<Site>& sites = system_.signature.sites;
        return std::ranges::any_of(worlds_, [&](const World* world) {
            Owned owned(layout_.addresses());
            claim_nodes(system_, layout_, *world, root, owned);
            const Word top = (*world)[layout_[sites[root.site].value].offset];
            for (int node = 1; node < layout_.addresses(); ++node) {
                const auto leads_to_top = [&](int link) {
                    return (*world)[layout_[sites[link].value].offset + node] == top;
                };
                if (top != 0 && owned[node] && std::ranges::any_of(root.links, leads_to_top)) return true;
            }
            return false;
        });
    }

    [[nodiscard]] const std::vector<int>& links() const { return links_; }
    [[nodiscard]] bool is_walked(int link) const { return walked_.contains(system_.signature.sites[link].variable); }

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
            total -= clash_penalty_ * claim_nodes(system_, layout_, *worlds_[index], root, owned);
            total += static_cast<double>(std::count(owned.begin(), owned.end(), true) -
                                         std::count(before[index].begin(), before[index].end(), true));
        }
        // Of two links that reach as much, the better is the one that the program follows more.
        for (const int link : root.links) total *= 0.999 + 0.002 * (total > 0 ? popularity(link) : 0);
        const auto walked = [&](int link) { return is_walked(link); };
        if (total > 0 && std::any_of(root.links.begin(), root.links.end(), walked)) total *= kTraversalBonus;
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
    int clash_penalty_;
    const smt::Layout& layout_;
    std::set<int> walked_;
    std::vector<const World*> worlds_;
    std::vector<int> roots_;
    std::vector<int> private_roots_;
    std::vector<int> links_;
};

}  // namespace

int claim_nodes(const System& system, const smt::Layout& layout, const World& world, const RootPlan& root,
                Owned& owned) {
    const auto& sites = system.signature.sites;
    const smt::Layout::Table& cells = layout[sites[root.site].value];
    const Owned was_owned = cells.size > 1 ? owned : Owned();
    int clashes = 0;
    for (int cell = 0; cell < cells.size; ++cell) {
        const Word top = world[cells.offset + cell];
        // A later element may be a shortcut into what an earlier one owns, as in a split-ordered list.
        if (cell > 0 && owned[top] && !was_owned[top]) continue;
        for (absl::InlinedVector<Word, 16> pending{top}; !pending.empty();) {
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

ForestChoices choose_forests(const System& system, const Sampler& samples) {
    const ForestChooser chooser(system, samples, kClashPenalty);
    ForestChoices choices{.best = chooser.choose(chooser.links()), .private_links = chooser.private_links()};
    for (const RootPlan& root : choices.best) {
        choices.is_ring = choices.is_ring || chooser.is_ring(root);
        if (root.links.empty() || choices.best.size() > 3) continue;
        const ForestPlan other = chooser.choose(chooser.links(), root.site);
        const auto is_new = [&](const RootPlan& each) {
            return !each.links.empty() && each.links != root.links &&
                   std::count(choices.best.begin(), choices.best.end(), each) == 0;
        };
        if (std::any_of(other.begin(), other.end(), is_new)) choices.others.push_back(other);
    }
    // A node that moves is in both places for a while.
    const ForestPlan lenient = ForestChooser(system, samples, kLenientClashPenalty).choose(chooser.links());
    if (lenient.size() > choices.best.size()) choices.others.push_back(lenient);
    for (const int link : chooser.links()) {
        const auto has_link = [&](const RootPlan& root) {
            return std::count(root.links.begin(), root.links.end(), link) > 0;
        };
        if (std::any_of(choices.best.begin(), choices.best.end(), has_link)) {
            choices.walks_the_best = choices.walks_the_best || chooser.is_walked(link);
            continue;
        }
        ForestPlan layer = chooser.choose({link});
        std::erase_if(layer, std::not_fn(has_link));
        if (layer.empty()) continue;
        choices.layers.push_back(layer);
        choices.walks_a_layer = choices.walks_a_layer || chooser.is_walked(link);
    }
    return choices;
}

}  // namespace smr::prover
