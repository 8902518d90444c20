// Each member notes its effect and leaves the work to the plain machine.
#include "verifier/explore/trace/narrator.h"

#include <algorithm>
#include <utility>

#include "automata/events.h"
#include "verifier/explore/machine/reachability.h"
#include "verifier/explore/machine/store_buffers.h"
#include "verifier/explore/trace/snapshot.h"

namespace smr::concrete {
namespace {

trace::Cell traced(const Cell<Word>& cell) {
    return {cell.storage, cell.variable, address_of(cell.address), static_cast<int>(cell.index)};
}

bool is_shown(const Model& model, const Cell<Word>& cell) {
    return cell.storage != ir::Storage::Local && !variable_of(model.program, cell.storage, cell.variable).hidden;
}

}  // namespace

Outcome Narrator::play(const Move& move) {
    if (move.thread < Move::kScheme || move.thread >= layout.threads) object("there is no such thread");
    if ((move.thread == Move::kInit) != trace_.steps.empty()) object("init must make the first move, and no other");
    if (!misfit.empty()) return Outcome::Refused;
    const std::vector<trace::Invocation> invocations_before = trace_.invocations;
    log.clear();
    const bool runs_code = move.thread >= 0 && !move.flush;
    trace_.steps.push_back({.thread = move.thread, .invocation = runs_code ? invocations_[move.thread] : -1});
    const std::size_t events = trace_.execution.size();
    const Outcome outcome = follow(*this, move);
    for (std::size_t i = events; i < trace_.execution.size(); ++i) trace_.execution[i].step = latest_effect().step;
    if (outcome == Outcome::Refused) {
        trace_.execution.resize(events);
        trace_.steps.pop_back();
        trace_.invocations = invocations_before;
        return outcome;
    }
    trace_.schedule.threads = layout.threads;
    trace_.schedule.setting = setting;
    trace_.schedule.moves.push_back(moves_of(log).at(0));
    trace::Step& step = trace_.steps.back();
    const bool faults = outcome == Outcome::Fault;
    if (faults && runs_code && fault.kind != ir::Fault::Leak)
        state[layout.thread(move.thread) + Layout::kPc] = fault.pc;
    close(step);
    if (faults && move.thread != Move::kScheme) step.position = model.code[fault.pc].position;
    return outcome;
}

void Narrator::close(trace::Step& step) {
    if (!step.positions.empty()) step.position = step.positions.front();
    if (!step.effects.empty()) step.position = step.effects.front().position;
    step.after = take_snapshot(layout, state);
    for (int thread = 0; thread < layout.threads; ++thread)
        step.after.threads[thread].invocation = invocations_[thread];
    for (int thread = 0; thread < std::ssize(buffers); ++thread) {
        for (const Pending& pending : buffers[thread]) {
            const std::optional<Cell<Word>> cell = target_of(model, pending);
            if (cell) step.after.threads[thread].buffer.push_back({traced(*cell), datum(*cell, pending.value)});
        }
    }
    for (trace::Object& object : step.after.heap) {
        object.structure = life(object.address).structure;
        if (object.status != trace::Status::Free)
            object.fields = fields_of(layout, state, object.address, object.structure);
    }
}

Violation Narrator::violation() const {
    Violation violation{fault.kind, model.code[fault.pc].position, fault.pc, trace_.steps.back().thread};
    if (violation.thread == Move::kScheme) violation.position = {};
    if (fault.kind == ir::Fault::OutOfBounds) {
        violation.index = fault.culprit;
    } else {
        violation.address = address_of(fault.culprit);
    }
    if (violation.address > 0 && violation.address < std::ssize(lives_)) {
        violation.biography = lives_[violation.address].biography;
    }
    violation.objections = objections_;
    violation.trace = trace_;
    return violation;
}

/// The copies of an address that no event has named yet have gone the way of those in row 0.
Narrator::Life& Narrator::life(int address) {
    if (lives_.empty()) lives_.push_back({.arrivals = std::vector<Arrival>(layout.watchers.size())});
    while (std::ssize(lives_) <= address) lives_.push_back({.arrivals = lives_[0].arrivals});
    return lives_[address];
}

trace::Moment Narrator::latest_effect() const {
    return {static_cast<int>(trace_.steps.size()) - 1, static_cast<int>(trace_.steps.back().effects.size()) - 1};
}

trace::Moment Narrator::note(decltype(trace::Effect::what) what) {
    trace::Step& step = trace_.steps.back();
    step.effects.push_back({std::move(what), step.thread == Move::kScheme ? Position{} : model.code[pc()].position});
    return latest_effect();
}

trace::Datum Narrator::datum(const Cell<Word>& cell, Word value) const {
    return {variable_of(model.program, cell.storage, cell.variable).type.kind, value};
}

void Narrator::visit(int pc) {
    ScriptedMachine::visit(pc);
    const Position position = model.code[pc].position;
    std::vector<Position>& positions = trace_.steps.back().positions;
    const bool same_line =
        !positions.empty() && positions.back().line == position.line && positions.back().file == position.file;
    if (position.line > 0 && !same_line) positions.push_back(position);
}

Word Narrator::load(const Cell<Word>& cell, ir::Order order) {
    const Word value = ScriptedMachine::load(cell, order);
    if (!is_shown(model, cell)) return value;
    trace::Read read{traced(cell), datum(cell, value)};
    if (is_outdated()) read.newest = datum(cell, state[index_of(cell)]);
    for (int owner = 0; owner < std::ssize(buffers); ++owner) {
        if (read.buffered_by != thread() && newest_store(*this, owner, cell) != nullptr) read.buffered_by = owner;
    }
    note(read);
    return value;
}

void Narrator::store(const Cell<Word>& cell, Word value, ir::Order order) {
    const Word before = state[index_of(cell)];
    const auto buffered = [&] { return buffers.empty() || thread() < 0 ? 0 : buffers[thread()].size(); };
    const std::size_t waiting = buffered();
    ScriptedMachine::store(cell, value, order);
    const bool is_garbage = std::holds_alternative<ir::New>(model.code[pc()].action);
    if (!is_shown(model, cell) || is_garbage) return;
    const trace::Route route = is_outdated() ? trace::Route::Overtaken : trace::Route::Direct;
    note_write(cell, value, before, buffered() > waiting ? trace::Route::ToBuffer : route);
}

/// Whether the step has chosen to come before some write.
bool Narrator::is_outdated() const {
    return std::any_of(log.begin(), log.end(),
                       [](const Decision& d) { return d.kind == Decision::Kind::Age && d.value > 0; });
}

Outcome Narrator::flush(int thread) {
    if (buffers.empty()) return Outcome::Refused;
    const Buffer waiting = buffers[thread];
    const State before = state;
    const Outcome outcome = ScriptedMachine::flush(thread);
    for (std::size_t i = 0; i < waiting.size() - buffers[thread].size(); ++i) {
        const std::optional<Cell<Word>> cell = target_of(model, waiting[i]);
        if (!cell) continue;
        visit(waiting[i].pc);
        note_write(*cell, waiting[i].value, before[index_of(*cell)], trace::Route::FromBuffer);
    }
    return outcome;
}

void Narrator::note_write(const Cell<Word>& cell, Word value, Word before, trace::Route route) {
    const trace::Moment write = note(trace::Write{traced(cell), datum(cell, value), datum(cell, before), route});
    if (datum(cell, value).kind == ir::Kind::Pointer) note_unlinking(write);
}

void Narrator::note_unlinking(trace::Moment write) {
    const std::vector<bool> reachable = reachable_addresses(layout, state);
    for (int address = 1; address < rows(); ++address) {
        Life& changed = life(address);
        if (changed.reachable == reachable[address]) continue;
        changed.reachable = reachable[address];
        changed.biography.unlinked = reachable[address] ? std::nullopt : std::optional(write);
    }
}

int Narrator::choose(int arms) {
    const int arm = ScriptedMachine::choose(arms);
    const auto* choice = std::get_if<ir::Choose>(&model.code[pc()].action);
    if (choice != nullptr && choice->spurious && arm == 1) note(trace::Spurious{});
    if (pc() != model.idle) return arm;
    const trace::Moment begin = note(trace::Begin{});
    trace::Step& step = trace_.steps.back();
    step.effects.back().position = model.program.operations[arm].position;
    step.invocation = invocations_[thread()] = static_cast<int>(trace_.invocations.size());
    trace_.invocations.push_back({.thread = thread(), .operation = arm, .first_step = begin.step});
    return arm;
}

Word Narrator::input(ir::Type type) {
    const Word value = ScriptedMachine::input(type);
    if (const int invocation = trace_.steps.back().invocation; invocation >= 0) {
        trace::Invocation& call = trace_.invocations[invocation];
        if (call.arguments.size() < model.program.operations[call.operation].parameters.size()) {
            call.arguments.push_back({type.kind, value});
        }
    }
    return value;
}

void Narrator::finish(std::optional<Word> result) {
    ScriptedMachine::finish(result);
    const int invocation = trace_.steps.back().invocation;
    if (invocation < 0 || has_tripped()) return;
    trace::Invocation& call = trace_.invocations[invocation];
    const std::optional<ir::Type>& type = model.program.operations[call.operation].result;
    if (result && type) call.result = {type->kind, *result};
    call.last_step = note(trace::End{}).step;
    invocations_[thread()] = -1;
}

Word Narrator::allocate(int structure) {
    const Word pointer = ScriptedMachine::allocate(structure);
    Life& born = life(address_of(pointer));
    born.biography = {.allocated = note(trace::Allocate{address_of(pointer), structure, born.structure >= 0})};
    born.structure = structure;
    return pointer;
}

/// The Call that retires is noted next.
void Narrator::retire(Word pointer) {
    ScriptedMachine::retire(pointer);
    trace::Moment call = latest_effect();
    ++call.effect;
    life(address_of(pointer)).biography.retired = call;
}

void Narrator::release(Word pointer) {
    const int address = address_of(pointer);
    life(address).biography.freed =
        std::exchange(release_noted_, false) ? latest_effect() : note(trace::Release{address});
    ScriptedMachine::release(pointer);
    note_unlinking(latest_effect());
}

trace::Standing Narrator::standing(const Signal<Word>& signal, int address, int watcher) {
    const Arrival& arrival = life(address).arrivals[watcher];
    return {copy_in(layout, address, watcher),
            static_cast<int>(state[layout.row(address) + layout.first_copy + watcher]),
            next_state(signal.event, signal.arguments, address, watcher) == automata::kFinal, arrival.since,
            arrival.previous_state};
}

void Narrator::note_event(const Signal<Word>& signal) {
    std::vector<int> addresses;
    for (const Word argument : signal.arguments) addresses.push_back(address_of(argument));
    if (signal.event != automata::kFreeEvent) {
        const ir::Phase phase = automata::is_enter(signal.event) ? ir::Phase::Enter : ir::Phase::Exit;
        note(trace::Call{automata::call_of(signal.event), phase, addresses});
        return;
    }
    note(trace::Release{addresses[0]});
    release_noted_ = true;
    std::vector<trace::Standing> standings;
    for (int watcher = 0; watcher < std::ssize(layout.watchers); ++watcher) {
        const automata::Automaton& automaton = model.spec.automata[layout.watchers[watcher].automaton];
        if (automata::may_forbid(automaton, signal.event)) standings.push_back(standing(signal, addresses[0], watcher));
    }
    life(addresses[0]).biography.at_free = std::move(standings);
}

bool Narrator::assume_allowed(const Signal<Word>& signal) {
    note_event(signal);
    return ScriptedMachine::assume_allowed(signal);
}

bool Narrator::require_allowed(const Signal<Word>& signal, ir::Fault kind) {
    note_event(signal);
    if (ScriptedMachine::require_allowed(signal, kind)) return true;
    for (int watcher = 0; watcher < std::ssize(layout.watchers); ++watcher) {
        const std::size_t before = objections_.size();
        // Row 0 speaks for an automaton without an address, and otherwise only if no known address objects.
        const bool watches = model.spec.automata[layout.watchers[watcher].automaton].watches_address;
        for (int address = watches ? rows() - 1 : 0; address >= 0; --address) {
            const trace::Standing found = standing(signal, address, watcher);
            if (found.forbids && (address > 0 || objections_.size() == before)) objections_.push_back(found);
        }
    }
    return false;
}

void Narrator::observe(const Signal<Word>& signal) {
    life(rows() - 1);
    for (int address = 0; address < rows(); ++address) {
        for (int watcher = 0; watcher < std::ssize(layout.watchers); ++watcher) {
            const auto current = static_cast<int>(state[layout.row(address) + layout.first_copy + watcher]);
            const int next = next_state(signal.event, signal.arguments, address, watcher);
            if (next != current && next != automata::kFinal)
                life(address).arrivals[watcher] = {latest_effect(), current};
        }
    }
    ScriptedMachine::observe(signal);
}

}  // namespace smr::concrete
