#include "verifier/prove/ghost/clocks.h"

#include <fmt/format.h>

#include <algorithm>

#include "automata/events.h"
#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/ghost/referrers.h"
#include "verifier/prove/predicates/scope_builder.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

/// Whether the event moves a copy that watches another thread, as the start of a grace period or a retire does.
bool concerns_others(const Model& model, int event, bool by_address) {
    return std::any_of(model.spec.automata.begin(), model.spec.automata.end(), [&](const automata::Automaton& each) {
        const unsigned match = by_address ? automata::names_address(0) : automata::kBySecondThread;
        if ((by_address ? !each.watches_address : each.threads < 2) || match >= each.moves[event].size()) return false;
        return each.moves[event][match] != each.moves[event][0];
    });
}

}  // namespace

Clocks::Clocks(const GhostContext& context) : GhostState(context) {
    const std::vector<bool> occurs = events_of(model);
    for (const int clock : plan.clocks) {
        for (const Section& section : distinct_sections(model)) add_stamp(clock, section.openers, section, false);
        for (int event = 0; event < std::ssize(occurs); ++event) {
            if (!occurs[event] || !automata::is_enter(event)) continue;
            const automata::Call::Kind kind = model.spec.calls[automata::call_of(event)].kind;
            if (concerns_others(model, event, false)) add_stamp(clock, {event}, std::nullopt, false);
            if (kind == automata::Call::Kind::Plain && concerns_others(model, event, true))
                add_stamp(clock, {event}, std::nullopt, true);
        }
    }
}

void Clocks::add_stamp(int clock, std::vector<int> events, std::optional<Section> section, bool of_address) {
    const int function = terms.declare({"ghost.stamp", {of_address ? Sort::Address : Sort::Thread}, Sort::Int});
    stamps_.push_back({clock, function, std::move(events), std::move(section), of_address});
}

void Clocks::on_free(Store& store, Term address) const {
    for (const Stamp& stamp : stamps_) {
        if (stamp.of_address) store.clear(stamp.function, {address});
    }
}

void Clocks::on_event(Store& store, const SymbolicEvent& event) const {
    for (const Stamp& stamp : stamps_) {
        if (std::count(stamp.events.begin(), stamp.events.end(), event.event) == 0) continue;
        const Term subject = stamp.of_address ? event.addresses.at(0) : event.thread;
        store.write(stamp.function, {subject}, store(signature.sites[stamp.clock].value, {}),
                    stamp.of_address ? !store.of(subject).is_null() : kTrue);
    }
}

/// Whether the operation that has this location may take the stamp.
bool Clocks::is_made_near(const Stamp& stamp, int location) const {
    for (std::size_t pc = 0; pc < model.code.size(); ++pc) {
        const auto* event = std::get_if<ir::Event>(&model.code[pc].action);
        if (event != nullptr && model.operation[pc] == model.operation[signature.locations[location]] &&
            std::ranges::count(stamp.events, flow::event_number(*event)) > 0) {
            return true;
        }
    }
    return false;
}

/// Whether x had its stamp by the last time at which the clock left this remainder.
Formula Clocks::is_in_turn(const Store& store, const Stamp& stamp, Term x, int modulus, Term remainder) const {
    const Formula clock = store(signature.sites[stamp.clock].value, {});
    const Formula phase = store.of(terms.arithmetic(smt::Op::Remainder, clock, terms.number(modulus)));
    Formula holds = store(stamp.function, {x}) <= clock;
    for (int then = 0; then < modulus; ++then) {
        for (int age = 1; age < modulus; ++age) {
            const Formula applies =
                store.of(remainder).equals(terms.number(then)) && phase.equals(terms.number((then + age) % modulus));
            holds = holds && applies.implies(store(stamp.function, {x}) + age <= clock);
        }
    }
    return holds;
}

/// Garbage that is sorted into a few lists by the clock's remainder has a least age in each.
void Clocks::add_turns(ScopeBuilder& b, const Stamp& stamp, int modulus) const {
    const std::string by =
        fmt::format("by the last time when {} % {} was ", signature.sites[stamp.clock].label, modulus);
    const auto is_on_time = [&](Term has_n, int remainder) {
        return (b.now.of(has_n) && b.now(signature.retired, {signature.n}))
            .implies(is_in_turn(b.now, stamp, signature.n, modulus, terms.number(remainder)));
    };
    for (const GarbageStore& store : b.stores) {
        Formula in_each = b.now.of(kTrue);
        for (int part = 0; part < std::ssize(store.parts); ++part)
            in_each = in_each && is_on_time(store.parts[part], part);
        b.add_rule(in_each, fmt::format("all in {} was retired {}its index", store.text, by));
        for (int remainder = 0; store.lasts && store.parts.empty() && remainder < modulus; ++remainder)
            b.add_rule(is_on_time(store.has_n, remainder),
                       fmt::format("all in {} was retired {}{}", store.text, by, remainder));
    }
    for (const Named& x : b.bases) {
        if (b.is_bound(x) || !b.survey.may_be_freed(x.type.pointee)) continue;
        for (const Named& index : b.is_everywhere() ? std::vector<Named>() : b.indices)
            b.add_rule(is_in_turn(b.now, stamp, x.term, modulus, index.term),
                       fmt::format("{} was retired {}{}", x.text, by, index.text), 0);
    }
}

/// Garbage may wait in bags or cells, each with a reading of the clock that no node in it is later than.
void Clocks::add_seals(ScopeBuilder& b, const Stamp& stamp) const {
    const std::vector<Access> fields = b.fields_of(b.any_node());
    const Forest& forest = b.system.ghost.ownership->main();
    for (const Access& seal : fields) {
        if (!b.survey.numbers.are_alike(seal.site->value, signature.sites[stamp.clock].value)) continue;
        Formula holds = b.now.of(kTrue);
        for (const Access& part : fields) {
            const int link = signature.index_of(*part.site);
            if (part.site->structure == seal.site->structure && leads_to_part(signature, *part.site) &&
                forest.has_link(link))
                holds = holds && forest.owns(b.now, link, part.args)
                                     .implies(b.now(stamp.function, {part.value.term}) <= seal.value.term);
        }
        for (const GarbageStore& store : b.stores) {
            b.add_rule(b.now.of(store.has_n).implies(holds),
                       fmt::format("each {} in {} holds only what was retired by its {}",
                                   model.program.structs[seal.site->structure].name, store.text, seal.site->label));
        }
    }
}

/// How old the garbage in each store is, by the clock and by the thread's own readings.
void Clocks::add_ages(ScopeBuilder& b, const Stamp& stamp) const {
    const Formula retired_at = b.now(stamp.function, {signature.n});
    for (const Access& time : b.numbers) {
        const bool is_own = time.args.empty() || time.args == Arguments{signature.self};
        if (!is_own || !b.survey.numbers.are_alike(time.site->value, signature.sites[stamp.clock].value)) continue;
        for (const GarbageStore& store : b.stores) {
            for (const int age : {0, 1, 2}) {
                b.add_rule((b.now.of(store.has_n) && b.now(signature.retired, {signature.n}))
                               .implies(retired_at + age <= time.value.term),
                           fmt::format("all in {} was retired by {}{}", store.text, time.value.text,
                                       age == 0 ? "" : fmt::format(" - {}", age)),
                           0);
            }
        }
    }
}

void Clocks::add_predicates(ScopeBuilder& b) const {
    for (const Stamp& stamp : stamps_) {
        const Site& clock = signature.sites[stamp.clock];
        const std::string call = model.spec.calls[automata::call_of(stamp.events.front())].name;
        const auto add = [&](Term value, const std::string& when, int cost, Term subject) {
            b.readings.push_back(
                {{value, fmt::format("{} at {}", clock.label, when), clock.type, cost}, clock.value, subject, true});
        };
        if (stamp.of_address) {
            add_seals(b, stamp);
            add_ages(b, stamp);
            for (const std::int64_t modulus : b.survey.numbers.of(clock.value).moduli) {
                if (modulus > 1 && modulus <= kMostLists) add_turns(b, stamp, static_cast<int>(modulus));
            }
            for (const Named& x : b.bases) {
                const int client = b.survey.client_struct;
                if (x.type.pointee < 0 ||
                    (client < 0 ? b.survey.may_be_freed(x.type.pointee) : x.type.pointee == client)) {
                    add(b.now(stamp.function, {x.term}), fmt::format("{}({})", call, x.text), x.cost, x.term);
                }
            }
            continue;
        }
        for (const Term thread : {signature.self, signature.u}) {
            Formula value = b.now(stamp.function, {thread});
            if (stamp.section) {
                const Formula is_inside = is_open(model, signature, b.now, *stamp.section, thread, terms.null());
                value = is_inside.select(value, b.now(clock.value, {}));
                // An automaton on two threads has a copy for the pair, and another that tells of the section.
                if (model.spec.automata[stamp.section->automaton].threads == 2)
                    b.add_is({kFalse, thread == signature.self ? "this thread" : "u"}, is_inside, "in its section");
            }
            const bool is_own = thread == signature.self;
            const bool is_far = is_own && !b.is_everywhere() && !is_made_near(stamp, b.scope.location);
            if (is_far && !stamp.section) continue;
            add(value, (is_own ? "this thread's " : "u's ") + call, is_far ? 3 : (is_own ? 0 : 1), thread);
        }
    }
}

}  // namespace smr::prover
