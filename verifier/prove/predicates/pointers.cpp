// Predicates on pointers: which are equal, which are allocated, and which are in the program's sets.
#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {
namespace {

void add_status(ScopeBuilder& b, const Named& x) {
    // Samples seldom show a node that is handed over, so they bear out that what is kept safe is live.
    const int doubt = b.system.model.subject == Subject::Structure && !b.system.ghost.plan.handovers.empty() ? 2 : 0;
    b.add_is(x, b.now(b.signature.used, {x.term}), "allocated", 1 + doubt);
    b.add_is(x, b.now(b.signature.retired, {x.term}), "retired", 1);
    b.add_status(x, b.is_live(x.term), "live", doubt);
    b.add_is(x, x.mark, "marked");
    for (const Site* set : b.sets) {
        if (may_alias(x, {kFalse, "", set->type}))
            b.add_is(x, b.now(set->value, {b.signature.self, x.term}), "in " + set->label);
    }
    b.system.ghost.each(&GhostState::describe, b, x);
}

/// For two of the pointers, of which the second comes earlier.
bool is_worth_comparing(const ScopeBuilder& b, std::size_t first, std::size_t second) {
    if (b.detail.rich || first < b.bases.size() || first + b.selections.size() >= b.pointers.size()) return true;
    const smt::Node& field = b.terms[b.pointers[first].term];
    const bool is_structure = b.system.model.subject != Subject::Implementation;
    if (second >= b.bases.size()) {
        // That no other node has the same successor, or that the end of a new chain has.
        return is_structure && (b.detail.threads || b.system.ghost.plan.unnamed_ends) &&
               field.args[0] == b.signature.n && b.terms[b.pointers[second].term].value == field.value;
    }
    if (is_structure || b.system.ghost.ownership == nullptr) return true;
    // Samples have one record for each of their few threads, so they bear out much that is false of longer lists.
    const auto is_own = [&](Term x) { return !b.terms[x].args.empty() && b.terms[x].args[0] == b.signature.self; };
    const Term other = b.pointers[second].term;
    // Under a lock, a new record is linked to a root's target with no copy in a local.
    const bool is_registering = !b.is_everywhere() && std::ranges::any_of(b.signature.sites, [](const Site& site) {
        return site.type.kind == ir::Kind::Lock;
    });
    return !b.system.ghost.ownership->main().has_link(b.survey.site_of[field.value]) ||
           (is_own(field.args[0]) &&
            (is_own(other) || (is_registering && b.terms[other].op == smt::Op::Apply && b.terms[other].args.empty())));
}

}  // namespace

void add_pointer_predicates(ScopeBuilder& b) {
    for (std::size_t first = 0; first < b.pointers.size(); ++first) {
        const Named& x = b.pointers[first];
        b.add_equality(x, {b.terms.null(), "null"});
        for (std::size_t second = 0; second < first; ++second) {
            if (may_alias(x, b.pointers[second]) && is_worth_comparing(b, first, second))
                b.add_equality(x, b.pointers[second]);
        }
        if (b.is_of_interest(x)) add_status(b, x);
    }
}

void add_pair_predicates(ScopeBuilder& b) {
    const Ownership& ownership = *b.system.ghost.ownership;
    const Named n = b.any_node();
    const Named m{b.signature.m, "m", n.type, 1};
    b.add_equality(n, m);
    for (const auto& [x, y] : {std::pair(n, m), std::pair(m, n)}) {
        add_status(b, x);
        for (const Forest& forest : ownership.forests) ownership.add_reach(b, forest, x, y);
        const std::vector<Access> others = b.fields_of(y);
        auto same = others.begin();
        for (const Access& field : b.fields_of(x)) {
            const Named& value = field.value;
            const Named& twin = (same++)->value;
            const Sort sort = b.terms[value.term].sort;
            if (sort == Sort::Address) {
                b.add_equality(value, y);
                b.add_equality(value, twin);
                b.add_equality(value, {b.terms.null(), "null"});
                b.add_is(value, value.mark, "marked");
            } else if (b.survey.steers[field.site->value] && sort == Sort::Int) {
                b.add(b(value) < twin.term, value.text + " < " + twin.text, value.text + " >= " + twin.text, 2);
            } else if (b.survey.steers[field.site->value]) {
                b.add_is(value, value.term, "set");
            }
        }
    }
}

}  // namespace smr::prover
