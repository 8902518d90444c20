#include "verifier/prove/ghost/ownership.h"

#include <fmt/format.h>

#include <set>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

Ownership::Ownership(const GhostContext& context, const Kinds& kinds)
    : GhostState(context), fresh(terms.declare({"ghost.fresh", {Sort::Address}})), kinds_(kinds) {
    for (const ForestPlan& forest : plan.forests) {
        const std::vector<int> kept = forests.empty() ? plan.private_links : std::vector<int>();
        forests.emplace_back(terms, signature, forest, kept, plan.ancestry, plan.steals,
                             model.subject == Subject::Implementation, plan.helping ? fresh : -1);
    }
    const int roots = static_cast<int>(plan.forests[0].size());
    if (roots > 1) origin_ = terms.declare({"ghost.origin", {Sort::Address}, Sort::State, 1 + roots});
}

void Ownership::on_allocate(Store& store, Term address, int /*structure*/, Term thread) const {
    for (const Forest& forest : forests) forest.allocate(store, address, thread);
    store.write(fresh, {address}, kTrue);
}

void Ownership::on_revive(Store& store, Term address, Term thread) const {
    for (const Forest& forest : forests) forest.allocate(store, address, thread);
    store.write(signature.revived, {address}, kTrue);
}

void Ownership::on_free(Store& store, Term address) const {
    for (const Forest& forest : forests) forest.release(store, address);
    store.clear(fresh, {address});
    if (signature.revived >= 0) store.clear(signature.revived, {address});
    if (origin_ >= 0) store.clear(origin_, {address});
}

void Ownership::on_write(Store& store, const SharedWrite& write) const {
    if (write.after == kTrue && std::ranges::count(plan.farewells, write.site) > 0) {
        for (const Forest& forest : forests) forest.hand_over(store, write.args[0], signature.nobody);
    }
    if (!signature.sites[write.site].is_pointer()) return;
    Arguments ends = plan.ancestry && plan.long_chains ? write.nearby : Arguments();
    for (const int link : plan.unnamed_ends ? main().links() : std::vector<int>())
        ends.push_back(store.read(signature.sites[link].value, {write.after}));
    for (const Forest& forest : forests)
        forest.write(store, write.site, write.args, write.before, write.thread, ends,
                     plan.adopts_parts || !plan.ancestry);
}

void Ownership::on_event(Store& store, const SymbolicEvent& event) const {
    if (!plan.retire_takes || event.event != automata::enter_event(automata::kRetire)) return;
    for (const Forest& forest : forests) forest.hand_over(store, event.addresses.at(0), event.thread);
}

Formula Ownership::linked(const Store& store, Term x) const {
    Formula somewhere = store.of(kFalse);
    for (const Forest& forest : forests) somewhere = somewhere || forest.linked(store, x);
    return somewhere;
}

Formula Ownership::is_unlinked(const Store& store, Term x) const {
    return store(signature.used, {x}) && !store(fresh, {x}) && !main().linked(store, x);
}

std::optional<Relinking> Ownership::relinking(const Store& store, Term thread) const {
    const Term a = signature.any_address[0];
    const Formula was = thread == signature.nobody ? store.of(kFalse) : linked(Store(terms, signature), a);
    const Formula is = linked(store, a);
    if (Term(was) == Term(is)) return std::nullopt;
    return Relinking{!was && is, was && !is};
}

void Ownership::on_relink(Store& store, const Relinking& /*change*/, Term /*thread*/) const {
    const Term a = signature.any_address[0];
    store.write(fresh, {a}, kFalse, linked(store, a));
    if (signature.revived >= 0) store.write(signature.revived, {a}, kFalse, linked(store, a));
    if (origin_ >= 0) store.write(origin_, {a}, store.read(main().home, {a}), main().linked(store, a));
}

bool Ownership::is_rank(int function) const {
    return std::any_of(forests.begin(), forests.end(), [&](const Forest& forest) { return forest.rank == function; });
}

/// That `n` is above `m` only if the types of the links allow it.
Formula Ownership::is_below_by_type(const Forest& forest) const {
    const Store now(terms, signature);
    Formula fits = now.of(kFalse);
    for (int structure = 0; structure < std::ssize(model.program.structs); ++structure) {
        std::set<int> below;
        for (std::size_t round = 0; round < forest.links().size(); ++round) {
            for (const int link : forest.links()) {
                const Site& site = signature.sites[link];
                if (site.structure == structure || below.contains(site.structure)) below.insert(site.type.pointee);
            }
        }
        for (const int other : below)
            fits = fits || (kinds_.is_a(now, signature.n, structure) && kinds_.is_a(now, signature.m, other));
    }
    return now(forest.above, {signature.n, signature.m}).implies(fits);
}

/// "linked", with the links that it is by if there is more than one forest.
std::string Ownership::linked_word(const Forest& forest) const {
    if (forests.size() == 1 || forest.links().empty()) return "linked";
    return "linked by " + signature.sites[forest.links().front()].label;
}

void Ownership::describe(ScopeBuilder& b, const Named& x) const {
    b.add_is(x, b.now(fresh, {x.term}), "unpublished");
    if (signature.revived >= 0) {
        const Formula revived = b.now(signature.revived, {x.term});
        b.add_is(x, revived, "in its callback");
        b.add_is(x, b.now(signature.used, {x.term}) && !b.now(fresh, {x.term}) && !revived,
                 "published and not yet reclaimed");
    }
    const std::size_t owned = b.scope.atoms.size();
    b.add_status(x, main().owned_by(b.now, x.term, signature.self), "owned by this thread");
    // A walk over nodes that are handed over never meets one that the thread itself has retired, but that is hard to
    // show.
    if (plan.ancestry && !plan.handovers.empty() && model.subject == Subject::Structure && !b.detail.authors) {
        for (Atom& atom : std::span(b.scope.atoms).subspan(owned)) atom.use = Atom::Use::Positive;
    }
    if (plan.ancestry && model.subject != Subject::Implementation) {
        b.add_is(x, is_cut_out(b, x.term), "live and cut out by this thread");
    }
    for (std::size_t root = 0; origin_ >= 0 && root < main().plan().size(); ++root) {
        const Site& site = signature.sites[main().plan()[root].site];
        if (!b.concerns(site, x)) continue;
        const Formula was_below = b.now(origin_, {x.term}).in(smt::only(1 + root, 1 + main().plan().size()));
        if (Atom* const atom = b.add_is(x, was_below, "or last was below " + site.label, 1))
            atom->component = b.survey.component_of[signature.index_of(site)];
    }
    for (const Forest& forest : forests) add_whereabouts(b, forest, x);
}

void Ownership::add_whereabouts(ScopeBuilder& b, const Forest& forest, const Named& x) const {
    b.add_status(x, forest.linked(b.now, x.term), linked_word(forest));
    if (&forest != &main()) {
        b.add_is(x, forest.owned_by(b.now, x.term, signature.self), "this thread's to make " + linked_word(forest));
    }
    for (int root = 0; root < std::ssize(forest.plan()); ++root) {
        const Site& site = signature.sites[forest.plan()[root].site];
        if (!b.concerns(site, x)) continue;
        const Formula below = forest.linked_below(b.now, root, x.term);
        if (Atom* const atom = b.add_is(x, below, "linked below " + site.label))
            atom->component = b.survey.component_of[signature.index_of(site)];
        // Nodes leave a queue at its root, so a variable that was read from there stays at the root or falls behind it.
        if (!site.indexed && forest.rank >= 0 && terms[x.term].args == Arguments{signature.self}) {
            Atom* const atom = b.add_is(x, below.implies(b.now(site.value, {}).equals(x.term)),
                                        site.label + " or not linked below it", 2);
            if (atom != nullptr) atom->use = Atom::Use::Rule;
        }
        for (const Named& index : site.indexed ? b.indices_for(x) : std::vector<Named>()) {
            b.add_is(x, below && b.now(forest.bucket, {x.term}).equals(index.term),
                     fmt::format("linked below {}[{}]", site.label, index.text));
        }
    }
}

void Ownership::add_link_rules(ScopeBuilder& b, const Forest& forest, const Access& place, Term owns) const {
    const Named& target = place.value;
    const Formula is_null = b(target).is_null();
    const Formula applies = forest.follows(b.now, signature.index_of(*place.site), signature.n);
    b.add_rule(applies.implies(is_null || owns),
               fmt::format("if n is {}, {} is null or owns its target", linked_word(forest), target.text));
    // A part may be put into a node, or taken from it, after that has been cut out.
    if (forest.has_ancestry() && model.subject == Subject::Structure && target.type.pointee != place.site->structure) {
        b.add_rule(is_null || (b.now.of(owns) && b.is_live(target.term)),
                   fmt::format("{} is null, or owns its target and that is live", target.text));
    }
    if (!b.is_of_interest(target) && b.layer_of(target) == nullptr && !b.survey.may_be_freed(place.site->structure) &&
        !b.survey.may_be_freed(target.type.pointee)) {
        b.add_rule(is_null || forest.follows(b.now, signature.index_of(*place.site), target.term),
                   fmt::format("{} is null or {}", target.text, linked_word(forest)));
    }
    if (forest.rank < 0) return;
    const Formula rank = b.now(forest.rank, place.args);
    b.add_rule(applies.implies(rank >= 0 && (is_null || rank < b.now(forest.rank, {target.term}))),
               fmt::format("if n is {}, {} is null or comes after n", linked_word(forest), target.text), 4);
}

/// A place that has lost its target to another still leads into the structure, and a lock's holder soon mends it.
void Ownership::add_sharing_rules(ScopeBuilder& b, const Forest& forest, const Access& place, Term owns) const {
    const Named& target = place.value;
    const bool is_link = place.site->is_field();
    const Formula applies =
        is_link ? forest.follows(b.now, signature.index_of(*place.site), signature.n) : b.now.of(kTrue);
    const auto add = [&](Formula excuse, Term fact, const std::string& words) {
        b.add_rule(excuse || applies.implies(b(target).is_null() || fact),
                   fmt::format("{}{} is null or {}", is_link ? "if n is " + linked_word(forest) + ", " : "",
                               target.text, words));
    };
    add(b.now.of(kFalse),
        forest.linked(b.now, target.term) && b.is_live(target.term) &&
            kinds_.is_a(b.now, target.term, target.type.pointee),
        "linked and live");
    for (const Access& lock : b.variables) {
        if (lock.value.type.kind == ir::Kind::Lock && lock.args.empty())
            add(b(lock.value).is_set(), owns, fmt::format("owns its target, unless {} is held", lock.value.text));
    }
}

/// A teardown frees the nodes without unlinking them. What is left from its variable on is still a list.
void Ownership::add_remainder(ScopeBuilder& b, const Forest& forest, const Access& link, Term owns) const {
    const Formula rank = b.now(forest.rank, link.args);
    const Formula goes_on = b(link.value).is_null() || (b.now.of(owns) && rank < b.now(forest.rank, {link.value.term}));
    for (const Named& x : b.bases) {
        if (b.is_bound(x) || !may_alias(x, link.value)) continue;
        const Formula is_left =
            forest.follows(b.now, signature.index_of(*link.site), signature.n) && b.now(forest.rank, {x.term}) <= rank;
        b.add_rule(b(x).is_null() || (linked(b.now, x.term) && is_left.implies(goes_on)),
                   fmt::format("{} is null or linked, and from there on {} is null or owns a later node", x.text,
                               link.value.text));
    }
}

/// That a place owns its target, which is then of the right struct and where its holder is.
void Ownership::add_ownership(ScopeBuilder& b, const Forest& forest, const Access& place) const {
    const int site = signature.index_of(*place.site);
    const Named& target = place.value;
    const auto is_here = [&](const RootPlan& each) { return each.site == site; };
    const int root = std::find_if(forest.plan().begin(), forest.plan().end(), is_here) - forest.plan().begin();
    const bool is_link = forest.has_link(site);
    if (!is_link && root == std::ssize(forest.plan())) return;
    const Formula placed =
        is_link ? forest.together(b.now, place.args[0], target.term) : forest.linked_below(b.now, root, target.term);
    const Formula owns = !b(target).is_null() && forest.owns(b.now, site, place.args) && placed &&
                         kinds_.is_a(b.now, target.term, target.type.pointee);
    const bool is_general = b.is_everywhere() && (!is_link || place.args[0] == signature.n);
    if (is_general && plan.steals) add_sharing_rules(b, forest, place, owns);
    // Where a rule fails for a while, a lock's holder knows when it does not.
    const bool is_of_any_node = is_link && place.args[0] == signature.n;
    if (is_of_any_node && (is_general || plan.steals)) add_link_rules(b, forest, place, owns);
    if (is_link && place.args[0] == signature.n && forest.rank >= 0 && b.is_in_teardown())
        add_remainder(b, forest, place, owns);
    if (is_general && !is_link) {
        b.add_rule(b(target).is_null() || owns, target.text + " is null or owns its target");
        if (forest.has_ancestry()) {
            Formula below = forest.linked_below(b.now, root, signature.n);
            if (place.site->indexed) below = below && b.now(forest.bucket, {signature.n}).equals(place.args[0]);
            b.add_rule(below.implies(forest.reaches(b.now, target.term, signature.n)),
                       fmt::format("{} reaches every node that is linked below it", target.text));
        }
    }
    if (!is_general && !forest.has_ancestry() && !b.detail.rich) return;
    const bool any_holder = forest.has_ancestry() || !is_link;
    b.add(owns && (any_holder ? kTrue : forest.linked(b.now, place.args[0])), target.text + " owns its target",
          target.text + " does not own its target", target.cost);
}

/// That one link undoes another, as in a doubly linked list.
void Ownership::add_back_links(ScopeBuilder& b) const {
    const auto owning = [&](const Access& a) { return main().has_link(signature.index_of(*a.site)); };
    for (const Named& x : b.bases) {
        for (const Access& there : b.fields_of(x)) {
            if (!there.site->is_pointer() || b.layer_of(there.value) != nullptr) continue;
            for (const Access& back : b.fields_of(there.value)) {
                const bool returns = back.site->is_pointer() && back.site->type.pointee == there.site->structure;
                if (!returns || back.site == there.site || (owning(there) && owning(back)) ||
                    b.layer_of(back.value) != nullptr)
                    continue;
                b.add_equality({back.value.term, back.value.text, {}, 2}, x);
                if (owning(there) || owning(back)) continue;
                const Formula is_mutual = linked(b.now, there.value.term) && b(back.value).equals(x.term);
                b.add_is(there.value, b(there.value).is_null() || is_mutual,
                         "null, or linked and points back by " + back.site->label, -3);
            }
        }
    }
}

/// That one node is a child of another, by whichever link.
void Ownership::add_children(ScopeBuilder& b) const {
    for (const Named& holder : b.bases) {
        for (const Named& x : b.bases) {
            Arguments ways;
            for (const Access& link : b.fields_of(holder)) {
                if (main().has_link(signature.index_of(*link.site)) && may_alias(link.value, x))
                    ways.push_back(b(link.value).equals(x.term));
            }
            if (ways.size() < 2 || x.term == holder.term) continue;
            b.add_is(x, terms.any(ways), "a child of " + holder.text, holder.cost - 1);
        }
    }
}

/// That two variables are at different depths, which tells them apart however long the path between them is.
void Ownership::add_order(ScopeBuilder& b, const Forest& forest) const {
    const auto is_local = [&](const Named& x) {
        const smt::Node& node = terms[x.term];
        return node.args == Arguments{signature.self} &&
               !model.program.locals[signature.sites[b.survey.site_of[node.value]].variable].temporary;
    };
    for (const Named& x : b.bases) {
        for (const Named& y : b.bases) {
            if (x.term == y.term || !is_local(x) || !is_local(y) || !may_alias(x, y)) continue;
            const Formula is_before = b.now(forest.rank, {x.term}) < b.now(forest.rank, {y.term});
            const Formula holds = is_before && forest.linked(b.now, x.term) && forest.linked(b.now, y.term);
            Atom* const atom = b.add_is(x, holds, "linked before " + y.text, y.cost);
            if (atom != nullptr) atom->use = Atom::Use::Positive;
        }
    }
}

/// Else a node could be below a record by the link of a list of garbage.
void Ownership::add_typing(ScopeBuilder& b) const {
    std::set<int> structs;
    Formula is_typed = b.now.of(kTrue);
    for (const int link : main().links()) {
        const Site& site = signature.sites[link];
        structs.insert(site.structure);
        is_typed =
            is_typed && (b.now(site.value, {signature.n}).is_null() || kinds_.is_a(b.now, signature.n, site.structure));
    }
    if (structs.size() > 1) b.add_rule(is_typed, "n has only the links of its own struct");
}

void Ownership::add_predicates(ScopeBuilder& b) const {
    if (b.is_everywhere() && model.subject == Subject::Implementation) add_typing(b);
    for (const Forest& forest : forests) {
        if (b.is_everywhere()) {
            b.add_rule(forest.linked(b.now, signature.n).implies(b.is_live(signature.n)),
                       fmt::format("if n is {}, it is live", linked_word(forest)));
        }
        for (const Access& place : b.variables) add_ownership(b, forest, place);
        for (const Access& place : b.fields) add_ownership(b, forest, place);
        if (forest.has_ancestry()) add_ancestry(b, forest);
    }
    if (main().rank >= 0 && b.detail.order) add_order(b, main());
    if (plan.ancestry && main().links().size() > 1 && model.subject == Subject::Structure && !b.is_everywhere())
        add_private_trees(b);
    if (model.subject != Subject::Implementation || b.detail.rich) add_children(b);
    add_back_links(b);
}

}  // namespace smr::prover
