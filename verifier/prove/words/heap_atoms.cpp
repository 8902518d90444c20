// Atoms about pointers: which are equal, which are allocated, and where they are in the ghost forests.
#include <fmt/format.h>

#include "verifier/prove/words/scope_builder.h"

namespace smr::prover {
namespace {

void add_equality(ScopeBuilder& b, const Named& x, const Named& y) {
    b.add(b.terms.equal(x.term, y.term), x.text + " == " + y.text, x.text + " != " + y.text, x.cost + y.cost);
}

Term is_live(ScopeBuilder& b, Term x) {
    return b.terms.all({b.now.read(b.signature.used, {x}), b.terms.no(b.now.read(b.signature.retired, {x}))});
}

Term is_cut_out(ScopeBuilder& b, Term x) {
    const Ghost& ghost = b.system.ghost;
    return b.terms.all({ghost.forests[0].owned_by(b.now, x, b.signature.self), is_live(b, x),
                        b.terms.no(b.now.read(ghost.fresh, {x}))});
}

Term has_kind(ScopeBuilder& b, Term x, int structure) {
    if (b.system.ghost.kind < 0 || structure < 0) return kTrue;
    smt::StateSet kinds(1 + b.system.model.program.structs.size());
    kinds[1 + structure] = true;
    return b.terms.member(b.now.read(b.system.ghost.kind, {x}), kinds);
}

/// "linked", with the links that it is by if there is more than one forest.
std::string linked_word(const ScopeBuilder& b, const Forest& forest) {
    if (b.system.ghost.forests.size() == 1 || forest.links().empty()) return "linked";
    return "linked by " + b.signature.sites[forest.links().front()].label;
}

void add_status(ScopeBuilder& b, const Named& x) {
    const Ghost& ghost = b.system.ghost;
    b.add_is(x, b.now.read(b.signature.used, {x.term}), "allocated", 1);
    b.add_is(x, b.now.read(b.signature.retired, {x.term}), "retired", 1);
    b.add_is(x, is_live(b, x.term), "live");
    b.add_is(x, x.mark, "marked");
    for (const Site* set : b.sets) {
        if (!may_alias(x, {kFalse, "", set->type})) continue;
        b.add_is(x, b.now.read(set->value, {b.signature.self, x.term}), "in " + set->label);
    }
    if (ghost.forests.empty()) return;
    const Term mine = ghost.forests[0].owned_by(b.now, x.term, b.signature.self);
    const Term fresh = b.now.read(ghost.fresh, {x.term});
    b.add_is(x, fresh, "unpublished");
    b.add_is(x, mine, "owned by this thread");
    if (ghost.plan.ancestry && b.system.model.subject != Subject::Implementation) {
        b.add_is(x, is_cut_out(b, x.term), "live and cut out by this thread");
    }
    for (std::size_t root = 0; ghost.origin >= 0 && root < ghost.plan.forests[0].size(); ++root) {
        smt::StateSet one(1 + ghost.plan.forests[0].size());
        one[1 + root] = true;
        b.add_is(x, b.terms.member(b.now.read(ghost.origin, {x.term}), one),
                 "or last was below " + b.signature.sites[ghost.plan.forests[0][root].site].label, 1);
    }
    if (ghost.displacer >= 0) {
        b.add_is(x, b.terms.equal(b.now.read(ghost.displacer, {x.term}), b.signature.self),
                 "what this thread replaced in a global");
        b.add_is(x, b.terms.differ(b.now.read(ghost.displacer, {x.term}), b.signature.nobody),
                 "what some thread replaced in a global");
    }
    if (ghost.maker >= 0) {
        b.add_is(x, b.terms.equal(b.now.read(ghost.maker, {x.term}), b.signature.self), "allocated by this thread");
    }
    const auto& structs = b.system.model.program.structs;
    for (int structure = 0; structure < static_cast<int>(structs.size()); ++structure) {
        if (x.type.pointee != structure && !b.is_bound(x)) continue;
        b.add_is(x, has_kind(b, x.term, structure), "a " + structs[structure].name);
    }
}

void add_whereabouts(ScopeBuilder& b, const Forest& forest, const Named& x) {
    b.add_is(x, forest.linked(b.now, x.term), linked_word(b, forest));
    if (&forest != &b.system.ghost.forests.front()) {
        b.add_is(x, forest.owned_by(b.now, x.term, b.signature.self),
                 "this thread's to make " + linked_word(b, forest));
    }
    for (int root = 0; root < static_cast<int>(forest.plan().size()); ++root) {
        const Site& site = b.signature.sites[forest.plan()[root].site];
        b.add_is(x, forest.linked_below(b.now, root, x.term), "linked below " + site.label);
        for (const Named& index : site.indexed ? b.indices : std::vector<Named>()) {
            const Term there = b.terms.all({forest.linked_below(b.now, root, x.term),
                                            b.terms.equal(b.now.read(forest.bucket, {x.term}), index.term)});
            b.add_is(x, there, fmt::format("linked below {}[{}]", site.label, index.text));
        }
    }
}

/// That a place owns its target, which is then of the right struct and where its holder is.
void add_ownership(ScopeBuilder& b, const Forest& forest, const Access& place) {
    const int site = b.signature.index_of(*place.site);
    const Named& target = place.value;
    const auto root = std::find_if(forest.plan().begin(), forest.plan().end(),
                                   [&](const RootPlan& each) { return each.site == site; });
    const bool is_link = std::count(forest.links().begin(), forest.links().end(), site) > 0;
    if (!is_link && root == forest.plan().end()) return;
    const Term placed = is_link
                            ? forest.together(b.now, place.args[0], target.term)
                            : forest.linked_below(b.now, static_cast<int>(root - forest.plan().begin()), target.term);
    const Term owns = b.terms.all({b.terms.no(b.terms.is_null(target.term)), forest.owns(b.now, site, place.args),
                                   placed, has_kind(b, target.term, target.type.pointee)});
    const bool is_general = b.scope.location < 0 && (!is_link || place.args[0] == b.signature.n);
    if (is_general) {
        const Term applies = is_link ? forest.follows(b.now, site, place.args[0]) : kTrue;
        const std::string claim = target.text + " is null or owns its target";
        const std::string text = is_link ? fmt::format("if n is {}, {}", linked_word(b, forest), claim) : claim;
        b.add_rule(b.terms.any({b.terms.no(applies), b.terms.is_null(target.term), owns}), text);
        if (is_link && !b.is_of_interest(target)) {
            b.add_rule(b.terms.any({b.terms.is_null(target.term), forest.linked(b.now, target.term)}),
                       fmt::format("{} is null or {}", target.text, linked_word(b, forest)));
        }
        if (!is_link && forest.has_ancestry() && !place.site->indexed) {
            const Term below =
                forest.linked_below(b.now, static_cast<int>(root - forest.plan().begin()), b.signature.n);
            b.add_rule(b.terms.implies(below, forest.reaches(b.now, target.term, b.signature.n)),
                       fmt::format("{} reaches every node that is linked below it", target.text));
        }
        if (is_link && forest.rank >= 0) {
            const Term first = b.now.read(forest.rank, place.args);
            const Term rises = b.terms.any(
                {b.terms.is_null(target.term), b.terms.less(first, b.now.read(forest.rank, {target.term}))});
            b.add_rule(
                b.terms.implies(applies, b.terms.all({b.terms.no(b.terms.less(first, b.terms.number(0))), rises})),
                fmt::format("if n is {}, {} is null or comes after n", linked_word(b, forest), target.text), 4);
        }
    }
    if (is_general || forest.has_ancestry() || b.lexicon.rich) {
        const bool any_holder = forest.has_ancestry() || !is_link;
        b.add(b.terms.all({owns, any_holder ? kTrue : forest.linked(b.now, place.args[0])}),
              target.text + " owns its target", target.text + " does not own its target", target.cost);
    }
}

void add_reach(ScopeBuilder& b, const Forest& forest, const Named& x, const Named& y) {
    const std::string by = b.system.ghost.forests.size() == 1 ? "" : " as " + linked_word(b, forest);
    b.add(forest.reaches(b.now, x.term, y.term), x.text + " reaches " + y.text + by,
          x.text + " does not reach " + y.text + by, x.cost + y.cost + 2);
}

/// The list segment from x to y: marked throughout while it is linked, or cut out whole and in this thread's hands.
void add_segments(ScopeBuilder& b, const Forest& forest, const Named& x, const Named& y, Term between) {
    Terms& t = b.terms;
    const Term n = b.signature.n;
    const int link = forest.links().front();
    const Term leads = t.any({t.is_null(y.term), forest.reaches(b.now, x.term, y.term)});
    for (const Access& field : b.fields_of(b.bases.back())) {
        const Term mark = field.site->type.kind == ir::Kind::Bool ? field.value.term : field.value.mark;
        if (mark == kFalse) continue;
        b.add_rule(t.all({t.implies(forest.linked(b.now, x.term), leads), t.implies(between, mark)}),
                   fmt::format("if {} is linked, it leads to {} over nodes whose {} is marked", x.text, y.text,
                               field.site->label));
    }
    const Term next = b.now.read(b.signature.sites[link].value, {n});
    const Term goes_on = t.any({t.equal(next, y.term), t.all({t.no(t.is_null(next)), forest.owns(b.now, link, {n})})});
    const Term chain =
        t.all({is_cut_out(b, x.term), t.implies(forest.reaches(b.now, x.term, n), t.all({is_cut_out(b, n), goes_on}))});
    b.add_rule(t.any({t.equal(x.term, y.term), chain}),
               fmt::format("the nodes from {} up to {} are live and cut out by this thread", x.text, y.text));
}

void add_ancestry(ScopeBuilder& b, const Forest& forest) {
    const auto is_node = [&](const Named& x) {
        return x.type.pointee < 0 || std::any_of(forest.links().begin(), forest.links().end(), [&](int link) {
                   const Site& site = b.signature.sites[link];
                   return site.structure == x.type.pointee || site.type.pointee == x.type.pointee;
               });
    };
    const Named& n = b.bases.back();
    for (const Named& x : b.bases) {
        const Term on_top = b.terms.all(
            {forest.owned_by(b.now, x.term, b.signature.self), b.terms.is_null(b.now.read(forest.parent, {x.term}))});
        if (is_node(x) && x.cost == 0) b.add_is(x, on_top, "the top of a chain that this thread owns");
        for (const Named& y : b.bases) {
            if (x.term == y.term || !is_node(x) || !is_node(y)) continue;
            if (b.is_bound(x) || b.is_bound(y) || b.system.model.subject == Subject::Implementation) {
                add_reach(b, forest, x, y);
                continue;
            }
            b.add(b.terms.any({b.terms.is_null(y.term), forest.reaches(b.now, x.term, y.term)}),
                  x.text + " leads to " + y.text, x.text + " does not lead to " + y.text, x.cost + y.cost);
            const Term between = b.terms.all({forest.linked(b.now, x.term), forest.reaches(b.now, x.term, n.term),
                                              b.terms.no(forest.reaches(b.now, y.term, n.term))});
            b.add_is(n, between, fmt::format("linked between {} and {}", x.text, y.text), -1);
            if (forest.links().size() == 1 && b.scope.location >= 0) add_segments(b, forest, x, y, between);
        }
    }
}

/// For two of the pointers, of which the second comes earlier.
bool is_worth_comparing(const ScopeBuilder& b, std::size_t first, std::size_t second) {
    if (b.lexicon.rich || first < b.bases.size()) return true;
    if (second >= b.bases.size()) return false;
    if (b.system.model.subject != Subject::Implementation || b.system.ghost.forests.empty()) return true;
    // Samples have one record for each of their few threads, so they bear out much that is false of longer lists.
    const smt::Node& field = b.terms[b.pointers[first].term];
    const std::vector<int>& links = b.system.ghost.forests[0].links();
    const auto is_own = [&](Term x) { return !b.terms[x].args.empty() && b.terms[x].args[0] == b.signature.self; };
    return std::count(links.begin(), links.end(), b.lexicon.survey.site_of[field.value]) == 0 ||
           (is_own(field.args[0]) && is_own(b.pointers[second].term));
}

/// That one link undoes another, as in a doubly linked list.
void add_back_links(ScopeBuilder& b) {
    const std::vector<int>& links = b.system.ghost.forests[0].links();
    const auto owning = [&](const Access& a) {
        return std::count(links.begin(), links.end(), b.signature.index_of(*a.site));
    };
    for (const Named& x : b.bases) {
        for (const Access& there : b.fields_of(x)) {
            if (!there.site->is_pointer()) continue;
            for (const Access& back : b.fields_of(there.value)) {
                const bool returns = back.site->is_pointer() && back.site->type.pointee == there.site->structure;
                if (returns && owning(there) != owning(back))
                    add_equality(b, {back.value.term, back.value.text, {}, 2}, x);
            }
        }
    }
}

}  // namespace

void add_heap_atoms(ScopeBuilder& b) {
    const Named null{b.terms.null(), "null"};
    for (std::size_t first = 0; first < b.pointers.size(); ++first) {
        const Named& x = b.pointers[first];
        add_equality(b, x, null);
        for (std::size_t second = 0; second < first; ++second) {
            if (may_alias(x, b.pointers[second]) && is_worth_comparing(b, first, second))
                add_equality(b, x, b.pointers[second]);
        }
        if (b.is_of_interest(x)) add_status(b, x);
    }
    for (const Forest& forest : b.system.ghost.forests) {
        if (b.scope.location < 0) {
            b.add_rule(b.terms.implies(forest.linked(b.now, b.signature.n), is_live(b, b.signature.n)),
                       fmt::format("if n is {}, it is live", linked_word(b, forest)));
        }
        for (const Named& x : b.pointers) {
            if (b.is_of_interest(x)) add_whereabouts(b, forest, x);
        }
        for (const Access& place : b.variables) add_ownership(b, forest, place);
        for (const Access& place : b.fields) add_ownership(b, forest, place);
        if (forest.has_ancestry()) add_ancestry(b, forest);
    }
    if (!b.system.ghost.forests.empty()) add_back_links(b);
}

void add_pair_atoms(ScopeBuilder& b) {
    const Named n = b.bases.back();
    const Named m{b.signature.m, "m", n.type, 1};
    add_equality(b, n, m);
    for (const auto& [x, y] : {std::pair(n, m), std::pair(m, n)}) {
        add_status(b, x);
        for (const Forest& forest : b.system.ghost.forests) {
            add_whereabouts(b, forest, x);
            add_reach(b, forest, x, y);
        }
        const std::vector<Access> others = b.fields_of(y);
        auto same = others.begin();
        for (const Access& field : b.fields_of(x)) {
            const Named& value = field.value;
            const Named& twin = (same++)->value;
            const Sort sort = b.terms[value.term].sort;
            if (sort == Sort::Address) {
                add_equality(b, value, y);
                add_equality(b, value, twin);
                add_equality(b, value, {b.terms.null(), "null"});
                b.add_is(value, value.mark, "marked");
            } else if (b.lexicon.survey.steers[field.site->value] && sort == Sort::Int) {
                b.add(b.terms.less(value.term, twin.term), value.text + " < " + twin.text,
                      value.text + " >= " + twin.text, 2);
            } else if (b.lexicon.survey.steers[field.site->value]) {
                b.add_is(value, value.term, "set");
            }
        }
    }
}

}  // namespace smr::prover
