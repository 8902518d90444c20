#include "verifier/prove/ghost/clocks.h"

#include <fmt/format.h>

#include <algorithm>

#include "automata/events.h"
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

void Clocks::add_predicates(ScopeBuilder& b) const {
    for (const Stamp& stamp : stamps_) {
        const Site& clock = signature.sites[stamp.clock];
        const std::string call = model.spec.calls[automata::call_of(stamp.events.front())].name;
        const auto add = [&](Term value, const std::string& when, int cost, Term subject) {
            b.readings.push_back(
                {{value, fmt::format("{} at {}", clock.label, when), clock.type, cost}, clock.value, subject, true});
        };
        if (stamp.of_address) {
            for (const Named& x : b.bases) {
                if (b.survey.may_be_freed(x.type.pointee) || x.type.pointee < 0) {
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
            if (is_own && !stamp.section && !b.is_everywhere() && !is_made_near(stamp, b.scope.location)) continue;
            add(value, (is_own ? "this thread's " : "u's ") + call, is_own ? 0 : 1, thread);
        }
    }
}

}  // namespace smr::prover
