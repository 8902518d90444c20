// The laws and predicates of a forest that keeps ancestry: what reaches what, list segments, and whole subtrees.
#include <fmt/format.h>

#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

/// That ancestry is the transitive closure of a forest's edges.
void Ownership::add_laws(std::vector<Law>& laws) const {
    const Store now(terms, signature);
    const Term n = signature.n;
    const Term m = signature.m;
    const Term k = signature.k;
    for (const Forest& forest : forests) {
        if (!forest.has_ancestry()) continue;
        const auto above = [&](Term a, Term b) { return now(forest.above, {a, b}); };
        const auto reaches = [&](Term a, Term b) { return forest.reaches(now, a, b); };
        const Formula parent = now(forest.parent, {n});
        Formula some_way = now.of(kFalse);
        for (const int link : forest.links()) {
            some_way = some_way || (forest.owns(now, link, {n}) && reaches(now(signature.sites[link].value, {n}), m));
        }
        laws.insert(
            laws.end(),
            {{!(above(n, n) || above(n, terms.null()) || above(terms.null(), n)), "no node is above itself"},
             {(above(n, m) && above(m, k)).implies(above(n, k)), "being above is transitive"},
             {(above(n, k) && above(m, k)).implies(reaches(n, m) || above(m, n)),
              "the nodes above a node form a chain"},
             {above(n, m).implies(now(signature.used, {n}) && now(signature.used, {m})),
              "only allocated nodes are above others"},
             {above(n, m).implies(forest.together(now, n, m)), "a node is where the nodes above it are"},
             {parent.is_null() || above(parent, n), "a node's owner is above it"},
             {above(m, n).implies(!parent.is_null() && reaches(m, parent)), "what is above a node reaches its owner"},
             {above(n, m).implies(some_way), "what is below a node is reached through a link that it owns"}});
        if (!plan.counted_links.empty())
            laws.push_back({is_below_by_type(forest), "below a node are only the structs that its links lead to"});
        if (forest.links().size() != 1) continue;
        laws.push_back({(above(k, n) && above(k, m)).implies(reaches(n, m) || above(m, n)),
                        "the nodes below a node form a chain"});
    }
}

Formula Ownership::is_cut_out(const ScopeBuilder& b, Term x) const {
    return main().owned_by(b.now, x, signature.self) && b.is_live(x) && !b.now(fresh, {x});
}

void Ownership::add_reach(ScopeBuilder& b, const Forest& forest, const Named& x, const Named& y) const {
    const std::string by = forests.size() == 1 ? "" : " as " + linked_word(forest);
    b.add(forest.reaches(b.now, x.term, y.term), x.text + " reaches " + y.text + by,
          x.text + " does not reach " + y.text + by, x.cost + y.cost + 2);
}

/// The list segment from x to y: marked throughout while it is linked, or cut out whole and in this thread's hands.
void Ownership::add_segments(ScopeBuilder& b, const Forest& forest, const Named& x, const Named& y,
                             Formula between) const {
    const Term n = signature.n;
    const int link = forest.links().front();
    const Formula leads = b(y).is_null() || forest.reaches(b.now, x.term, y.term);
    for (const Access& field : b.fields_of(b.any_node())) {
        const Term mark = field.site->type.kind == ir::Kind::Bool ? field.value.term : field.value.mark;
        if (mark == kFalse) continue;
        const std::size_t place = b.scope.atoms.size();
        b.add_rule(forest.linked(b.now, x.term).implies(leads) && between.implies(mark),
                   fmt::format("if {} is linked, it leads to {} over nodes whose {} is marked", x.text, y.text,
                               field.site->label));
        if (place < b.scope.atoms.size()) b.scope.atoms[place].trivial_if = {b(x).equals(y.term), b(x).is_null()};
    }
    const Formula next = b.now(signature.sites[link].value, {n});
    const Formula goes_on = next.equals(y.term) || (!next.is_null() && forest.owns(b.now, link, {n}));
    const Formula chain =
        is_cut_out(b, x.term) && forest.reaches(b.now, x.term, n).implies(is_cut_out(b, n) && goes_on);
    b.add_rule(b(x).equals(y.term) || chain,
               fmt::format("the nodes from {} up to {} are live and cut out by this thread", x.text, y.text));
    b.add_rule(b(x).differs(y.term) && chain,
               fmt::format("there are nodes from {} up to {}, live and cut out by this thread", x.text, y.text));
}

void Ownership::add_ancestry(ScopeBuilder& b, const Forest& forest) const {
    const auto is_node = [&](const Named& x) {
        return x.type.pointee < 0 || std::any_of(forest.links().begin(), forest.links().end(), [&](int link) {
                   const Site& site = signature.sites[link];
                   return site.structure == x.type.pointee || site.type.pointee == x.type.pointee;
               });
    };
    const Named& n = b.any_node();
    const std::string by = forests.size() == 1 ? "" : " as " + linked_word(forest);
    for (const Named& x : b.bases) {
        if (!is_node(x)) continue;
        const Formula on_top =
            forest.owned_by(b.now, x.term, signature.self) && b.now(forest.parent, {x.term}).is_null();
        if (x.cost == 0) b.add_is(x, on_top, "the top of a chain that this thread owns" + by);
        for (const Named& y : b.bases) {
            if (x.term == y.term || !is_node(y) || !b.may_meet(x, y)) continue;
            if (b.is_bound(x) || b.is_bound(y) || model.subject == Subject::Implementation) {
                add_reach(b, forest, x, y);
                // A scan is done with a record before it moves on.
                if (!b.is_bound(x) && x.cost == 0 && terms[y.term].args == Arguments{signature.u})
                    b.add_is(y, b.now(forest.above, {x.term, y.term}), "further on than " + x.text + by, 2);
                continue;
            }
            Atom* const leads =
                b.add(b(y).is_null() || forest.reaches(b.now, x.term, y.term), x.text + " leads to " + y.text + by,
                      x.text + " does not lead to " + y.text + by, x.cost + y.cost);
            // With several forests, that one node comes after another relates their orders.
            if (leads != nullptr && forests.size() == 1) leads->use = Atom::Use::Positive;
            const Formula between = forest.linked(b.now, x.term) && forest.reaches(b.now, x.term, n.term) &&
                                    !forest.reaches(b.now, y.term, n.term);
            b.add_is(n, between, fmt::format("{} between {} and {}", linked_word(forest), x.text, y.text), -1);
            if (forest.links().size() == 1 && !b.is_everywhere()) add_segments(b, forest, x, y, between);
        }
    }
}

/// That what hangs below a variable is whole, as a copy is before it is published, and the original until it is freed.
void Ownership::add_private_trees(ScopeBuilder& b) const {
    const Forest& forest = main();
    const Named& n = b.any_node();
    const auto is_null_or_owns = [&](const Access& link) {
        const Term target = link.value.term;
        return b(link.value).is_null() || (forest.owns(b.now, signature.index_of(*link.site), link.args) &&
                                           kinds_.is_a(b.now, target, link.value.type.pointee));
    };
    const auto is_whole = [&](const Named& x) {
        Formula whole = b.is_live(x.term);
        for (const Access& link : b.fields_of(x)) {
            if (forest.has_link(signature.index_of(*link.site))) whole = whole && is_null_or_owns(link);
        }
        return whole;
    };
    b.add_is(n, is_whole(n), "live and owns all that it links to");
    for (const Named& x : b.bases) {
        if (terms[x.term].args != Arguments{signature.self}) continue;
        b.add_is(x, is_whole(x), "live and owns all that it links to");
        const Formula is_own = b(x).is_null() || forest.owned_by(b.now, x.term, signature.self);
        b.add_rule(is_own && b.now(forest.above, {x.term, n.term}).implies(is_whole(n)),
                   x.text + " is null or this thread's, and the nodes below it are live and own all that they link to",
                   0);
    }
    for (const Selection& selection : b.selections) {
        if (!forest.has_link(signature.index_of(*selection.elements[0].site))) continue;
        for (const int skipped : {0, 1}) {
            Formula rest = b.now.of(kTrue);
            for (int number = 0; number < std::ssize(selection.elements); ++number)
                rest = rest && (b(selection.index) > number - skipped || is_null_or_owns(selection.elements[number]));
            b.add_rule(rest, fmt::format("the elements {} {} are null or own their targets",
                                         skipped == 0 ? "from" : "after", selection.chosen.text));
        }
    }
}

}  // namespace smr::prover
