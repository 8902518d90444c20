// Atoms about flags, locks, keys, small integers and counters.
#include <fmt/format.h>

#include "verifier/prove/words/scope_builder.h"

namespace smr::prover {
namespace {

constexpr std::size_t kMostConstants = 6;

void add_comparison(ScopeBuilder& b, smt::Op op, Term x, Term y, int cost) {
    const bool equal = op == smt::Op::Equal;
    b.add(equal ? b.terms.equal(x, y) : b.terms.less(x, y), b.say(x) + (equal ? " == " : " < ") + b.say(y),
          b.say(x) + (equal ? " != " : " >= ") + b.say(y), cost);
}

Term wrote_last(ScopeBuilder& b, const Access& place) {
    const auto writer = b.system.ghost.writers.find(b.signature.index_of(*place.site));
    if (writer == b.system.ghost.writers.end()) return kFalse;
    return b.terms.equal(b.now.read(writer->second, place.args), b.signature.self);
}

void add_flag(ScopeBuilder& b, const Access& place) {
    const Named& x = place.value;
    const Term set = b.terms.differ(x.term, zero_of(b.terms, b.terms[x.term].sort));
    const std::string word = x.type.kind == ir::Kind::Lock ? "held" : "true";
    b.add_is(x, set, word);
    b.add_is(x, b.terms.all({set, wrote_last(b, place)}),
             x.type.kind == ir::Kind::Lock ? "held by this thread" : "set by this thread");
    if (b.lexicon.rich && x.type.kind == ir::Kind::Bool) {
        b.add_is(x, b.terms.all({b.terms.no(set), wrote_last(b, place)}), "cleared by this thread", 1);
    }
}

bool leaves_garbage(const Model& model, int structure) {
    return std::any_of(model.code.begin(), model.code.end(), [&](const ir::Instruction& each) {
        const auto* allocation = std::get_if<ir::New>(&each.action);
        return allocation != nullptr && allocation->structure == structure && !allocation->zeroed;
    });
}

void add_counter(ScopeBuilder& b, const Access& place, const Shares& shares) {
    const Ghost& ghost = b.system.ghost;
    const Named& x = place.value;
    Arguments own = place.args;
    own.insert(own.begin(), b.signature.self);
    for (const int units : {1, 2}) {
        b.add(b.terms.less(b.terms.number(units - 1), b.now.read(shares.share, own)),
              fmt::format("this thread accounts for {} or more of {}", units, x.text),
              fmt::format("this thread accounts for less than {} of {}", units, x.text), x.cost);
    }
    const bool is_field = place.site->storage == ir::Storage::Field;
    // What malloc left in a counter belongs to the thread that is about to overwrite it.
    if (is_field && leaves_garbage(b.system.model, place.site->structure)) {
        b.add(b.terms.no(b.terms.less(b.now.read(shares.share, own), ghost.units_in(x.term))),
              "this thread accounts for all of " + x.text, "this thread does not account for all of " + x.text, x.cost);
    }
    if (b.scope.location >= 0 || (is_field && place.args[0] != b.signature.n)) return;
    Term covered = b.now.read(shares.total, place.args);
    Term applies = kTrue;
    if (is_field) applies = b.now.read(b.signature.used, place.args);
    if (is_field && ghost.kind >= 0) {
        smt::StateSet kinds(1 + b.system.model.program.structs.size());
        kinds[1 + place.site->structure] = true;
        applies = b.terms.member(b.now.read(ghost.kind, place.args), kinds);
    }
    const bool with_link = is_field && ghost.plan.counts_links;
    if (with_link) {
        const Term link =
            b.terms.ite(ghost.forests[0].linked(b.now, place.args[0]), b.terms.number(1), b.terms.number(0));
        covered = b.terms.arithmetic(smt::Op::Add, covered, link);
    }
    const std::string text =
        x.text + " is at least what all threads account for" + (with_link ? ", plus 1 if n is linked" : "");
    b.add_rule(b.terms.implies(applies, b.terms.no(b.terms.less(ghost.units_in(x.term), covered))), text);
}

bool is_key(const ScopeBuilder& b, const Site& site) {
    return site.type.kind == ir::Kind::Data || b.lexicon.survey.numbers.of(site.value).are_keys();
}

void add_bounds(ScopeBuilder& b, const Access& place) {
    const Named& x = place.value;
    const Quantity& quantity = b.lexicon.survey.numbers.of(place.site->value);
    if (x.type.kind == ir::Kind::Data) {
        add_comparison(b, smt::Op::Less, x.term, b.terms.number(ir::kMaxVal), x.cost);
        add_comparison(b, smt::Op::Less, b.terms.number(ir::kMinVal), x.term, x.cost + 1);
        return;
    }
    std::set<std::int64_t> values = quantity.values;
    std::set<std::int64_t> limits = quantity.limits;
    if (quantity.is_computed) limits.insert(0);
    if (quantity.is_computed && b.lexicon.survey.counts_down[b.signature.index_of(*place.site)]) values.insert({0, 1});
    const std::size_t first = b.scope.atoms.size();
    for (const auto& [op, constants] : {std::pair(smt::Op::Equal, &values), std::pair(smt::Op::Less, &limits)}) {
        std::size_t count = 0;
        for (const std::int64_t constant : *constants) {
            if (count++ < kMostConstants) add_comparison(b, op, x.term, b.terms.number(constant), x.cost);
        }
    }
    // The counter that hands out seats stays low among the few threads of a sample, which would bear out any clause
    // that bounds it.
    if (quantity.has_seats && place.site->storage == ir::Storage::Global) {
        for (Atom& atom : std::span(b.scope.atoms).subspan(first)) atom.is_rule = true;
    }
    for (const Term test : quantity.tests) {
        const smt::Node& node = b.terms[b.terms.substitute(test, {{b.signature.i, x.term}})];
        add_comparison(b, node.op, node.args[0], node.args[1], x.cost);
    }
}

void add_relations(ScopeBuilder& b, const Access& first, const Access& second) {
    const Quantities& numbers = b.lexicon.survey.numbers;
    const bool alike = numbers.are_alike(first.site->value, second.site->value);
    const Quantity& quantity = numbers.of(second.site->value);
    const Named& x = first.value;
    const Named& y = second.value;
    const int cost = x.cost + y.cost + 1;
    const bool both_fields = first.site->storage == ir::Storage::Field && second.site->storage == ir::Storage::Field;
    const bool both_locals = first.site->storage == ir::Storage::Local && second.site->storage == ir::Storage::Local;
    const bool keys = is_key(b, *first.site);
    if (x.type.kind == y.type.kind && (b.lexicon.rich || (alike && !both_fields))) {
        add_comparison(b, smt::Op::Equal, x.term, y.term, cost);
        const bool ordered = keys ? both_locals || (b.lexicon.rich && !both_fields) : quantity.is_ordered;
        if (ordered && alike) add_comparison(b, smt::Op::Less, x.term, y.term, cost + 1);
    }
    if (keys || both_fields || !alike) return;
    for (const Term pattern : quantity.patterns)
        add_comparison(b, smt::Op::Equal, x.term, b.terms.substitute(pattern, {{b.signature.i, y.term}}), cost + 1);
}

/// A thread's number is zero, as everyone's, until the thread has drawn it.
void add_seat(ScopeBuilder& b, Term seat) {
    const int function = static_cast<int>(b.terms[seat].value);
    smt::StateSet settled(b.signature.locations.size(), true);
    for (smt::StateSet before; before != settled;) {
        before = settled;
        for (const Transition& step : b.system.transitions) {
            if (step.mover == Mover::Thread && !step.fault && (step.store.changes(function) || !settled[step.target]))
                settled[step.source] = false;
        }
    }
    const auto is_settled = [&](Term t) { return b.terms.member(b.now.read(b.signature.location, {t}), settled); };
    const Term self = b.signature.self;
    const Term u = b.signature.u;
    const Term of_u = b.terms.apply(function, {u});
    if (b.scope.location < 0) b.add_is({seat, b.say(seat)}, is_settled(self), "set for good");
    if (!b.system.relates_threads) return;
    b.add_is({of_u, b.say(of_u)}, is_settled(u), "set for good", 1);
    if (b.scope.location >= 0) return;
    b.add_rule(b.terms.implies(b.terms.all({is_settled(self), is_settled(u), b.terms.equal(seat, of_u)}),
                               b.terms.equal(self, u)),
               fmt::format("no two threads have the same {} once it is set for good", b.say(seat)));
}

/// No two threads hold the same ticket, so at most one has the ticket that is being served.
void add_tickets(ScopeBuilder& b, const Site& dispenser, int tickets, const std::vector<Access>& numbers) {
    Terms& t = b.terms;
    const Term own = b.now.read(tickets, {b.signature.self});
    for (const Access& place : numbers) {
        if (place.site == &dispenser || !b.lexicon.survey.numbers.are_alike(place.site->value, dispenser.value))
            continue;
        const Term drawn = t.equal(t.arithmetic(smt::Op::Add, place.value.term, t.number(1)), own);
        b.add_is(place.value, t.all({drawn, t.less(t.number(0), own)}), "this thread's ticket from " + dispenser.label,
                 -1);
    }
    if (b.scope.location >= 0) return;
    b.add_rule(t.no(t.less(b.now.read(dispenser.value, {}), own)), "every ticket is below " + dispenser.label);
    const Term same = t.all({t.less(t.number(0), own), t.equal(own, b.now.read(tickets, {b.signature.u}))});
    b.add_rule(t.implies(same, t.equal(b.signature.u, b.signature.self)),
               "no two threads have the same ticket from " + dispenser.label);
}

/// That whoever takes a node out has flagged it, so that a node without the flag is still linked.
void add_removal_rule(ScopeBuilder& b, const Access& field) {
    const Ghost& ghost = b.system.ghost;
    const Named& x = field.value;
    const bool is_flag = x.type.kind == ir::Kind::Bool ||
                         (x.type.kind == ir::Kind::Int && b.lexicon.survey.numbers.of(field.site->value).are_flags());
    if (!is_flag || field.args[0] != b.signature.n || ghost.forests.empty() || ghost.had >= 0) return;
    const Term n = b.signature.n;
    const Term is_out = b.terms.all({b.now.read(b.signature.used, {n}), b.terms.no(b.now.read(ghost.fresh, {n})),
                                     b.terms.no(ghost.forests[0].linked(b.now, n))});
    const Term is_set = b.terms.differ(x.term, zero_of(b.terms, b.terms[x.term].sort));
    for (const bool set : {true, false}) {
        b.add_rule(b.terms.implies(is_out, set ? is_set : b.terms.no(is_set)),
                   fmt::format("if n is allocated and no longer linked, {} is {}", x.text, set ? "set" : "clear"));
    }
}

bool mentions_keys(const ScopeBuilder& b, Term term) {
    bool found = false;
    b.terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = b.terms[part];
        const int site = node.op == smt::Op::Apply ? b.lexicon.survey.site_of[node.value] : -1;
        found = found || (site >= 0 && is_key(b, b.signature.sites[site]));
    });
    return found;
}

}  // namespace

void add_number_atoms(ScopeBuilder& b) {
    const Survey& survey = b.lexicon.survey;
    const Ghost& ghost = b.system.ghost;
    // Without a sentinel, the order of keys has seldom to do with memory safety.
    const bool keys_matter = survey.has_sentinel_keys || b.lexicon.rich;
    std::vector<Access> places = b.variables;
    places.insert(places.end(), b.fields.begin(), b.fields.end());
    const std::size_t near = places.size();
    for (const Access& field : b.fields) {
        if (!field.site->is_pointer() || (field.args[0] != b.signature.n && !b.lexicon.rich)) continue;
        for (const Access& further : b.fields_of(field.value)) {
            const ir::Kind kind = further.value.type.kind;
            // Without sections, the removal rule says all that a neighbour's flags would.
            const bool is_flag = kind == ir::Kind::Bool || kind == ir::Kind::Lock;
            if (!is_flag || b.lexicon.rich || ghost.had >= 0) places.push_back(further);
        }
    }
    std::vector<Access> numbers;
    for (std::size_t index = 0; index < places.size(); ++index) {
        const Access& place = places[index];
        const Named& x = place.value;
        const ir::Kind kind = x.type.kind;
        if (kind == ir::Kind::Pointer) {
            b.add_is(x, x.mark, "marked");
            if (index < near) b.add_is(x, b.terms.all({x.mark, wrote_last(b, place)}), "marked by this thread", 1);
        } else if (!survey.steers[place.site->value] || (is_key(b, *place.site) && !keys_matter)) {
            continue;
        } else if (kind == ir::Kind::Bool || kind == ir::Kind::Lock) {
            add_flag(b, place);
        } else if (index < near || is_key(b, *place.site) || survey.numbers.of(place.site->value).are_flags()) {
            add_bounds(b, place);
            if (index >= near) continue;
            numbers.push_back(place);
            b.add_is(x, wrote_last(b, place), "last written by this thread");
            const auto counter = ghost.counters.find(b.signature.index_of(*place.site));
            if (counter != ghost.counters.end()) add_counter(b, place, counter->second);
        }
    }
    for (const auto& [site, tickets] : ghost.tickets) add_tickets(b, b.signature.sites[site], tickets, numbers);
    for (const Term seat : survey.numbers.seats) add_seat(b, seat);
    for (const Access& field : b.scope.location < 0 ? b.fields : std::vector<Access>()) add_removal_rule(b, field);
    for (const Access& first : numbers) {
        for (const Access& second : numbers) {
            if (first.value.term != second.value.term) add_relations(b, first, second);
        }
    }
    for (const Term condition : survey.numbers.conditions) {
        const smt::Node& node = b.terms[condition];
        const bool bounds_index = b.terms.is_constant(node.args[0]) || b.terms.is_constant(node.args[1]);
        if (!b.can_say(condition) || (!keys_matter && !bounds_index && mentions_keys(b, condition))) continue;
        add_comparison(b, node.op, node.args[0], node.args[1], 0);
    }
    for (const Access& place : b.scope.location < 0 ? b.variables : std::vector<Access>()) {
        if (!place.site->indexed) continue;
        const int length = b.terms.functions()[place.site->value].length;
        const Term within = b.terms.all({b.terms.no(b.terms.less(b.signature.i, b.terms.number(0))),
                                         b.terms.less(b.signature.i, b.terms.number(length))});
        b.add_is({kFalse, "i"}, within, fmt::format("from 0 to {}", length - 1));
    }
    // An index that is computed from a key is in bounds because the key is positive, and so is an int that copies one.
    for (const Access& place : b.variables) {
        const auto copies_it = [&](const Access& other) {
            return other.value.type.kind == ir::Kind::Int &&
                   survey.numbers.are_alike(other.site->value, place.site->value);
        };
        const bool is_needed =
            survey.numbers.of(place.site->value).is_computed || std::any_of(numbers.begin(), numbers.end(), copies_it);
        if (place.value.type.kind == ir::Kind::Data && is_needed) {
            add_comparison(b, smt::Op::Less, b.terms.number(ir::kMinVal), place.value.term, 0);
        }
    }
}

}  // namespace smr::prover
