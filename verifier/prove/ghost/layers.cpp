// Predicates on the history of a further forest, such as an upper level of a skip list. A walk along it meets only what
// was in it during the thread's section, whatever the links of other nodes are.
#include <fmt/format.h>

#include "verifier/prove/ghost/history.h"
#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

Formula History::was_in(const ScopeBuilder& b, const Layer& layer, Term x) const {
    return b.now(layer.left, {signature.self, x}) || layer.forest->linked(b.now, x);
}

/// That only the last sentinel has no successor, in the layer or in the main forest.
void History::add_sentinel_rules(ScopeBuilder& b, const Layer& layer, const Access& link) const {
    const Term n = signature.n;
    const bool is_own = b.layer_of(link.value) == layer.forest;
    if (!is_own && !ownership_.main().has_link(signature.index_of(*link.site))) return;
    const Formula applies =
        is_own ? b.now(layer.entered, {n}) : b.now(signature.used, {n}) && !b.now(ownership_.fresh, {n});
    for (const Access& key : b.fields_of(b.any_node())) {
        if (!b.survey.is_key(*key.site)) continue;
        b.add_rule(
            (applies && b(key.value) < terms.number(ir::kMaxVal)).implies(!b(link.value).is_null()),
            fmt::format("if n is or was {} and {} < MAX_VAL, {} != null",
                        is_own ? ownership_.linked_word(*layer.forest) : "linked", key.value.text, link.value.text));
    }
}

void History::add_layer_rules(ScopeBuilder& b, const Layer& layer) const {
    const Term n = signature.n;
    const std::string linked = ownership_.linked_word(*layer.forest);
    const std::string words = linked + " now or earlier in this section";
    const std::string past = "if n has ceased to be " + linked + " in this section";
    const Formula is_in = layer.forest->linked(b.now, n);
    const Formula has_left = b.now(layer.left, {signature.self, n});
    const Formula has_entered = b.now(layer.entered, {n});
    const Formula is_in_main = ownership_.main().linked(b.now, n);
    b.add_rule(is_in.implies(is_in_main),
               fmt::format("if n is {}, it is {}", linked, ownership_.linked_word(ownership_.main())));
    b.add_rule(has_left.implies(is_in_main || b.now(in_section_, {signature.self, n})),
               past + ", it is linked now or earlier in this section");
    b.add_rule(was_in(b, layer, n).implies(has_entered), fmt::format("if n is {}, it is or was {}", words, linked));
    for (const Access& field : b.fields_of(b.any_node())) {
        const Named& x = field.value;
        const Term flag = x.type.kind == ir::Kind::Bool ? x.term : x.mark;
        if (flag != kFalse) {
            b.add_rule((has_entered && !is_in).implies(flag), fmt::format("if n is no longer {}, {} is {}", linked,
                                                                          x.text, flag == x.term ? "set" : "marked"));
        }
        if (b.survey.has_sentinel_keys) add_sentinel_rules(b, layer, field);
        if (b.layer_of(x) == layer.forest) {
            b.add_rule(has_left.implies(b(x).is_null() || was_in(b, layer, x.term)),
                       fmt::format("{}, {} is null or {}", past, x.text, words));
        }
    }
}

void History::add_layer(ScopeBuilder& b, const Layer& layer) const {
    const std::string linked = ownership_.linked_word(*layer.forest);
    for (const Named& x : b.bases)
        b.add_status(x, was_in(b, layer, x.term), linked + " now or earlier in this section");
    for (const Named& x : b.pointers) {
        // The links of a node that has left the layer often lead back into it, for a reason that is hard to state.
        if (b.layer_of(x) != layer.forest || terms.mentions(x.term, signature.n)) continue;
        if (Atom* const atom = b.add_is(x, layer.forest->linked(b.now, x.term), linked))
            atom->use = Atom::Use::Positive;
    }
    for (const Named& x : b.bases) b.add_is(x, b.now(layer.entered, {x.term}), "or was " + linked);
    b.add_is(b.any_node(), b.now(layer.left, {signature.self, signature.n}),
             "one that ceased to be " + linked + " in this section");
    if (b.is_everywhere()) add_layer_rules(b, layer);
}

}  // namespace smr::prover
