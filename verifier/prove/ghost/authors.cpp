#include "verifier/prove/ghost/authors.h"

#include <algorithm>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

Authors::Authors(const GhostContext& context)
    : GhostState(context),
      maker_(terms.declare({"ghost.maker", {Sort::Address}, Sort::Thread})),
      threads_keep_pointers_(std::any_of(
          model.program.locals.begin(), model.program.locals.end(),
          [](const ir::Variable& local) { return local.per_thread && local.type.kind == ir::Kind::Pointer; })) {
    if (plan.displacements) displacer_ = terms.declare({"ghost.displacer", {Sort::Address}, Sort::Thread});
    for (const int site : plan.signatures) {
        const smt::Function place = terms.functions()[signature.sites[site].value];
        writers_[site] = terms.declare({"ghost.writer", place.domain, Sort::Thread, 0, place.length});
    }
    for (const int site : plan.dispensers) tickets_[site] = terms.declare({"ghost.ticket", {Sort::Thread}, Sort::Int});
}

void Authors::on_allocate(Store& store, Term address, int /*structure*/, Term thread) const {
    store.write(maker_, {address}, thread);
}

void Authors::on_free(Store& store, Term address) const {
    store.clear(maker_, {address});
    if (displacer_ >= 0) store.clear(displacer_, {address});
    for (const auto& [site, writer] : writers_) {
        if (signature.sites[site].is_field()) store.clear(writer, {address});
    }
}

void Authors::on_write(Store& store, const SharedWrite& write) const {
    const Site& site = signature.sites[write.site];
    if (site.is_pointer()) {
        const auto is_here = [&](const RootPlan& root) { return root.site == write.site; };
        if (displacer_ >= 0 && site.is_global() &&
            std::none_of(plan.forests[0].begin(), plan.forests[0].end(), is_here)) {
            store.write(displacer_, {write.before}, write.thread, !store.of(write.before).is_null());
        }
        return;
    }
    // A write that changes nothing, such as a test-and-set that fails, leaves the place to its last writer. But adding
    // nothing to a split counter may still make it whole.
    const Term changes = plan.is_split(write.site) ? kTrue : store.of(write.before).differs(write.after);
    if (const auto writer = writers_.find(write.site); writer != writers_.end()) {
        store.write(writer->second, write.args, write.thread, changes);
    }
    if (const auto ticket = tickets_.find(write.site); ticket != tickets_.end() && write.thread != signature.nobody) {
        store.write(ticket->second, {write.thread}, write.after, changes);
    }
}

void Authors::on_mark(Store& store, const SharedWrite& write) const {
    if (const auto writer = writers_.find(write.site); writer != writers_.end()) {
        store.write(writer->second, write.args, write.thread, !store.of(write.before) && write.after);
    }
}

void Authors::describe(ScopeBuilder& b, const Named& x) const {
    if (displacer_ >= 0) {
        const Formula displacer = b.now(displacer_, {x.term});
        b.add_is(x, displacer.equals(signature.self), "what this thread replaced in a global");
        b.add_is(x, displacer.differs(signature.nobody), "what some thread replaced in a global");
    }
    if (threads_keep_pointers_ || b.detail.authors) {
        b.add_is(x, b.now(maker_, {x.term}).equals(signature.self), "allocated by this thread");
    }
}

void Authors::add_last_writer(ScopeBuilder& b, const Access& place, bool is_near) const {
    const auto writer = writers_.find(signature.index_of(*place.site));
    if (writer == writers_.end()) return;
    const Named& x = place.value;
    const Formula by_this_thread = b.now(writer->second, place.args).equals(signature.self);
    if (x.type.kind == ir::Kind::Lock) {
        Atom* const held = b.add_is(x, by_this_thread && b(x).is_set(), "held by this thread");
        if (held != nullptr && place.args.empty()) held->global_lock = b(x).is_set();
        if (held != nullptr && place.site->is_field()) held->use = Atom::Use::Positive;
    } else if (x.type.kind == ir::Kind::Bool) {
        b.add_is(x, by_this_thread && x.term, "set by this thread");
        if (b.detail.rich) b.add_is(x, by_this_thread && !b(x), "cleared by this thread", 1);
    } else if (is_near && x.type.kind == ir::Kind::Pointer) {
        b.add_is(x, by_this_thread && x.mark, "marked by this thread", 1);
    } else if (is_near && !b.survey.is_clock(*place.site)) {
        b.add_is(x, by_this_thread, "last written by this thread");
    }
}

/// No two threads hold the same ticket, so at most one has the ticket that is being served.
void Authors::add_tickets(ScopeBuilder& b, const Site& dispenser, int tickets) const {
    const Formula own = b.now(tickets, {signature.self});
    for (const Access& place : b.numbers) {
        if (place.site == &dispenser || !b.survey.numbers.are_alike(place.site->value, dispenser.value)) continue;
        b.add_is(place.value, (b(place.value) + 1).equals(own) && own > 0,
                 "this thread's ticket from " + dispenser.label, -1);
    }
    if (!b.is_everywhere()) return;
    b.add_rule(own <= b.now(dispenser.value, {}), "every ticket is below " + dispenser.label);
    b.add_rule((own > 0 && own.equals(b.now(tickets, {signature.u}))).implies(terms.equal(signature.u, signature.self)),
               "no two threads have the same ticket from " + dispenser.label);
}

void Authors::add_predicates(ScopeBuilder& b) const {
    for (const Access& place : b.tested) add_last_writer(b, place, true);
    for (const Access& place : b.tested_further) add_last_writer(b, place, false);
    for (const auto& [site, tickets] : tickets_) add_tickets(b, signature.sites[site], tickets);
}

}  // namespace smr::prover
