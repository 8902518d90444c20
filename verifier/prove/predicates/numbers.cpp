// Predicates on flags, locks, keys, small integers and clocks.
#include <fmt/format.h>

#include "verifier/prove/ghost/history.h"
#include "verifier/prove/predicates/scope_builder.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

void add_comparison(ScopeBuilder& b, smt::Op op, Term x, Term y, int cost) {
    const bool equal = op == smt::Op::Equal;
    b.add(equal ? b.terms.equal(x, y) : b.terms.less(x, y), b.say(x) + (equal ? " == " : " < ") + b.say(y),
          b.say(x) + (equal ? " != " : " >= ") + b.say(y), cost);
}

Formula has_started(ScopeBuilder& b, Term thread) {
    smt::StateSet started;
    for (const int pc : b.signature.locations)
        started.push_back(pc == b.system.model.idle || b.system.model.operation[pc] >= 0);
    return b.now(b.signature.location, {thread}).in(started);
}

/// Samples have few threads, so they bear out any bound on a thread's number. One is true only after `init_thread` has
/// checked it. This takes out the constants that it deals with.
void add_seat_bounds(ScopeBuilder& b, const Access& place, std::set<std::int64_t>& values,
                     std::set<std::int64_t>& limits) {
    const bool is_count = place.site->is_global() && !place.site->indexed;
    const bool is_seat = place.site->is_local() && b.system.model.program.locals[place.site->variable].per_thread;
    if (!is_count && (!is_seat || (!b.is_everywhere() && place.args[0] == b.signature.self))) return;
    const auto is_large = [](std::int64_t constant) { return constant > 1; };
    for (const std::int64_t limit : limits) {
        if (!is_seat || !is_large(limit)) continue;
        b.add_rule(has_started(b, place.args[0]).implies(b(place.value) < b.terms.number(limit)),
                   fmt::format("after init_thread, {} < {}", place.value.text, limit));
    }
    std::erase_if(values, is_large);
    std::erase_if(limits, is_large);
}

bool is_index(const ScopeBuilder& b, const Access& place) {
    return b.survey.numbers.remainders.contains(place.site->value);
}

/// The length of the longest field of pointers that this variable is an index into, or 0.
int longest_array_indexed_by(const ScopeBuilder& b, const Site& site) {
    int longest = 0;
    for (const ir::Instruction& instruction :
         site.is_local() ? std::span(b.system.model.code) : std::span<const ir::Instruction>()) {
        const ir::Place* const place = flow::place_of(instruction.action);
        if (place == nullptr || place->storage != ir::Storage::Field || !place->index) continue;
        const ir::Variable& array = b.system.model.program.fields[place->variable];
        if (array.type.kind == ir::Kind::Pointer && place->index->op == ir::Op::Local &&
            place->index->value == site.variable)
            longest = std::max(longest, array.length);
    }
    return longest;
}

void add_bounds(ScopeBuilder& b, const Access& place) {
    const Named& x = place.value;
    const Quantity& quantity = b.survey.numbers.of(place.site->value);
    if (x.type.kind == ir::Kind::Data) {
        for (const std::int64_t value : quantity.compared)
            add_comparison(b, smt::Op::Equal, x.term, b.terms.number(value), x.cost);
        add_comparison(b, smt::Op::Less, x.term, b.terms.number(ir::kMaxVal), x.cost);
        // A global may point to a sentinel with the least key.
        if (!place.site->is_field() || (b.terms[place.args[0]].args.empty() && place.args[0] != b.signature.n) ||
            b.detail.rich)
            add_comparison(b, smt::Op::Less, b.terms.number(ir::kMinVal), x.term, x.cost + 1);
        return;
    }
    std::set<std::int64_t> values = quantity.values;
    std::set<std::int64_t> limits = quantity.limits;
    if (quantity.is_computed) limits.insert(0);
    if (quantity.is_computed && b.survey.counts_down[b.signature.index_of(*place.site)]) values.insert({0, 1});
    // Any bound on a clock would be one of the samples' own.
    if (quantity.is_clock) std::tie(values, limits) = std::pair(quantity.compared, std::set<std::int64_t>{0, 1});
    if (is_index(b, place)) limits.insert(quantity.moduli.begin(), quantity.moduli.end());
    if (quantity.has_seats) add_seat_bounds(b, place, values, limits);
    // A loop over a node's array has come past some of its elements, each of which is a field of its own.
    for (int limit = quantity.is_ordered && quantity.is_counted ? longest_array_indexed_by(b, *place.site) : 0;
         limit > 0; --limit)
        limits.insert(limit);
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
        for (Atom& atom : std::span(b.scope.atoms).subspan(first)) atom.use = Atom::Use::Alone;
    }
    for (const Term test : quantity.tests) {
        const smt::Node& node = b.terms[b.terms.substitute(test, {{b.signature.i, x.term}})];
        add_comparison(b, node.op, node.args[0], node.args[1], x.cost);
    }
}

void add_relations(ScopeBuilder& b, const Access& first, const Access& second) {
    const Quantities& numbers = b.survey.numbers;
    const bool alike = numbers.are_alike(first.site->value, second.site->value);
    const Quantity& quantity = numbers.of(second.site->value);
    const Named& x = first.value;
    const Named& y = second.value;
    const int cost = x.cost + y.cost + 1;
    const bool both_fields = first.site->storage == ir::Storage::Field && second.site->storage == ir::Storage::Field;
    const bool both_locals = first.site->storage == ir::Storage::Local && second.site->storage == ir::Storage::Local;
    const bool keys = b.survey.is_key(*first.site);
    if (b.survey.is_clock(*first.site) || b.survey.is_clock(*second.site)) {
        // All that matters of an index that is computed from a clock is how.
        for (const Term pattern :
             alike&& is_index(b, first) && !is_index(b, second) ? quantity.patterns : std::set<Term>()) {
            if (b.terms[pattern].op == smt::Op::Remainder)
                add_comparison(b, smt::Op::Equal, x.term, b.terms.substitute(pattern, {{b.signature.i, y.term}}), cost);
        }
        return;
    }
    // How two counts of threads compare is an accident of the samples.
    const std::vector<int>& counters = b.system.ghost.plan.counters;
    const auto is_counter = [&](const Access& place) {
        return std::count(counters.begin(), counters.end(), b.signature.index_of(*place.site)) > 0;
    };
    if (is_counter(first) && is_counter(second) && first.site == second.site) return;
    if (x.type.kind == y.type.kind && (b.detail.rich || (alike && !both_fields))) {
        add_comparison(b, smt::Op::Equal, x.term, y.term, cost);
        const bool ordered = keys ? both_locals || (b.detail.rich && !both_fields) : quantity.is_ordered;
        if (ordered && alike) add_comparison(b, smt::Op::Less, x.term, y.term, cost + 1);
    }
    if (keys || both_fields || !alike) return;
    for (const Term pattern : quantity.patterns)
        add_comparison(b, smt::Op::Equal, x.term, b.terms.substitute(pattern, {{b.signature.i, y.term}}), cost + 1);
}

/// Bounds on x - y, for two numbers that flow from one clock.
void add_difference_bounds(ScopeBuilder& b, const ClockReading& first, const ClockReading& second, bool is_near) {
    const Named& x = first.value;
    const Named& y = second.value;
    const std::set<std::int64_t>& limits = b.survey.numbers.of(first.function).limits;
    const auto beyond = limits.upper_bound(kWidestDifference);
    const std::int64_t widest = std::max<std::int64_t>(2, beyond == limits.begin() ? 0 : *std::prev(beyond));
    const int cost = x.cost + y.cost + (first.is_ghost || second.is_ghost ? 0 : 1);
    for (std::int64_t slack = 0; slack < (is_near ? widest : 1); ++slack) {
        const std::string plus = slack == 0 ? "" : fmt::format(" + {}", slack);
        for (const auto& [low, high] : {std::pair(&x, &y), std::pair(&y, &x)}) {
            b.add(b(*low) <= b(*high) + slack, low->text + " <= " + high->text + plus,
                  low->text + " > " + high->text + plus, cost + static_cast<int>(slack));
        }
    }
    if (!first.is_ghost && !second.is_ghost)
        b.add(b(x).equals(y.term), x.text + " == " + y.text, x.text + " != " + y.text, cost + 1);
}

/// For a reading in any thread's record.
void add_bounds_by_globals(ScopeBuilder& b, const Access& place) {
    for (const Access& global : b.numbers) {
        if (global.args.empty() && b.survey.numbers.are_alike(global.site->value, place.site->value))
            add_difference_bounds(b, {place.value, place.site->value, kFalse, false},
                                  {global.value, global.site->value, kFalse, false}, true);
    }
}

void add_clocks(ScopeBuilder& b) {
    for (const Access& place : b.numbers) {
        const Quantity& quantity = b.survey.numbers.of(place.site->value);
        if (!quantity.is_clock && !(b.detail.rich && quantity.is_counted && quantity.is_ordered)) continue;
        if (is_index(b, place)) continue;
        Term subject = place.args.empty() ? kFalse : place.args[0];
        // A thread's record, or its seat in an array, counts as the thread.
        if (b.terms[subject].sort == Sort::Int && b.terms.mentions(subject, b.signature.u)) subject = b.signature.u;
        if (const smt::Node& holder = b.terms[subject]; holder.op == smt::Op::Apply) {
            const Site& site = b.signature.sites[b.survey.site_of[holder.value]];
            if (site.is_global() && site.is_pointer() && !b.survey.anchors.contains(b.signature.index_of(site)))
                continue;
            if (site.is_global()) subject = kFalse;
            if (site.is_local() && b.system.model.program.locals[site.variable].per_thread) subject = holder.args[0];
        }
        if (subject == b.signature.n && !b.survey.may_be_freed(place.site->structure) && !b.detail.rich) {
            add_bounds_by_globals(b, place);
            continue;
        }
        const bool is_own = place.site->is_local() && subject == b.signature.self;
        b.readings.push_back({place.value, place.site->value, is_own ? kFalse : subject, false});
    }
    const auto is_address = [&](const ClockReading& x) { return b.terms[x.subject].sort == Sort::Address; };
    for (std::size_t first = 0; first < b.readings.size(); ++first) {
        for (std::size_t second = 0; second < first; ++second) {
            const ClockReading& x = b.readings[first];
            const ClockReading& y = b.readings[second];
            const bool related = x.subject == kFalse || y.subject == kFalse || x.subject == y.subject ||
                                 (x.is_ghost && y.is_ghost && !(is_address(x) && is_address(y)));
            // A node's life is held against what a thread has reserved.
            const bool meet = b.terms[x.subject].sort != b.terms[y.subject].sort;
            if ((related || meet) && b.survey.numbers.are_alike(x.function, y.function))
                add_difference_bounds(b, x, y, related);
        }
    }
}

/// That an array has the length which the program keeps for it, in the same object or in the one that points to it.
void add_lengths(ScopeBuilder& b) {
    for (const ir::Variable& array : b.system.model.program.fields) {
        for (const Named& x : array.extent < 0 ? std::vector<Named>() : b.pointers) {
            for (const Access& length : b.fields_of(x)) {
                if (length.site->variable != array.extent) continue;
                for (const Access& number : b.numbers) {
                    if (number.site == length.site ||
                        !b.survey.numbers.are_alike(number.site->value, length.site->value))
                        continue;
                    add_comparison(b, smt::Op::Equal, length.value.term, number.value.term, number.value.cost);
                    if (number.site->is_local())
                        add_comparison(b, smt::Op::Less, number.value.term, length.value.term, 1);
                }
            }
        }
    }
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
    // What `init_thread` goes on to check of a number holds only afterwards.
    if (b.is_everywhere()) b.add_is({kFalse, "this thread"}, has_started(b, self), "past init_thread");
    if (b.relates_threads()) b.add_is({kFalse, "u"}, has_started(b, u), "past init_thread");
    if (b.scope.location < 0) b.add_is({seat, b.say(seat)}, is_settled(self), "set for good");
    if (!b.relates_threads()) return;
    b.add_is({of_u, b.say(of_u)}, is_settled(u), "set for good", 1);
    if (b.scope.location >= 0) return;
    // As for what a scan has left at each seat.
    add_comparison(b, smt::Op::Less, of_u, b.signature.i, 1);
    add_comparison(b, smt::Op::Equal, of_u, b.signature.i, 1);
    b.add_rule(b.terms.implies(b.terms.all({is_settled(self), is_settled(u), b.terms.equal(seat, of_u)}),
                               b.terms.equal(self, u)),
               fmt::format("no two threads have the same {} once it is set for good", b.say(seat)));
}

/// That whoever takes a node out has flagged it, so that a node without the flag is still linked.
void add_removal_rule(ScopeBuilder& b, const Access& field) {
    const Ghost& ghost = b.system.ghost;
    const Named& x = field.value;
    const Term n = b.signature.n;
    if (field.args[0] != n || ghost.ownership == nullptr) return;
    const Formula is_out = ghost.ownership->is_unlinked(b.now, n);
    // A node that is reserved or handed over is used after the history of its section has been forgotten.
    const bool outlasts =
        !ghost.plan.handovers.empty() ||
        std::ranges::any_of(b.survey.automata, [](const AutomatonSurvey& each) { return each.reservable.has_value(); });
    if (outlasts && x.mark != kFalse)
        b.add_rule(is_out.implies(x.mark), fmt::format("if n is allocated and no longer linked, {} is marked", x.text));
    if (field.site->is_pointer() && ghost.ownership->main().has_link(b.signature.index_of(*field.site)) &&
        b.system.model.subject == Subject::Structure)
        b.add_rule(is_out.implies(!b(x).is_null()),
                   fmt::format("if n is allocated and no longer linked, {} != null", x.text));
    if (!b.survey.is_flag(*field.site) || (ghost.history->has_sections() && !outlasts)) return;
    for (const bool set : {true, false}) {
        b.add_rule(is_out.implies(set ? b(x).is_set() : !b(x).is_set()),
                   fmt::format("if n is allocated and no longer linked, {} is {}", x.text, set ? "set" : "clear"));
    }
}

bool mentions_keys(const ScopeBuilder& b, Term term) {
    bool found = false;
    b.terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = b.terms[part];
        const int site = node.op == smt::Op::Apply ? b.survey.site_of[node.value] : -1;
        found = found || (site >= 0 && b.survey.is_key(b.signature.sites[site]));
    });
    return found;
}

void add_value(ScopeBuilder& b, const Access& place, bool is_near) {
    const Named& x = place.value;
    if (x.type.kind == ir::Kind::Pointer) {
        b.add_is(x, x.mark, "marked");
    } else if (x.type.kind == ir::Kind::Bool || x.type.kind == ir::Kind::Lock) {
        Atom* const atom = b.add_is(x, b(x).is_set(), x.type.kind == ir::Kind::Lock ? "held" : "true");
        // Any thread may take a node's lock at any time, so what lasts is said of the thread that holds it.
        if (atom != nullptr && x.type.kind == ir::Kind::Lock && place.site->is_field()) atom->is_last_resort = true;
    } else if (is_near || b.survey.is_key(*place.site) || b.survey.numbers.of(place.site->value).are_flags()) {
        add_bounds(b, place);
    }
}

/// Samples reach the later slots only in long traversals, so they bear out much about those that is false.
void keep_slot_numbers_alone(ScopeBuilder& b, std::size_t first) {
    for (Atom& atom : std::span(b.scope.atoms).subspan(first)) {
        b.terms.visit({&atom.term, 1}, [&](Term part) {
            const smt::Node& node = b.terms[part];
            if (node.op == smt::Op::Apply &&
                b.survey.slot_numbers.contains(b.survey.numbers.leader(static_cast<int>(node.value))))
                atom.use = Atom::Use::Alone;
        });
    }
}

}  // namespace

void add_number_predicates(ScopeBuilder& b) {
    const std::size_t earlier = b.scope.atoms.size();
    const Survey& survey = b.survey;
    const std::vector<Access>& numbers = b.numbers;
    const bool keys_matter = survey.has_sentinel_keys || b.detail.rich;
    for (const Access& place : b.tested) add_value(b, place, true);
    for (const Access& place : b.tested_further) add_value(b, place, false);
    add_clocks(b);
    add_lengths(b);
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
        if (!b.can_say(condition) ||
            (!keys_matter && !bounds_index && node.op == smt::Op::Less && mentions_keys(b, condition)))
            continue;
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
    for (const Access& field : b.fields) {
        if (field.value.type.kind == ir::Kind::Data && survey.numbers.of(field.site->value).is_computed) {
            add_comparison(b, smt::Op::Less, b.terms.number(ir::kMinVal), field.value.term, field.value.cost);
        }
    }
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
    if (!survey.slot_numbers.empty() && !b.detail.authors) keep_slot_numbers_alone(b, earlier);
}

}  // namespace smr::prover
