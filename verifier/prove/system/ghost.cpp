#include "verifier/prove/system/ghost.h"

#include <algorithm>

namespace smr::prover {
namespace {

Arguments with_thread(Term thread, Arguments args) {
    args.insert(args.begin(), thread);
    return args;
}

}  // namespace

Ghost::Ghost(const Model& model, Terms& terms, const Signature& signature, GhostPlan chosen)
    : plan(std::move(chosen)), model_(model), terms_(terms), signature_(signature) {
    if (plan.forests.empty()) return;
    for (const ForestPlan& forest : plan.forests) {
        const std::vector<int> kept = forests.empty() ? plan.private_links : std::vector<int>();
        forests.emplace_back(terms, signature, forest, kept, plan.ancestry, model.subject == Subject::Implementation);
    }
    fresh = terms.declare({"ghost.fresh", {Sort::Address}});
    const int roots = static_cast<int>(plan.forests[0].size());
    if (roots > 1) origin = terms.declare({"ghost.origin", {Sort::Address}, Sort::State, 1 + roots});
    const int structs = static_cast<int>(model.program.structs.size());
    if (structs > 1) kind = terms.declare({"ghost.kind", {Sort::Address}, Sort::State, 1 + structs});
    const auto keeps_pointer = [](const ir::Variable& v) { return v.per_thread && v.type.kind == ir::Kind::Pointer; };
    if (std::any_of(model.program.locals.begin(), model.program.locals.end(), keeps_pointer)) {
        maker = terms.declare({"ghost.maker", {Sort::Address}, Sort::Thread});
    }
    for (int index = 0; index < static_cast<int>(model.spec.automata.size()); ++index) {
        const automata::Automaton& automaton = model.spec.automata[index];
        if (model.subject != Subject::Implementation && automata::has_sections(model.spec, automaton)) {
            sections_[index] = automata::safe_set(automaton);
        }
    }
    const auto frees = [](const ir::Instruction& each) { return std::holds_alternative<ir::Free>(each.action); };
    if (sections_.empty() && model.subject == Subject::Structure &&
        std::any_of(model.code.begin(), model.code.end(), frees)) {
        std::copy_if(plan.counters.begin(), plan.counters.end(), std::back_inserter(gates), [&](int site) {
            return signature.sites[site].storage == ir::Storage::Global && !signature.sites[site].indexed;
        });
    }
    if (plan.displacements) displacer = terms.declare({"ghost.displacer", {Sort::Address}, Sort::Thread});
    if (!sections_.empty() || !gates.empty()) had = terms.declare({"ghost.had", {Sort::Thread, Sort::Address}});
    if (plan.traversals) passed = terms.declare({"ghost.passed", {Sort::Thread, Sort::Address}});
    for (const int site : plan.signatures) {
        const smt::Function place = terms.functions()[signature.sites[site].value];
        writers[site] = terms.declare({"ghost.writer", place.domain, Sort::Thread, 0, place.length});
    }
    for (const int site : plan.dispensers) tickets[site] = terms.declare({"ghost.ticket", {Sort::Thread}, Sort::Int});
    for (const int site : plan.counters) {
        smt::Function place = terms.functions()[signature.sites[site].value];
        const int total = terms.declare({"ghost.total", place.domain, Sort::Int, 0, place.length});
        place.domain.insert(place.domain.begin(), Sort::Thread);
        counters[site] = {terms.declare({"ghost.share", place.domain, Sort::Int, 0, place.length}), total};
    }
}

void Ghost::allocate(Store& store, Term address, int structure, Term thread) const {
    if (forests.empty()) return;
    for (const Forest& forest : forests) forest.allocate(store, address, thread);
    store.write(fresh, {address}, kTrue);
    if (kind >= 0) store.write(kind, {address}, terms_.constant(Sort::State, 1 + signature_.family_of(structure)));
    if (maker >= 0) store.write(maker, {address}, thread);
    for (const auto& [site, shares] : counters) {
        if (signature_.sites[site].storage != ir::Storage::Field) continue;
        store.clear(shares.share, {signature_.any_thread[0], address});
        store.clear(shares.total, {address});
    }
}

void Ghost::release(Store& store, Term address) const {
    for (const Forest& forest : forests) forest.release(store, address);
    for (const int function : {fresh, origin, kind, maker, displacer}) {
        if (function >= 0) store.clear(function, {address});
    }
    for (const int function : {had, passed}) {
        if (function >= 0) store.clear(function, {signature_.any_thread[0], address});
    }
    for (const auto& [site, writer] : writers) {
        if (signature_.sites[site].storage == ir::Storage::Field) store.clear(writer, {address});
    }
}

Term Ghost::units_in(Term count) const {
    return terms_.ite(terms_.less(count, terms_.number(0)), terms_.number(0), count);
}

// The one place that changes a single share. With `allocate`, which zeroes all shares of an address and their total, it
// is why the axioms hold.
void Ghost::add_share(Store& store, const Shares& shares, const Arguments& args, Term thread, Term amount) const {
    const Term old = store.read(shares.share, with_thread(thread, args));
    const Term now = units_in(terms_.arithmetic(smt::Op::Add, old, amount));
    const Term others = terms_.arithmetic(smt::Op::Subtract, store.read(shares.total, args), old);
    store.write(shares.total, args, terms_.arithmetic(smt::Op::Add, others, now));
    store.write(shares.share, with_thread(thread, args), now);
}

void Ghost::write(Store& store, const Site& site, const Arguments& args, Term before, Term thread,
                  const Arguments& nearby) const {
    const int index = signature_.index_of(site);
    if (site.is_pointer()) {
        const auto is_here = [&](const RootPlan& root) { return root.site == index; };
        if (displacer >= 0 && site.storage == ir::Storage::Global &&
            std::none_of(plan.forests[0].begin(), plan.forests[0].end(), is_here)) {
            store.write(displacer, {before}, thread, terms_.no(terms_.is_null(before)));
        }
        const Arguments ends = plan.ancestry && plan.long_chains ? nearby : Arguments();
        for (const Forest& forest : forests) forest.write(store, index, args, before, thread, ends);
        return;
    }
    if (const auto writer = writers.find(index); writer != writers.end()) {
        // A write that changes nothing, such as a test-and-set that fails, leaves the place to its last writer.
        store.write(writer->second, args, thread, terms_.differ(before, store.read(site.value, args)));
    }
    if (const auto ticket = tickets.find(index); ticket != tickets.end() && thread != signature_.nobody) {
        const Term now = store.read(site.value, args);
        store.write(ticket->second, {thread}, now, terms_.differ(before, now));
    }
    if (const auto counter = counters.find(index); counter != counters.end()) {
        const Term amount =
            terms_.arithmetic(smt::Op::Subtract, units_in(store.read(site.value, args)), units_in(before));
        add_share(store, counter->second, args, thread, amount);
    }
    if (std::count(gates.begin(), gates.end(), index) > 0) {
        store.write(had, {thread, signature_.any_address[0]}, kFalse, terms_.no(is_counted(store, thread)));
    }
}

void Ghost::read(Store& store, const Site& site, Term thread) const {
    if (passed >= 0 && site.storage == ir::Storage::Global && site.is_pointer())
        store.clear(passed, {thread, signature_.any_address[0]});
}

void Ghost::set_mark(Store& store, const Site& site, const Arguments& args, Term sets, Term thread) const {
    const auto writer = writers.find(signature_.index_of(site));
    if (writer != writers.end()) store.write(writer->second, args, thread, sets);
}

void Ghost::observe(Store& store, int event, Term thread) const {
    const bool ends = std::any_of(sections_.begin(), sections_.end(), [&](const auto& section) {
        return automata::gives_up(model_.spec.automata[section.first], section.second, event);
    });
    for (const int function : {had, passed}) {
        if (function >= 0 && ends && event != automata::kFreeEvent)
            store.clear(function, {thread, signature_.any_address[0]});
    }
}

void Ghost::settle(Store& store, Term thread) const {
    const Store start(terms_, signature_);
    const Term a = signature_.any_address[0];
    const bool is_init = thread == signature_.nobody;
    Arguments was;
    Arguments is;
    for (const Forest& forest : forests) {
        was.push_back(is_init ? kFalse : forest.linked(start, a));
        is.push_back(forest.linked(store, a));
    }
    if (was == is) return;
    const Term joins = terms_.all({terms_.no(terms_.any(was)), terms_.any(is)});
    const Term leaves = terms_.all({terms_.any(was), terms_.no(terms_.any(is))});
    store.write(fresh, {a}, kFalse, terms_.any(is));
    if (origin >= 0) store.write(origin, {a}, store.read(forests[0].home, {a}), is[0]);
    for (const int function : {had, passed}) {
        const Term t = signature_.any_thread[0];
        if (function >= 0)
            store.write(function, {t, a}, kTrue, terms_.all({leaves, had < 0 ? kTrue : in_section(store, t, a)}));
    }
    for (const auto& [site, shares] : counters) {
        if (!plan.counts_links || signature_.sites[site].storage != ir::Storage::Field) continue;
        smt::StateSet counted(1 + model_.program.structs.size());
        counted[1 + signature_.sites[site].structure] = true;
        const Term applies = kind < 0 ? kTrue : terms_.member(store.read(kind, {a}), counted);
        const Term amount =
            terms_.ite(joins, terms_.number(-1), terms_.ite(leaves, terms_.number(1), terms_.number(0)));
        add_share(store, shares, {a}, thread, terms_.ite(applies, amount, terms_.number(0)));
    }
}

Term Ghost::within(const Store& store, int automaton, const automata::Guarantee& set, Term thread, Term x) const {
    const Term state = store.read(signature_.automata[automaton],
                                  Signature::valuation(model_.spec.automata[automaton], thread, thread, x));
    return terms_.all({store.read(signature_.used, {x}),
                       terms_.ite(store.read(signature_.retired, {x}), terms_.member(state, set.retired),
                                  terms_.member(state, set.unretired))});
}

Term Ghost::is_counted(const Store& store, Term thread) const {
    Arguments shares;
    for (const int gate : gates)
        shares.push_back(terms_.less(terms_.number(0), store.read(counters.at(gate).share, {thread})));
    return terms_.any(shares);
}

Term Ghost::in_section(const Store& store, Term thread, Term x) const {
    Arguments reasons{terms_.all({is_counted(store, thread), store.read(signature_.used, {x})})};
    for (const auto& [automaton, safe] : sections_) reasons.push_back(within(store, automaton, safe, thread, x));
    return terms_.any(reasons);
}

std::vector<Term> Ghost::axioms() const {
    std::vector<Term> facts;
    for (const auto& [index, shares] : counters) {
        const Site& site = signature_.sites[index];
        Arguments args;
        if (site.storage == ir::Storage::Field) args.push_back(signature_.n);
        if (site.indexed) args.push_back(signature_.i);
        const Term zero = terms_.number(0);
        const Term own = terms_.apply(shares.share, with_thread(signature_.self, args));
        const Term second = terms_.ite(terms_.equal(signature_.u, signature_.self), zero,
                                       terms_.apply(shares.share, with_thread(signature_.u, args)));
        const Term sum = terms_.arithmetic(smt::Op::Add, own, second);
        facts.push_back(terms_.no(terms_.any(
            {terms_.less(own, zero), terms_.less(second, zero), terms_.less(terms_.apply(shares.total, args), sum)})));
    }
    return facts;
}

}  // namespace smr::prover
