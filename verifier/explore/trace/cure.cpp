// Tries each change on the graph, and asks the axioms.
#include "verifier/explore/trace/cure.h"

#include <algorithm>

#include "verifier/explore/trace/axioms.h"
#include "verifier/semantics/publishing.h"

namespace smr::c11 {
namespace {

using ir::Order;
using Target = Strengthening::Target;

constexpr std::size_t kMostEventsToCure = 400;

/// The orders that say more than the one there, weakest first.
std::vector<Order> stronger_orders(const Strengthening& site) {
    std::vector<Order> orders;
    const bool loads = site.target == Target::Load || site.target == Target::FailedUpdate;
    for (const Order order : {Order::Acquire, Order::Release, Order::AcquireRelease, Order::SeqCst}) {
        const bool fits = order == Order::SeqCst ||
                          (!(loads && releases(order)) && !(site.target == Target::Store && acquires(order)));
        const bool keeps = acquires(order) >= acquires(site.from) && releases(order) >= releases(site.from);
        if (fits && keeps && order > site.from) orders.push_back(order);
    }
    return orders;
}

class Physician {
  public:
    Physician(const Model& model, const Execution& events, std::optional<std::pair<int, int>> unordered)
        : model_(model), events_(events), unordered_(std::move(unordered)) {
        for (std::size_t e = 0; e < events.size(); ++e) {
            sites_of_events_.push_back(site_of(e));
            const std::optional<Strengthening>& site = sites_of_events_.back();
            const auto is_same = [&](const Strengthening& other) { return is_at(e, other); };
            if (site && std::none_of(sites_.begin(), sites_.end(), is_same)) sites_.push_back(*site);
        }
    }

    std::vector<Cure> run() {
        std::vector<Cure> cures;
        for (const Strengthening& site : sites_) {
            if (Cure cure{site}; settle(cure, 0)) cures.push_back(cure);
        }
        if (!cures.empty()) return cures;
        for (const Strengthening& site : sites_) {
            const Cure cure{{site.position, Target::NewFence}};
            if (site.target != Target::Fence && site.target != Target::FailedUpdate && works(cure))
                cures.push_back(cure);
        }
        if (!cures.empty() || !works(sites_)) return cures;
        Cure all = sites_;
        for (std::size_t i = all.size(); i-- > 0;) {
            Cure fewer = all;
            fewer.erase(fewer.begin() + static_cast<int>(i));
            if (works(fewer)) all = std::move(fewer);
        }
        for (std::size_t i = 0; i < all.size(); ++i) settle(all, i);
        return {all};
    }

  private:
    /// Nothing for what the user cannot change: a plain access, a lock, the scheme's fences and generated clients.
    [[nodiscard]] std::optional<Strengthening> site_of(std::size_t e) const {
        const Event& event = events_[e];
        const Position position = model_.code[event.pc].position;
        if (event.order == Order::Plain || event.in_turn || position.line == 0 ||
            model_.program.sources[position.file].path == kClientsPath) {
            return std::nullopt;
        }
        if (event.kind == Event::Kind::Fence) return Strengthening{position, Target::Fence, event.order};
        const auto& variables = event.address != 0 ? model_.program.fields : model_.program.globals;
        if (variables[event.variable].type.kind == ir::Kind::Lock) return std::nullopt;
        if (!event.updates)
            return Strengthening{position, event.kind == Event::Kind::Read ? Target::Load : Target::Store, event.order};
        const bool stores = std::any_of(events_.begin(), events_.end(), [&](const Event& other) {
            return other.step == event.step && other.kind == Event::Kind::Write;
        });
        return Strengthening{position, stores ? Target::Update : Target::FailedUpdate, event.order};
    }

    [[nodiscard]] bool is_at(std::size_t e, const Strengthening& change) const {
        const std::optional<Strengthening>& site = sites_of_events_[e];
        return site && site->position == change.position &&
               (site->target == change.target || change.target == Target::NewFence);
    }

    /// Gives one change the weakest order with which the cure works. False if there is none.
    bool settle(Cure& cure, std::size_t change) const {
        for (const Order order : stronger_orders(cure[change])) {
            cure[change].to = order;
            if (works(cure)) return true;
        }
        return false;
    }

    [[nodiscard]] bool works(const Cure& cure) const {
        Execution changed;
        std::vector<int> moved_to;
        for (std::size_t e = 0; e < events_.size(); ++e) {
            moved_to.push_back(static_cast<int>(changed.size()));
            changed.push_back(events_[e]);
            for (const Strengthening& change : cure) {
                if (!is_at(e, change)) continue;
                if (change.target != Target::NewFence) {
                    changed.back().order = change.to;
                } else if (e + 1 == events_.size() || events_[e + 1].step != events_[e].step || !is_at(e + 1, change)) {
                    changed.push_back({Event::Kind::Fence, events_[e].thread, events_[e].pc, Order::SeqCst});
                }
            }
        }
        const Graph graph(changed);
        return graph.broken_axiom() != nullptr ||
               (unordered_ && graph.happens_before(moved_to[unordered_->first], moved_to[unordered_->second]));
    }

    const Model& model_;
    const Execution& events_;
    const std::optional<std::pair<int, int>> unordered_;
    std::vector<std::optional<Strengthening>> sites_of_events_;
    std::vector<Strengthening> sites_;
};

}  // namespace

std::vector<Cure> find_cures(const Model& model, const Execution& events,
                             std::optional<std::pair<int, int>> unordered) {
    return events.size() > kMostEventsToCure ? std::vector<Cure>()
                                             : Physician(model, events, std::move(unordered)).run();
}

}  // namespace smr::c11
