#include "verifier/prove/ghost/counters.h"

#include <fmt/format.h>

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {
namespace {

bool leaves_garbage(const Model& model, int structure) {
    return std::any_of(model.code.begin(), model.code.end(), [&](const ir::Instruction& each) {
        const auto* allocation = std::get_if<ir::New>(&each.action);
        return allocation != nullptr && allocation->structure == structure && !allocation->zeroed;
    });
}

}  // namespace

Counters::Counters(const GhostContext& context, const Ownership& ownership, const Kinds& kinds)
    : GhostState(context), ownership_(ownership), kinds_(kinds) {
    for (const int site : plan.counters) {
        smt::Function place = terms.functions()[signature.sites[site].value];
        const int total = terms.declare({"ghost.total", place.domain, Sort::Int, 0, place.length});
        place.domain.insert(place.domain.begin(), Sort::Thread);
        counters_[site] = {terms.declare({"ghost.share", place.domain, Sort::Int, 0, place.length}), total};
        if (!plan.is_split(site)) continue;
        counters_[site].split = terms.declare({"ghost.split", {Sort::Address}});
        counters_[site].deferred = terms.declare({"ghost.deferred", {Sort::Address}, Sort::Int});
    }
}

Formula Counters::units_in(Term count) const { return (Formula(terms, count) >= 0).select(count, terms.number(0)); }

Formula Counters::share(const Store& store, int site, Term thread, Arguments args) const {
    args.insert(args.begin(), thread);
    return store(counters_.at(site).share, args);
}

// Only this and `shift` change a single share. With `on_allocate`, which zeroes all shares of an address and their
// total, it is why the axioms hold.
void Counters::add_share(Store& store, int site, const Arguments& args, Term thread, Term amount) const {
    const Shares& shares = counters_.at(site);
    const Formula old = share(store, site, thread, args);
    const Formula now = units_in(old + amount);
    store.write(shares.total, args, store(shares.total, args) - old + now);
    Arguments own = args;
    own.insert(own.begin(), thread);
    store.write(shares.share, own, now);
}

void Counters::on_allocate(Store& store, Term address, int /*structure*/, Term /*thread*/) const {
    for (const auto& [site, shares] : counters_) {
        if (!signature.sites[site].is_field()) continue;
        store.clear(shares.share, {signature.any_thread[0], address});
        store.clear(shares.total, {address});
    }
}

void Counters::on_free(Store& store, Term address) const {
    for (const auto& [site, shares] : counters_) {
        for (const int function : {shares.split, shares.deferred}) {
            if (function >= 0) store.clear(function, {address});
        }
    }
}

Formula Counters::total(const Store& store, int site, Term x) const { return store(counters_.at(site).total, {x}); }

void Counters::shift(Store& store, int site, Term x, Term thread, Term amount) const {
    store.write(counters_.at(site).share, {thread, x}, share(store, site, thread, {x}) + amount);
}

Formula Counters::is_split(const Store& store, int site, Term x) const { return store(counters_.at(site).split, {x}); }

Formula Counters::deferred(const Store& store, int site, Term x) const {
    return is_split(store, site, x).select(store(counters_.at(site).deferred, {x}), terms.number(0));
}

void Counters::defer(Store& store, int site, Term x, Term units, Term thread, Term condition) const {
    if (condition == kFalse) return;
    add_share(store, site, {x}, thread,
              store.of(condition).select(store.of(units) - deferred(store, site, x), terms.number(0)));
    store.write(counters_.at(site).split, {x}, kTrue, condition);
    store.write(counters_.at(site).deferred, {x}, units, condition);
}

/// A write to a counter that may be split.
void Counters::settle(Store& store, const SharedWrite& write) const {
    const Term x = write.args[0];
    const smt::Node& value = terms[write.after];
    const bool is_sum = (value.op == smt::Op::Add || value.op == smt::Op::Subtract) && value.args[0] == write.before;
    const Formula operand = is_sum ? store.of(value.args[1]) : store.of(write.after) - write.before;
    Formula amount = is_sum && value.op == smt::Op::Subtract ? store.of(terms.number(0)) - operand : operand;
    if (!terms.is_constant(amount) && !terms.is_constant(write.after)) {
        const Formula settles = ownership_.main().owned_by(store, x, write.thread);
        amount = settles.select(amount - deferred(store, write.site, x), amount);
        store.write(counters_.at(write.site).split, {x}, kFalse, settles);
    }
    add_share(store, write.site, write.args, write.thread, amount);
}

void Counters::on_write(Store& store, const SharedWrite& write) const {
    if (!counters_.contains(write.site)) return;
    if (plan.is_split(write.site)) {
        settle(store, write);
    } else {
        add_share(store, write.site, write.args, write.thread, units_in(write.after) - units_in(write.before));
    }
}

void Counters::on_relink(Store& store, const Relinking& change, Term thread) const {
    const Term a = signature.any_address[0];
    for (const auto& [site, shares] : counters_) {
        if (!plan.counts_links || !signature.sites[site].is_field()) continue;
        const Formula amount = change.joins.select(terms.number(-1), change.leaves.as_number());
        add_share(store, site, {a}, thread,
                  kinds_.is_a(store, a, signature.sites[site].structure).select(amount, terms.number(0)));
    }
}

void Counters::add_axioms(std::vector<Term>& axioms) const {
    const Store now(terms, signature);
    for (const auto& [index, shares] : counters_) {
        const Site& site = signature.sites[index];
        Arguments args;
        if (site.is_field()) args.push_back(signature.n);
        if (site.indexed) args.push_back(signature.i);
        const Formula own = share(now, index, signature.self, args);
        const Formula second =
            now.of(signature.u).equals(signature.self).select(terms.number(0), share(now, index, signature.u, args));
        axioms.push_back(own >= 0 && second >= 0 && own + second <= now(shares.total, args));
    }
}

void Counters::add_split(ScopeBuilder& b, const Access& place) const {
    const int site = signature.index_of(*place.site);
    const Named& x = place.value;
    const Formula split = is_split(b.now, site, place.args[0]);
    b.add_is(x, split, "split");
    if (b.is_everywhere() && place.args[0] == signature.n) {
        b.add_rule(split.implies(!(b(x) > 0)), fmt::format("while {} is split, it is not positive", x.text));
        b.add_rule(ownership_.main().linked(b.now, signature.n).implies(split),
                   fmt::format("if n is linked, {} is split", x.text));
    }
    const Formula units = b.now(counters_.at(site).deferred, place.args);
    if (x.cost == 0) b.add_rule(split && !units.is_set(), x.text + " is split, with no units deferred", 0);
    for (const Access& number : b.numbers) {
        if (!number.site->is_local() || x.cost > 0 ||
            !b.survey.numbers.are_alike(number.site->value, place.site->value))
            continue;
        for (std::int64_t rest = -kMostUnitsOfAThread; rest <= kMostUnitsOfAThread; ++rest) {
            const std::string offset = rest == 0 ? "" : fmt::format(" {} {}", rest < 0 ? '-' : '+', std::abs(rest));
            b.add_rule(split && units.equals(b(number.value) + rest),
                       fmt::format("{}{} units of {} are deferred", number.value.text, offset, x.text), 0);
        }
    }
}

void Counters::add_counter(ScopeBuilder& b, const Access& place) const {
    const int site = signature.index_of(*place.site);
    const Named& x = place.value;
    const Formula own = share(b.now, site, signature.self, place.args);
    const auto add_least = [&](Term holds, const std::string& amount, int cost) {
        b.add(holds, fmt::format("this thread accounts for {} or more of {}", amount, x.text),
              fmt::format("this thread accounts for less than {} of {}", amount, x.text), x.cost + cost);
    };
    for (const int units : {1, 2}) add_least(own > units - 1, std::to_string(units), 0);
    // A thread may keep count of its own share, as by its depth of nesting.
    for (const Access& tally : b.numbers) {
        if (!tally.site->is_local() || tally.value.cost > 0 || !b.survey.is_tally(*tally.site)) continue;
        add_least(b(tally.value) <= own, tally.value.text, 0);
        add_least(b(tally.value) < own, tally.value.text + " + 1", 1);
        add_least(b(tally.value) <= own + 1, tally.value.text + " - 1", 1);
    }
    const bool is_field = place.site->is_field();
    // What malloc left in a counter belongs to the thread that is about to overwrite it.
    if (is_field && leaves_garbage(model, place.site->structure)) {
        b.add(units_in(x.term) <= own, "this thread accounts for all of " + x.text,
              "this thread does not account for all of " + x.text, x.cost);
    }
    if (plan.is_split(site)) add_split(b, place);
    if (!b.is_everywhere() || (is_field && place.args[0] != signature.n)) return;
    const Formula applies = is_field ? kinds_.exists_as(b.now, signature.n, place.site->structure) : b.now.of(kTrue);
    Formula covered = b.now(counters_.at(site).total, place.args);
    const bool with_link = is_field && plan.counts_links;
    if (with_link) covered = covered + ownership_.main().linked(b.now, signature.n).as_number();
    const bool is_whole = !plan.is_split(site);
    b.add_rule(applies.implies(covered <= (is_whole ? units_in(x.term) : b(x) + deferred(b.now, site, signature.n))),
               fmt::format("{}{} is at least what all threads account for{}", x.text,
                           is_whole ? "" : " with its deferred units", with_link ? ", plus 1 if n is linked" : ""));
}

void Counters::add_predicates(ScopeBuilder& b) const {
    for (const Access& place : b.numbers) {
        if (counters_.contains(signature.index_of(*place.site))) add_counter(b, place);
    }
}

}  // namespace smr::prover
