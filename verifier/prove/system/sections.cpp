#include "verifier/prove/system/sections.h"

#include <algorithm>

#include "automata/events.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {

std::vector<bool> events_of(const Model& model) {
    std::vector<bool> occurs(automata::event_count(model.spec));
    occurs[automata::kFreeEvent] = true;
    for (const ir::Instruction& instruction : model.code) {
        if (const auto* event = std::get_if<ir::Event>(&instruction.action)) occurs[flow::event_number(*event)] = true;
    }
    return occurs;
}

std::vector<int> reachable_states(const Model& model, int automaton) {
    const automata::Automaton& rules = model.spec.automata[automaton];
    const std::vector<bool> occurs = events_of(model);
    std::vector<int> reached{0};
    for (std::size_t next = 0; next < reached.size(); ++next) {
        for (int event = 0; event < std::ssize(occurs); ++event) {
            for (unsigned match = 0; occurs[event] && match < rules.moves[event].size(); ++match) {
                const int to = rules.next(reached[next], event, match);
                if (to != automata::kFinal && std::count(reached.begin(), reached.end(), to) == 0)
                    reached.push_back(to);
            }
        }
    }
    return reached;
}

std::vector<bool> forbidden_events(const Model& model, int automaton) {
    const std::vector<int> reached = reachable_states(model, automaton);
    const auto breaks = [&](const std::vector<int>& row) {
        return std::any_of(reached.begin(), reached.end(), [&](int state) { return row[state] == automata::kFinal; });
    };
    std::vector<bool> forbidden = events_of(model);
    for (std::size_t event = 0; event < forbidden.size(); ++event) {
        const auto& rows = model.spec.automata[automaton].moves[event];
        forbidden[event] = forbidden[event] && std::any_of(rows.begin(), rows.end(), breaks);
    }
    return forbidden;
}

std::optional<Section> section_of(const Model& model, int automaton) {
    const automata::Automaton& rules = model.spec.automata[automaton];
    const std::vector<bool> forbidden = forbidden_events(model, automaton);
    if (rules.threads == 0 || !automata::binds_scheme(rules) ||
        std::count(forbidden.begin(), forbidden.end(), true) == 0) {
        return std::nullopt;
    }
    Section section{automaton, automata::under_interference(rules, smt::only(0, rules.states.size()))};
    section.open.flip();
    const std::vector<bool> occurs = events_of(model);
    // The copy that watches null sees only the calls themselves.
    std::vector<int> reached{0};
    for (std::size_t next = 0; next < reached.size(); ++next) {
        const int from = reached[next];
        for (int event = automata::kFreeEvent + 1; event < std::ssize(occurs); ++event) {
            const int to = occurs[event] ? rules.next(from, event, automata::kOwnEvent) : automata::kFinal;
            if (to == automata::kFinal) continue;
            if (std::count(reached.begin(), reached.end(), to) == 0) reached.push_back(to);
            if (section.open[from] != section.open[to])
                (section.open[to] ? section.openers : section.closers).push_back(event);
        }
    }
    for (std::vector<int>* events : {&section.openers, &section.closers}) {
        std::sort(events->begin(), events->end());
        events->erase(std::unique(events->begin(), events->end()), events->end());
    }
    return section.openers.empty() || section.closers.empty() ? std::nullopt : std::optional(section);
}

std::vector<Section> distinct_sections(const Model& model) {
    std::vector<Section> sections;
    for (int automaton = 0; automaton < std::ssize(model.spec.automata); ++automaton) {
        const std::optional<Section> found = section_of(model, automaton);
        const auto is_alike = [&](const Section& other) {
            return other.openers == found->openers && other.closers == found->closers;
        };
        if (found && std::none_of(sections.begin(), sections.end(), is_alike)) sections.push_back(*found);
    }
    return sections;
}

Formula is_open(const Model& model, const Signature& signature, const Store& store, const Section& section, Term thread,
                Term null) {
    const Arguments copy = Signature::valuation(model.spec.automata[section.automaton], thread, thread, null);
    return store(signature.automata[section.automaton], copy).in(section.open);
}

Formula is_guaranteed(const Model& model, const Signature& signature, const Store& store, int automaton,
                      const automata::Guarantee& set, Term thread, Term x) {
    return is_guaranteed(signature, store, automaton, set,
                         Signature::valuation(model.spec.automata[automaton], thread, thread, x), x);
}

Formula is_guaranteed(const Signature& signature, const Store& store, int automaton, const automata::Guarantee& set,
                      const Arguments& copy, Term x) {
    const Formula state = store(signature.automata[automaton], copy);
    // To protect a node that its callback already has is as late as to protect one that is free.
    return store(signature.used, {x}) && (signature.revived < 0 ? kTrue : !store(signature.revived, {x})) &&
           store(signature.retired, {x}).select(state.in(set.retired), state.in(set.unretired));
}

automata::Guarantee reliable_set(const Model& model, int automaton) {
    const automata::Automaton& rules = model.spec.automata[automaton];
    return model.subject == Subject::Structure && rules.threads == 1 ? automata::watched_set(rules)
                                                                     : automata::safe_set(rules);
}

Formula is_noticed(const Model& model, const Signature& signature, const Store& store, int automaton, Term x,
                   int exit) {
    const std::vector<int> checked = automata::checked_exits(model.spec.automata[automaton]);
    Formula noticed = store.of(kFalse);
    for (int index = 0; !checked.empty() && index < std::ssize(model.spec.automata); ++index) {
        const automata::Automaton& rules = model.spec.automata[index];
        if (rules.threads != 1 || !rules.watches_address ||
            !std::ranges::includes(automata::checked_exits(rules), checked))
            continue;
        const automata::States doomed = automata::doomed_states(rules);
        noticed = noticed || store(signature.automata[index], {signature.self, x})
                                 .in(exit < 0 ? doomed : automata::before_event(rules, doomed, exit));
    }
    return noticed;
}

}  // namespace smr::prover
