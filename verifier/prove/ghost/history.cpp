#include "verifier/prove/ghost/history.h"

#include <fmt/format.h>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

History::History(const GhostContext& context, const Ownership& ownership, const Counters& counters)
    : GhostState(context), ownership_(ownership), counters_(counters) {
    const auto declare = [&](const char* name) { return terms.declare({name, {Sort::Thread, Sort::Address}}); };
    for (int index = 0; index < std::ssize(model.spec.automata); ++index) {
        const automata::Guarantee set = reliable_set(model, index);
        if (model.subject != Subject::Implementation &&
            automata::has_sections(model.spec, model.spec.automata[index], set))
            protections_[index] = set;
    }
    const auto frees = [](const ir::Instruction& each) { return std::holds_alternative<ir::Free>(each.action); };
    if (protections_.empty() && plan.sections.empty() && model.subject == Subject::Structure &&
        std::any_of(model.code.begin(), model.code.end(), frees)) {
        std::copy_if(plan.counters.begin(), plan.counters.end(), std::back_inserter(reader_counts_),
                     [&](int site) { return signature.sites[site].is_global() && !signature.sites[site].indexed; });
    }
    for (const int automaton : plan.sections) {
        if (const auto section = section_of(model, automaton))
            by_section_.emplace_back(*section, declare("ghost.section"));
    }
    if (plan.sections.empty() && (!protections_.empty() || counts_readers())) in_section_ = declare("ghost.had");
    if (plan.traversals) in_traversal_ = declare("ghost.passed");
    for (const Forest& forest : ownership.forests) {
        if (plan.layer_sections && in_section_ >= 0 && &forest != &ownership.main())
            layers_.push_back({&forest, declare("ghost.left"), terms.declare({"ghost.entered", {Sort::Address}})});
    }
}

Formula History::is_counted(const Store& store, Term thread) const {
    Formula counted = store.of(kFalse);
    for (const int site : reader_counts_) counted = counted || counters_.share(store, site, thread, {}) > 0;
    return counted;
}

/// Whether a section of the thread keeps x from being freed.
Formula History::is_protected(const Store& store, Term thread, Term x) const {
    Formula kept = is_counted(store, thread) && store(signature.used, {x});
    for (const auto& [automaton, safe] : protections_) {
        kept = kept || is_guaranteed(model, signature, store, automaton, safe, thread, x);
    }
    return kept;
}

void History::on_free(Store& store, Term address) const {
    const Arguments for_all{signature.any_thread[0], address};
    for (const int function : {in_section_, in_traversal_}) {
        if (function >= 0) store.clear(function, for_all);
    }
    for (const auto& [section, function] : by_section_) store.clear(function, for_all);
    for (const Layer& layer : layers_) {
        store.clear(layer.left, for_all);
        store.clear(layer.entered, {address});
    }
}

void History::on_read(Store& store, const Site& site, Term thread) const {
    if (in_traversal_ >= 0 && site.is_global() && site.is_pointer()) {
        store.clear(in_traversal_, {thread, signature.any_address[0]});
    }
}

void History::on_write(Store& store, const SharedWrite& write) const {
    if (std::count(reader_counts_.begin(), reader_counts_.end(), write.site) == 0) return;
    store.write(in_section_, {write.thread, signature.any_address[0]}, kFalse, !is_counted(store, write.thread));
}

void History::on_event(Store& store, const SymbolicEvent& event) const {
    if (event.event == automata::kFreeEvent) return;
    const Arguments everything{event.thread, signature.any_address[0]};
    const bool ends = std::any_of(protections_.begin(), protections_.end(), [&](const auto& protection) {
        return automata::gives_up(model.spec.automata[protection.first], protection.second, event.event);
    });
    for (const int function : {in_section_, in_traversal_}) {
        if (function >= 0 && ends) store.clear(function, everything);
    }
    for (const Layer& layer : layers_) {
        if (ends) store.clear(layer.left, everything);
    }
    for (const auto& [section, function] : by_section_) {
        if (std::count(section.closers.begin(), section.closers.end(), event.event) > 0)
            store.clear(function, everything);
    }
}

void History::on_relink(Store& store, const Relinking& change, Term thread) const {
    const Term t = signature.any_thread[0];
    const Term a = signature.any_address[0];
    for (const int function : {in_section_, in_traversal_}) {
        if (function < 0) continue;
        store.write(function, {t, a}, kTrue, change.leaves && (in_section_ < 0 ? kTrue : is_protected(store, t, a)));
    }
    for (const auto& [layer, left, entered] : layers_) {
        const Formula was = thread == signature.nobody ? store.of(kFalse) : layer->linked(Store(terms, signature), a);
        const Formula is = layer->linked(store, a);
        if (Term(was) == Term(is)) continue;
        store.write(left, {t, a}, kTrue, was && !is && is_protected(store, t, a));
        store.write(entered, {a}, kTrue, is);
    }
    for (const auto& [section, function] : by_section_) {
        store.write(function, {t, a}, kTrue,
                    change.leaves && is_open(model, signature, store, section, t, terms.null()));
    }
}

/// What a thread may come upon in the present `span`, given what was unlinked during it.
void History::add_span(ScopeBuilder& b, int unlinked, const std::string& span, bool of_others) const {
    const auto was_unlinked = [&](Term x) { return b.now(unlinked, {signature.self, x}); };
    const auto visible = [&](Term x) {
        Formula is_visible = was_unlinked(x) || ownership_.linked(b.now, x);
        for (const auto& [automaton, set] : protections_) {
            if (b.survey.automata[automaton].watched)
                is_visible = is_visible || is_noticed(model, signature, b.now, automaton, x);
        }
        return is_visible;
    };
    const std::string words = "linked now or earlier in this " + span;
    for (const Named& x : b.pointers) {
        if (b.layer_of(x) == nullptr) b.add_status(x, visible(x.term), words);
    }
    const Named& n = b.any_node();
    b.add_is(n, was_unlinked(n.term), "unlinked during this " + span);
    // A thread that holds a node's lock validates it by reaching it in a traversal that began afterwards.
    for (const Named& x : unlinked == in_traversal_ ? b.bases : std::vector<Named>())
        b.add_is(x, was_unlinked(x.term), "unlinked during this " + span);
    for (const Access& link : b.is_everywhere() ? b.fields_of(n) : std::vector<Access>()) {
        if (!link.site->is_pointer() || b.layer_of(link.value) != nullptr) continue;
        b.add_rule(was_unlinked(n.term).implies(b(link.value).is_null() || visible(link.value.term)),
                   fmt::format("if n was unlinked during this {}, {} is null or {}", span, link.value.text, words));
    }
    for (const Named& x : of_others ? b.bases : std::vector<Named>()) {
        b.add_is(x, b.now(unlinked, {signature.u, x.term}), "unlinked during u's " + span, 1);
    }
}

/// What a thread may come upon in its section, it can make safe for longer by naming it in a call.
void History::add_reservations(ScopeBuilder& b) const {
    const Term n = signature.n;
    for (int index = 0; index < std::ssize(model.spec.automata) && !b.is_everywhere(); ++index) {
        const std::optional<automata::Guarantee>& set = b.survey.automata[index].reservable;
        if (!set || !b.survey.automata[index].matters) continue;
        const Formula state = b.now(signature.automata[index], {signature.self, n});
        const Formula is_late = b.now(in_section_, {signature.self, n}) && b.now(signature.retired, {n});
        b.add_rule(state.in(set->unretired) && is_late.implies(state.in(set->retired)),
                   fmt::format("{} can take on all that is live or was unlinked during this section",
                               model.spec.automata[index].name));
    }
}

void History::add_predicates(ScopeBuilder& b) const {
    const auto add_protection = [&](int unlinked, const std::string& span) {
        const auto matters = [&](const auto& protection) { return b.survey.automata[protection.first].matters; };
        if (!b.is_everywhere() || !(counts_readers() || std::any_of(protections_.begin(), protections_.end(), matters)))
            return;
        b.add_rule(
            b.now(unlinked, {signature.self, signature.n}).implies(is_protected(b.now, signature.self, signature.n)),
            "if n was unlinked during this " + span + ", it is kept safe");
    };
    if (in_section_ >= 0) {
        add_span(b, in_section_, "section", b.relates_threads());
        add_protection(in_section_, "section");
        add_reservations(b);
        for (const Layer& layer : layers_) add_layer(b, layer);
    }
    for (const auto& [section, unlinked] : by_section_) {
        const std::string span = "section of " + model.spec.automata[section.automaton].name;
        add_span(b, unlinked, span, b.relates_threads());
        add_protection(unlinked, span);
        b.add_is({kFalse, "this thread"}, is_open(model, signature, b.now, section, signature.self, terms.null()),
                 "in a " + span);
    }
    if (in_traversal_ >= 0) add_span(b, in_traversal_, "traversal", false);
}

}  // namespace smr::prover
