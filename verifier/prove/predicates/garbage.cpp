// Predicates on the places where an implementation keeps retired nodes until it frees them: sets, lists that a variable
// leads to, and lists below a root. Each proof needs the same of them, and a search would piece that together from many
// clauses: what is there is retired, its links own their targets, and no node is in two places.
#include <fmt/format.h>

#include "verifier/prove/ghost/authors.h"
#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {
namespace {

class GarbagePredicates {
  public:
    explicit GarbagePredicates(ScopeBuilder& builder)
        : b_(builder),
          forest_(builder.system.ghost.ownership->main()),
          kinds_(*builder.system.ghost.kinds),
          n_(builder.signature.n) {}

    void add() {
        for (const Site* set : b_.sets) add_set(*set);
        for (const Site& site : b_.signature.sites) {
            if (!site.is_local() || !site.is_pointer() || !b_.can_say(b_.now(site.value, arguments(site, 0)))) continue;
            if (b_.survey.may_be_freed(site.type.pointee)) add_lists(site);
            if (!site.indexed && !b_.survey.may_be_freed(site.type.pointee)) add_registered(site);
            if (lasts(site) && !site.indexed && b_.is_everywhere()) add_record(site);
        }
        for (const int flag : b_.is_everywhere() ? b_.system.ghost.plan.farewells : std::vector<int>())
            add_clients_nodes(flag);
        for (int root = 0; b_.is_everywhere() && root < std::ssize(forest_.plan()); ++root) add_root(root);
        for (std::size_t first = 0; first < b_.stores.size(); ++first) {
            for (std::size_t second = 0; second < first; ++second)
                add_disjointness(b_.stores[first], b_.stores[second]);
        }
    }

  private:
    [[nodiscard]] Arguments arguments(const Site& local, int index) const {
        return local.indexed ? Arguments{b_.signature.self, b_.terms.number(index)} : Arguments{b_.signature.self};
    }

    [[nodiscard]] bool lasts(const Site& local) const {
        return b_.system.model.program.locals[local.variable].per_thread;
    }

    /// Nothing is asked of the link from `n` to the next of its kind if it `is_moving`.
    [[nodiscard]] Formula is_in_order(Term is_moving = kFalse) const {
        const int client = b_.survey.client_struct;
        Formula holds = b_.now(b_.signature.used, {n_});
        if (client >= 0) holds = holds && kinds_.is_a(b_.now, n_, client).implies(b_.now(b_.signature.retired, {n_}));
        for (const int link : forest_.links()) {
            const Site& site = b_.signature.sites[link];
            const Formula target = b_.now(site.value, {n_});
            if (!b_.survey.may_be_freed(site.structure)) continue;
            holds = holds &&
                    kinds_.is_a(b_.now, n_, site.structure)
                        .implies(target.is_null() || (site.type.pointee == site.structure ? is_moving : kFalse) ||
                                 (forest_.owns(b_.now, link, {n_}) && kinds_.is_a(b_.now, target, site.type.pointee)));
        }
        return holds;
    }

    /// That `n`, if it is a cell or a bag, has a node in each of its places.
    [[nodiscard]] Formula is_full() const {
        Formula holds = b_.now.of(kTrue);
        for (const int link : forest_.links()) {
            const Site& site = b_.signature.sites[link];
            if (site.type.pointee != site.structure && b_.survey.may_be_freed(site.structure))
                holds = holds && kinds_.is_a(b_.now, n_, site.structure).implies(!b_.now(site.value, {n_}).is_null());
        }
        return holds;
    }

    void add_store(GarbageStore store) {
        b_.add_rule(b_.now.of(store.has_n).implies(is_full()), fmt::format("nothing in {} is empty", store.text), -1);
        b_.stores.push_back(std::move(store));
    }

    void add_set(const Site& set) {
        const Formula has = b_.now(set.value, {b_.signature.self, n_});
        const Formula waits = b_.now(b_.signature.retired, {n_}) &&
                              kinds_.exists_as(b_.now, n_, b_.survey.client_struct) &&
                              b_.now(b_.signature.used, {n_}) && forest_.owned_by(b_.now, n_, b_.signature.self);
        const std::string name = b_.label_of(set);
        b_.add_rule(has.implies(waits), fmt::format("all in {} is retired and owned by this thread", name));
        b_.stores.push_back({has, name, lasts(set)});
    }

    /// An array counts as one store for each element.
    void add_lists(const Site& local) {
        const int length = local.indexed ? b_.terms.functions()[local.value].length : 1;
        if (length > kMostLists) return;
        Formula sound = b_.now.of(kTrue);
        Formula in_earlier = b_.now.of(kFalse);
        for (int index = 0; index < length; ++index) {
            const Formula top = b_.now(local.value, arguments(local, index));
            const Formula has = !top.is_null() && forest_.reaches(b_.now, top, n_);
            const Formula is_mine =
                forest_.owned_by(b_.now, top, b_.signature.self) && kinds_.exists_as(b_.now, top, local.type.pointee);
            sound = sound && (top.is_null() || is_mine) && has.implies(is_in_order() && !in_earlier);
            in_earlier = in_earlier || has;
        }
        const std::string name = b_.label_of(local);
        b_.add_rule(sound, fmt::format("{} leads to sound garbage of this thread's", name));
        if (!lasts(local) && !local.indexed) add_moving(local);
        add_store({in_earlier, name, lasts(local)});
        for (int index = 0; local.indexed && index < length; ++index) {
            const Formula top = b_.now(local.value, arguments(local, index));
            b_.stores.back().parts.push_back(!top.is_null() && forest_.reaches(b_.now, top, n_));
        }
    }

    /// On its way into a shared list, a node points to one that it does not own.
    void add_moving(const Site& local) {
        const Formula x = b_.now(local.value, {b_.signature.self});
        const Formula is_mine =
            forest_.owned_by(b_.now, x, b_.signature.self) && kinds_.exists_as(b_.now, x, local.type.pointee);
        b_.add_rule(!x.is_null() && is_mine && forest_.reaches(b_.now, x, n_).implies(is_in_order(x.equals(n_))),
                    fmt::format("{} is sound garbage of this thread's, but for its own link", b_.label_of(local)), -1);
    }

    /// A lasting pointer that leads to no garbage is mostly to the record by which others know of the thread.
    void add_record(const Site& local) {
        const Formula record = b_.now(local.value, {b_.signature.self});
        const Formula is_own = kinds_.exists_as(b_.now, record, local.type.pointee) && b_.is_live(record) &&
                               b_.now(b_.system.ghost.authors->maker(), {record}).equals(b_.signature.self);
        b_.add_rule(record.is_null() || is_own, b_.label_of(local) + " is null, or live and allocated by this thread");
    }

    void add_registered(const Site& local) {
        const Formula record = b_.now(local.value, {b_.signature.self});
        for (int root = 0; root < std::ssize(forest_.plan()) && !b_.is_everywhere(); ++root) {
            const Site& site = b_.signature.sites[forest_.plan()[root].site];
            if (site.type.pointee != local.type.pointee) continue;
            b_.add_rule(record.is_null() || (forest_.linked_below(b_.now, root, record) &&
                                             kinds_.exists_as(b_.now, record, site.type.pointee)),
                        fmt::format("{} is null or one of {}", b_.label_of(local), site.label), -1);
        }
    }

    void add_clients_nodes(int flag) {
        Formula is_apart = b_.is_live(n_) && kinds_.is_a(b_.now, n_, b_.survey.client_struct) &&
                           forest_.owned_by(b_.now, n_, b_.signature.nobody) && b_.now(forest_.parent, {n_}).is_null();
        for (const int link : forest_.links()) is_apart = is_apart && !forest_.owns(b_.now, link, {n_});
        b_.add_rule(b_.now(b_.signature.sites[flag].value, {n_}).implies(is_apart),
                    "what clients hold is live and in no list");
    }

    void add_root(int root) {
        const Site& site = b_.signature.sites[forest_.plan()[root].site];
        if (!b_.survey.may_be_freed(site.type.pointee)) return;
        const Formula has = forest_.linked_below(b_.now, root, n_);
        b_.add_rule(has.implies(is_in_order()), fmt::format("all below {} is sound garbage", site.label));
        add_store({has, site.label, true, true});
        const int length = site.indexed ? b_.terms.functions()[site.value].length : 0;
        for (int index = 0; length <= kMostLists && index < length; ++index)
            b_.stores.back().parts.push_back(has && b_.now(forest_.bucket, {n_}).equals(b_.terms.number(index)));
    }

    void add_disjointness(const GarbageStore& first, const GarbageStore& second) {
        if (first.is_shared || second.is_shared) return;
        b_.add_rule(!(b_.now.of(first.has_n) && second.has_n),
                    fmt::format("{} and {} have no node in common", second.text, first.text), -1);
    }

    ScopeBuilder& b_;
    const Forest& forest_;
    const Kinds& kinds_;
    Term n_;
};

}  // namespace

void add_garbage_predicates(ScopeBuilder& b) {
    if (b.system.model.subject == Subject::Implementation && b.system.ghost.ownership != nullptr)
        GarbagePredicates(b).add();
}

}  // namespace smr::prover
