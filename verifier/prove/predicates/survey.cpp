#include "verifier/prove/predicates/survey.h"

#include <algorithm>
#include <numeric>

#include "automata/events.h"
#include "verifier/prove/system/sections.h"
#include "verifier/prove/tunables.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"
#include "verifier/semantics/step.h"

namespace smr::prover {
namespace {

std::vector<bool> find_steering(const System& system) {
    std::vector<bool> steers(system.terms.functions().size());
    std::vector<Term> roots;
    // A program declares a ghost variable for lemmas to speak of it.
    for (const Site& site : system.signature.sites) {
        if (variable_of(system.model.program, site.storage, site.variable).ghost) steers[site.value] = true;
    }
    for (const Transition& transition : system.transitions) {
        for (const auto& [function, update] : transition.store.updates()) {
            if (steers[function]) roots.push_back(update.body);
        }
        roots.push_back(transition.guard);
        roots.insert(roots.end(), transition.universals.begin(), transition.universals.end());
    }
    for (std::vector<bool> before; before != steers;) {
        before = steers;
        system.terms.visit(roots, [&](Term term) {
            if (system.terms[term].op == smt::Op::Apply) steers[system.terms[term].value] = true;
        });
        roots.clear();
        for (const Transition& transition : system.transitions) {
            for (const auto& [function, update] : transition.store.updates()) {
                if (steers[function] && !before[function]) roots.push_back(update.body);
            }
        }
    }
    return steers;
}

std::vector<bool> find_written(const System& system) {
    std::vector<bool> is_written(system.terms.functions().size());
    for (const Transition& step : system.transitions) {
        for (const auto& [function, update] : step.store.updates()) {
            const smt::Node& value = system.terms[update.body];
            if (value.op != smt::Op::Constant || value.value != 0) is_written[function] = true;
        }
    }
    return is_written;
}

std::vector<int> find_sites(const System& system) {
    std::vector<int> site_of(system.terms.functions().size(), -1);
    for (const Site& site : system.signature.sites) {
        site_of[site.value] = system.signature.index_of(site);
        if (site.mark >= 0) site_of[site.mark] = system.signature.index_of(site);
    }
    return site_of;
}

/// Whether a number may be the result of a subtraction. One in a condition does not count.
bool subtracts(const Terms& terms, Term number) {
    std::set<Term> seen;
    for (std::vector<Term> pending{number}; !pending.empty();) {
        const smt::Node& node = terms[pending.back()];
        pending.pop_back();
        const bool adds_negative =
            node.op == smt::Op::Add && terms.is_constant(node.args[1]) && terms[node.args[1]].value < 0;
        if (node.op == smt::Op::Subtract || adds_negative) return true;
        for (const Term arg : node.op == smt::Op::Apply ? Arguments() : node.args) {
            if (terms[arg].sort == Sort::Int && seen.insert(arg).second) pending.push_back(arg);
        }
    }
    return false;
}

std::vector<bool> find_countdowns(const System& system) {
    const Terms& terms = system.terms;
    std::vector<bool> counts_down(system.signature.sites.size());
    for (const Transition& step : system.transitions) {
        for (const Site& site : system.signature.sites) {
            if (step.mover != Mover::Thread || !step.store.changes(site.value)) continue;
            if (subtracts(terms, step.store.updates().at(site.value).body))
                counts_down[system.signature.index_of(site)] = true;
        }
    }
    return counts_down;
}

bool mentions_largest_key(const Model& model) {
    bool found = false;
    for (const ir::Instruction& instruction : model.code) {
        if (std::holds_alternative<ir::Return>(instruction.action)) continue;
        for (const ir::Expr* expression : flow::expressions(instruction.action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& part) {
                found = found || (part.op == ir::Op::Constant && part.value == ir::kMaxVal);
            });
        }
    }
    return found;
}

/// An index that is loaded from shared memory may have to be named by its source.
void add_sources_of_indices(System& system, Survey& survey) {
    for (const Term index : std::set(survey.numbers.indices)) {
        if (survey.numbers.seats.contains(index)) continue;
        for (const Transition& step : system.transitions) {
            if (step.mover != Mover::Thread || step.fault || system.terms[index].op != smt::Op::Apply) continue;
            const Term source = step.store.read(static_cast<int>(system.terms[index].value), system.terms[index].args);
            const smt::Node& node = system.terms[source];
            const int site = node.op == smt::Op::Apply ? survey.site_of[node.value] : -1;
            if (site >= 0 && system.signature.sites[site].storage != ir::Storage::Local)
                survey.numbers.indices.insert(source);
        }
    }
}

std::set<int> find_anchors(const System& system) {
    const std::vector<Site>& sites = system.signature.sites;
    std::set<int> anchors;
    for (const Site& site : sites) {
        if (site.storage != ir::Storage::Global || !site.is_pointer() || site.indexed || site.type.pointee < 0)
            continue;
        const auto writes = [&](const Transition& step) {
            return step.mover != Mover::Init && step.store.updates().contains(site.value);
        };
        const auto is_link_to_it = [&](const Site& field) {
            return field.storage == ir::Storage::Field && field.is_pointer() && field.type.pointee == site.type.pointee;
        };
        if (std::none_of(system.transitions.begin(), system.transitions.end(), writes) &&
            std::none_of(sites.begin(), sites.end(), is_link_to_it))
            anchors.insert(system.signature.index_of(site));
    }
    return anchors;
}

std::set<int> find_own_pointers(const Model& model) {
    std::set<int> own;
    for (std::size_t before = 1; before != own.size();) {
        before = own.size();
        for (const ir::Instruction& instruction : model.code) {
            if (const auto* allocation = std::get_if<ir::New>(&instruction.action)) own.insert(allocation->target);
            const auto* store = std::get_if<ir::Store>(&instruction.action);
            if (store != nullptr && store->place.base && store->place.base->op == ir::Op::Local)
                own.insert(static_cast<int>(store->place.base->value));
            const auto* copy = std::get_if<ir::Assign>(&instruction.action);
            if (copy == nullptr || copy->value.op != ir::Op::Local) continue;
            const int source = static_cast<int>(copy->value.value);
            if (own.contains(source) || own.contains(copy->target)) own.insert({source, copy->target});
        }
    }
    return own;
}

int find_teardown_flag(const System& system) {
    const std::vector<ir::Variable>& globals = system.model.program.globals;
    const auto flag = std::ranges::find(globals, linking::kTornDown, &ir::Variable::name);
    return flag == globals.end() ? -1
                                 : system.signature.index_of(system.signature.site(
                                       ir::Storage::Global, static_cast<int>(flag - globals.begin())));
}

int find_client_struct(const System& system) {
    for (const ir::Instruction& instruction : system.model.code) {
        const auto* event = std::get_if<ir::Event>(&instruction.action);
        if (event != nullptr && event->call == automata::kRetire && !event->arguments.empty())
            return system.signature.family_of(event->arguments[0].type.pointee);
    }
    return -1;
}

std::vector<int> find_pending_exits(const System& system) {
    std::vector<int> pending(system.signature.locations.size(), -1);
    const int idle = system.signature.location_of[system.model.idle];
    for (std::vector<int> before; before != pending;) {
        before = pending;
        for (const Transition& step : system.transitions) {
            if (step.mover != Mover::Thread || step.fault || step.source == idle || pending[step.source] >= 0) continue;
            if (step.events.empty()) {
                pending[step.source] = pending[step.target];
            } else if (automata::is_exit(step.events[0])) {
                pending[step.source] = step.events[0];
            }
        }
    }
    return pending;
}

std::vector<automata::States> find_possible(const System& system, const automata::Automaton& automaton,
                                            unsigned own = automata::kOwnEvent) {
    std::vector<automata::States> possible(system.signature.locations.size(),
                                           automata::States(automaton.states.size()));
    possible[0][0] = true;
    possible[0] = automata::under_interference(automaton, possible[0], own);
    std::vector<automata::States> spread(possible.size());
    while (spread != possible) {
        const std::vector<automata::States> done = std::exchange(spread, possible);
        for (const Transition& step : system.transitions) {
            if (step.mover != Mover::Thread || step.fault || done[step.source] == possible[step.source]) continue;
            automata::States states = possible[step.source];
            for (const int event : step.events) {
                // An exit that the automaton forbids does not happen.
                for (int state = 0; automata::is_exit(event) && system.model.subject == Subject::Structure &&
                                    state < std::ssize(states);
                     ++state)
                    states[state] =
                        states[state] && automaton.next(state, event, automata::kOwnEvent) != automata::kFinal;
                states =
                    automata::under_interference(automaton, automata::after_event(automaton, states, event, own), own);
            }
            automata::States& target = possible[step.target];
            std::transform(states.begin(), states.end(), target.begin(), target.begin(), std::logical_or<>());
        }
    }
    return possible;
}

/// Whether one call makes an address safe, with or without naming it.
bool protects_at_once(const automata::Spec& spec, const automata::Automaton& automaton, const automata::States& safe) {
    for (int call = 0; call < std::ssize(spec.calls); ++call) {
        const automata::States entered =
            automata::after_event(automaton, smt::only(0, safe.size()), automata::enter_event(call));
        const automata::States after = automata::after_event(automaton, entered, automata::exit_event(call));
        for (std::size_t state = 0; state < safe.size(); ++state) {
            if (after[state] && safe[state]) return true;
        }
    }
    return false;
}

/// The states in which an event is forbidden, those that a free of the address takes there, and those that its retire
/// does.
std::vector<automata::States> steps_from_breaking(const automata::Automaton& automaton, const std::vector<int>& reached,
                                                  int event) {
    const auto leading_to = [&](int by, unsigned match, const auto& is_target) {
        automata::States states(automaton.states.size());
        for (const int state : reached) states[state] = is_target(automaton.next(state, by, match));
        return states;
    };
    const unsigned names = automata::names_address(0);
    std::vector<automata::States> sets{leading_to(event, event == automata::kFreeEvent ? names : automata::kOwnEvent,
                                                  [](int next) { return next == automata::kFinal; })};
    for (const int foreign : {automata::kFreeEvent, automata::enter_event(automata::kRetire)}) {
        if (foreign == event) continue;
        const automata::States last = sets.back();
        sets.push_back(leading_to(foreign, names, [&](int next) { return next != automata::kFinal && last[next]; }));
    }
    return sets;
}

void find_guarantees(const Model& model, int index, const std::vector<bool>& forbidden, AutomatonSurvey& result) {
    const automata::Automaton& automaton = model.spec.automata[index];
    const automata::Guarantee reliable = reliable_set(model, index);
    result.has_sections = automata::has_sections(model.spec, automaton, reliable);
    if (automaton.threads != 1 || !automaton.watches_address) return;
    if (reliable != automata::safe_set(automaton)) result.watched = reliable;
    if (model.subject == Subject::Structure) result.reservable = automata::reservable_set(model.spec, automaton);
    const std::optional<int> load = load_followed_by(model, automaton, false);
    if (load && model.subject == Subject::Structure)
        result.loadable = automata::before_event(automaton, reliable.unretired, *load);
    result.is_plain =
        result.reservable || result.loadable || protects_at_once(model.spec, automaton, reliable.unretired);
    for (int event = automata::kFreeEvent + 1; event < std::ssize(forbidden); ++event) {
        if (forbidden[event] && !(result.watched && automata::is_exit(event))) result.is_plain = false;
    }
}

AutomatonSurvey survey_automaton(const System& system, int index) {
    const automata::Automaton& automaton = system.model.spec.automata[index];
    const std::vector<int> reached = reachable_states(system.model, index);
    const std::vector<bool> forbidden = forbidden_events(system.model, index);
    const bool forbids_calls = std::count(forbidden.begin() + automata::kFreeEvent + 1, forbidden.end(), true) > 0;
    AutomatonSurvey result{.matters = forbids_calls || forbidden[automata::kFreeEvent],
                           .possible = find_possible(system, automaton)};
    result.relates_threads = result.matters && automaton.threads == 2;
    find_guarantees(system.model, index, forbidden, result);
    if (const std::optional<automata::Handover> handover = automata::handover_of(automaton))
        result.possible_as_taker = find_possible(system, automaton, handover->taker);
    const auto add = [&](const automata::States& states, const std::string& name) {
        const auto is_same = [&](const auto& other) { return other.first == states; };
        if (result.state_sets.size() < kMostStateSets &&
            std::none_of(result.state_sets.begin(), result.state_sets.end(), is_same)) {
            result.state_sets.emplace_back(states, name);
        }
    };
    const auto only = [&](int state) { return smt::only(state, automaton.states.size()); };
    for (const int state : reached) {
        add(automata::under_interference(automaton, only(state)),
            automaton.states[state] + " or where others lead from it");
    }
    for (auto& [states, name] : result.state_sets) {
        if (std::count(states.begin(), states.end(), true) == 1) name.resize(name.find(" or where"));
    }
    const auto closures = std::exchange(result.state_sets, {});
    for (int event = 0; automaton.watches_address && event < std::ssize(forbidden); ++event) {
        if (!forbidden[event] || automata::is_enter(event)) continue;
        for (const automata::States& states : steps_from_breaking(automaton, reached, event)) {
            std::string name;
            for (const int state : reached)
                name += !states[state] ? "" : (name.empty() ? "" : "/") + automaton.states[state];
            if (!name.empty()) add(states, name);
        }
    }
    for (const auto& [states, name] : closures) add(states, name);
    for (const int state : reached) add(only(state), automaton.states[state]);
    return result;
}

std::set<int> find_slot_numbers(const System& system, const Quantities& numbers) {
    std::map<std::pair<int, int>, std::set<int>> calls;  // By the source of a step, and a kind of number that it tests.
    for (const Transition& step : system.transitions) {
        if (step.target < 0 || system.model.subject != Subject::Structure) continue;
        const auto* event = std::get_if<ir::Event>(&system.model.code[system.signature.locations[step.target]].action);
        if (event == nullptr || event->call == automata::kRetire || event->arguments.empty()) continue;
        system.terms.visit({&step.guard, 1}, [&](Term part) {
            const smt::Node& node = system.terms[part];
            if (node.op == smt::Op::Apply && node.sort == Sort::Int && node.args == Arguments{system.signature.self})
                calls[{step.source, numbers.leader(static_cast<int>(node.value))}].insert(event->call);
        });
    }
    std::set<int> kinds;
    for (const auto& [test, made] : calls) {
        const auto is_one = [&, kind = test.second](int local) {
            return numbers.leader(system.signature.site(ir::Storage::Local, local).value) == kind;
        };
        const auto has_many = [&](int pc) {
            return std::ranges::count_if(system.model.live[pc], is_one) >= kManySlotNumbers;
        };
        if (made.size() > 1 && std::ranges::any_of(system.signature.locations, has_many)) kinds.insert(test.second);
    }
    return kinds;
}

void find_components(const System& system, Survey& survey) {
    const Model& model = system.model;
    const std::vector<Site>& sites = system.signature.sites;
    // The sites, and then the operations.
    std::vector<int> group(sites.size() + model.program.operations.size());
    std::iota(group.begin(), group.end(), 0);
    const auto unite = [&](int operation, const Site& site) {
        std::replace(group.begin(), group.end(), int{group[system.signature.index_of(site)]},
                     int{group[sites.size() + operation]});
    };
    for (int pc = model.start; pc < std::ssize(model.code); ++pc) {
        if (model.operation[pc] < 0) continue;
        const ir::Place* const place = flow::place_of(model.code[pc].action);
        if (place != nullptr && place->storage == ir::Storage::Global) {
            unite(model.operation[pc], system.signature.site(place->storage, place->variable));
        }
        std::set<int> locals;
        flow::collect_locals(model.code[pc].action, locals);
        for (const int local : locals) {
            const Site& site = system.signature.site(ir::Storage::Local, local);
            if (model.program.locals[local].per_thread && site.is_pointer()) unite(model.operation[pc], site);
        }
    }
    const std::set<int> used(group.begin() + std::ssize(sites), group.end());
    std::set<int> rooted;
    for (const Site& site : sites) {
        const int each = group[system.signature.index_of(site)];
        if (site.is_global() && site.is_pointer() && used.contains(each)) rooted.insert(each);
    }
    // An implementation's calls work together through the automata, whatever they touch.
    if (rooted.size() < 2 || model.subject != Subject::Structure) rooted.clear();
    for (std::size_t index = 0; index < group.size(); ++index) {
        const bool counts = rooted.contains(group[index]) && (index >= sites.size() || sites[index].is_global());
        (index < sites.size() ? survey.component_of : survey.component_of_operation)
            .push_back(counts ? group[index] : -1);
    }
}

}  // namespace

std::set<int> find_freed_structs(const Model& model) {
    std::set<int> structs;
    for (const ir::Instruction& instruction : model.code) {
        if (const auto* release = std::get_if<ir::Free>(&instruction.action))
            structs.insert(release->pointer.type.pointee);
        const auto* event = std::get_if<ir::Event>(&instruction.action);
        if (event != nullptr && event->call == automata::kRetire && !event->arguments.empty())
            structs.insert(event->arguments[0].type.pointee);
    }
    return structs;
}

Survey::Survey(System& system)
    : steers(find_steering(system)),
      is_written(find_written(system)),
      site_of(find_sites(system)),
      counts_down(find_countdowns(system)),
      numbers(system, steers, counts_down),
      has_sentinel_keys(mentions_largest_key(system.model)),
      anchors(find_anchors(system)),
      own_pointers(find_own_pointers(system.model)),
      torn_down(find_teardown_flag(system)),
      client_struct(find_client_struct(system)),
      freed_structs(find_freed_structs(system.model)),
      pending_exit(find_pending_exits(system)),
      slot_numbers(find_slot_numbers(system, numbers)) {
    add_sources_of_indices(system, *this);
    for (int index = 0; index < std::ssize(system.model.spec.automata); ++index) {
        automata.push_back(survey_automaton(system, index));
        automata.back().loading = find_loading_call(system, index, pending_exit);
    }
    find_components(system, *this);
}

}  // namespace smr::prover
