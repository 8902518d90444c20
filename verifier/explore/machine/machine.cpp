// The choices, the automata and the arithmetic of the concrete machine.
#include "verifier/explore/machine/machine.h"

#include <bit>
#include <map>
#include <utility>
#include <variant>

#include "automata/events.h"
#include "verifier/explore/machine/reachability.h"

namespace smr::concrete {
namespace {

unsigned address_bits(const std::vector<Word>& arguments, int address) {
    unsigned bits = 0;
    for (int i = 0; address != 0 && i < std::ssize(arguments); ++i) {
        if (arguments[i] == pointer_to(address)) bits |= automata::names_address(i);
    }
    return bits;
}

/// Whether an event takes some state to another that is not final.
bool changes_a_state(const automata::Automaton& automaton, int event) {
    for (const std::vector<int>& next : automaton.moves[event]) {
        for (int state = 0; state < std::ssize(next); ++state) {
            if (next[state] != state && next[state] != automata::kFinal) return true;
        }
    }
    return false;
}

Word word_operation(ir::Op op, std::uint64_t a, std::uint64_t b) {
    constexpr std::uint64_t kBits = 64;
    switch (op) {
        case ir::Op::BitAnd: return static_cast<Word>(a & b);
        case ir::Op::BitOr: return static_cast<Word>(a | b);
        case ir::Op::BitXor: return static_cast<Word>(a ^ b);
        case ir::Op::ShiftLeft: return b < kBits ? static_cast<Word>(a << b) : 0;
        case ir::Op::ShiftRight: return b < kBits ? static_cast<Word>(a >> b) : 0;
        case ir::Op::WrappingAdd: return static_cast<Word>(a + b);
        default: return static_cast<Word>(a * b);
    }
}

}  // namespace

Machine::Machine(const Layout& layout, InputValues values, Setting setting, int capacity)
    : layout(layout),
      model(layout.model),
      setting(setting),
      memory(make_memory(layout, setting, capacity)),
      values(std::move(values)),
      reached(model.code.size()),
      audiences_(automata::event_count(model.spec)) {
    enter(blank({}));
    for (int event = 0; event < std::ssize(audiences_); ++event) {
        for (int a = 0; a < std::ssize(model.spec.automata); ++a) {
            const bool moved = changes_a_state(model.spec.automata[a], event);
            const bool judges = automata::may_forbid(model.spec.automata[a], event);
            for (int watcher = 0; watcher < std::ssize(layout.watchers); ++watcher) {
                if (layout.watchers[watcher].automaton != a) continue;
                if (moved) audiences_[event].moved.push_back(watcher);
                if (judges) audiences_[event].judges.push_back(watcher);
            }
        }
    }
}

World Machine::blank(const std::vector<int>& operations) const {
    World world{layout.blank(operations)};
    if (memory) memory->reset(world);
    return world;
}

std::optional<int> Machine::open_step(int thread) {
    act_as(thread);
    observed = stored = changed = is_scheme_ = false;
    verdict_ = Outcome::Done;
    policy_ = thread >= 0 ? memory.get() : nullptr;
    opened_at_ = pc_ = thread == Move::kInit ? model.init : layout.pc(state, thread);
    if (thread >= 0 && (layout.is_finished(state, thread) || is_held_up(thread))) return std::nullopt;
    decided(Decision::Kind::Mover, thread);
    if (policy_ != nullptr) policy_->open_step(*this);
    return pc_;
}

Outcome Machine::close_step(int next) {
    if (policy_ != nullptr) policy_->close_step(*this);
    if (verdict_ != Outcome::Done) return verdict_;
    if (next == kDiverged) return Outcome::Diverged;
    if (next == kStopped) return refusal_;
    if (next != kInitDone) {
        state[frame_ + Layout::kPc] = next;
        return setting.leaks ? after_move(model.code[opened_at_].position.line > 0 ? opened_at_ : pc_) : Outcome::Done;
    }
    std::fill(state.data() + frame_ + Layout::kOperationsLeft + 1, state.data() + frame_ + layout.thread_size, 0);
    for (int address = 0; address < rows(); ++address) {
        std::fill_n(state.data() + layout.row(address) + layout.first_member, layout.sets, 0);
    }
    return after_move(pc_);
}

void Machine::open_free(int address, int freer) {
    act_as(freer);
    is_scheme_ = true;
    verdict_ = Outcome::Done;
    policy_ = nullptr;
    decided(Decision::Kind::Mover, Move::kScheme);
    decided(Decision::Kind::Address, address);
    decided(Decision::Kind::Freer, freer);
}

Outcome Machine::close_free() { return verdict_ != Outcome::Done ? verdict_ : after_move(pc_); }

Outcome Machine::flush(int thread) {
    if (buffers.empty() || buffers[thread].empty()) return Outcome::Refused;
    const int store = buffers[thread].front().pc;
    if (!memory->flush(*this, thread)) return Outcome::Refused;
    decided(Decision::Kind::Flusher, thread);
    return after_move(store);
}

Outcome Machine::after_move(int blamed) {
    const int lost = setting.leaks ? lost_object(layout, *this) : 0;
    if (lost == 0) return Outcome::Done;
    fault = {ir::Fault::Leak, blamed, pointer_to(lost)};
    return Outcome::Fault;
}

void Machine::trip(ir::Fault kind, Word culprit) {
    if (verdict_ != Outcome::Done) return;
    verdict_ = Outcome::Fault;
    fault = {kind, pc_, culprit};
}

/// Only the program's own operations count against the bound.
int Machine::pick_operation() {
    Word& left = state[frame_ + Layout::kOperationsLeft];
    if (left == 0) return layout.chores[chooser.pick(static_cast<int>(layout.chores.size()))];
    const int operation = chooser.pick(static_cast<int>(model.program.operations.size()));
    if (left != kUnlimited && !is_chore(model, operation)) --left;
    return operation;
}

int Machine::pick_age(std::uint64_t ages) {
    for (int skipped = chooser.pick_leaning(std::popcount(ages)); skipped > 0; --skipped) ages &= ages - 1;
    return static_cast<int>(decided(Decision::Kind::Age, std::countr_zero(ages)));
}

Word Machine::calculate(ir::Op op, Word a, Word b) {
    Word result = 0;
    bool overflow = false;
    if (op == ir::Op::Add) overflow = __builtin_add_overflow(a, b, &result);
    if (op == ir::Op::Subtract) overflow = __builtin_sub_overflow(a, b, &result);
    if (op == ir::Op::Multiply) overflow = __builtin_mul_overflow(a, b, &result);
    if (op == ir::Op::Divide && b != 0) result = a / b;
    if (op == ir::Op::Remainder && b != 0) result = a % b;
    if (ir::is_word_operation(op)) result = word_operation(op, a, b);
    if (!overflow && result != kUnread) return result;
    if (verdict_ == Outcome::Done) verdict_ = Outcome::Overflow;
    return 0;
}

Word Machine::pick_from(const std::vector<Word>& numbers) {
    return decided(Decision::Kind::Number, numbers[chooser.pick(static_cast<int>(numbers.size()))]);
}

/// All addresses that the state does not know are alike, so one of them stands for the rest.
int Machine::pick_address(bool only_free) {
    candidates_.assign(1, rows());
    for (int address = rows() - 1; address >= (only_free ? 1 : 0); --address) {
        if (address > 0 && status(address) == Unused) {
            candidates_[0] = address;
        } else if (only_free ? status(address) == Free : passes_own_objects || status(address) != Allocated) {
            candidates_.push_back(address);
        }
    }
    const int address = static_cast<int>(candidates_[chooser.pick(static_cast<int>(candidates_.size()))]);
    if (address == rows()) layout.add_row(state);
    if (address > 0 && status(address) == Unused) state[layout.row(address)] = Free;
    return address;
}

Word Machine::input(ir::Type type) {
    switch (type.kind) {
        case ir::Kind::Pointer: return decided(Decision::Kind::Pointer, pointer_to(pick_address(false)));
        case ir::Kind::Data: return pick_from(values.keys);
        case ir::Kind::Int: return pick_from(values.integers);
        default: return decided(Decision::Kind::Number, chooser.pick(2));
    }
}

Word Machine::pick_garbage(int field) {
    const ir::Type type = model.program.fields[field].type;
    if (type.kind != ir::Kind::Pointer) return input(type.kind == ir::Kind::Data ? ir::Type{ir::Kind::Int} : type);
    const Word pointer = pointer_to(pick_address(false));
    return decided(Decision::Kind::Pointer, pointer + chooser.pick(model.uses_marks ? 2 : 1));
}

Word Machine::garbage(int field) { return defers_garbage ? kUnread : pick_garbage(field); }

void Machine::note_cell(Decision::Kind kind, const Cell<Word>& cell) {
    const int address = address_of(cell.address);
    log.push_back({kind, address, pc_, index_of(cell) - layout.row(address)});
}

Word Machine::settle(const Cell<Word>& cell) {
    note_cell(Decision::Kind::Settles, cell);
    const Word value = pick_garbage(cell.variable);
    state[index_of(cell)] = value;
    return value;
}

Word Machine::occupy(int address) {
    state[layout.row(address)] = Allocated;
    if (policy_ != nullptr) policy_->allocate(*this, address);
    return pointer_to(decided(Decision::Kind::Address, address));
}

Word Machine::allocate(int /*structure*/) { return occupy(pick_address(true)); }

/// No one may read a free address, so its fields can be zeroed now for its next allocation.
void Machine::release(Word pointer) {
    Word* row = &state[layout.row(address_of(pointer))];
    row[Layout::kStatus] = Free;
    std::fill(row + Layout::kFirstField, row + layout.first_member, 0);
    if (policy_ != nullptr || (is_scheme_ && memory)) memory->release(*this, address_of(pointer));
}

unsigned Machine::thread_bits(int watcher) const {
    if (thread_ < 0) return 0;
    const Watcher& bound = layout.watchers[watcher];
    return (bound.thread == thread_ ? automata::kByFirstThread : 0) |
           (bound.second_thread == thread_ ? automata::kBySecondThread : 0);
}

int Machine::next_state(int event, const std::vector<Word>& arguments, int address, int watcher) const {
    const automata::Automaton& automaton = model.spec.automata[layout.watchers[watcher].automaton];
    const int current = static_cast<int>(state[layout.row(address) + layout.first_copy + watcher]);
    return automaton.next(current, event, thread_bits(watcher) | address_bits(arguments, address));
}

bool Machine::allows(int event, const std::vector<Word>& arguments) const {
    const std::vector<int>& judges = audiences_[event].judges;
    if (judges.empty()) return true;
    // A free is mostly forbidden by its own row, so that comes first.
    const int named = arguments.empty() ? 0 : address_of(arguments[0]);
    const auto row_allows = [&](int address) {
        return std::none_of(judges.begin(), judges.end(), [&](int watcher) {
            return next_state(event, arguments, address, watcher) == automata::kFinal;
        });
    };
    if (!row_allows(named)) return false;
    for (int address = rows() - 1; address >= 0; --address) {
        if (address != named && !row_allows(address)) return false;
    }
    return true;
}

bool Machine::assume_allowed(const Signal<Word>& signal) {
    return assume(allows(signal.event, signal.arguments) ? 1 : 0, true);
}

bool Machine::require_allowed(const Signal<Word>& signal, ir::Fault kind) {
    if (pc_ < model.start && kind == ir::Fault::Protocol) return true;
    return require(allows(signal.event, signal.arguments) ? 1 : 0, kind,
                   signal.arguments.empty() ? 0 : signal.arguments[0]);
}

void Machine::observe(const Signal<Word>& signal) {
    observed = true;
    if (policy_ != nullptr) policy_->meet_scheme(*this);
    const int row_count = rows();
    for (const int watcher : audiences_[signal.event].moved) {
        const auto& moves = model.spec.automata[layout.watchers[watcher].automaton].moves[signal.event];
        const unsigned by = thread_bits(watcher);
        for (int address = 0; address < row_count; ++address) {
            Word& copy = state[layout.row(address) + layout.first_copy + watcher];
            const int next = moves[by | address_bits(signal.arguments, address)][copy];
            if (next != automata::kFinal) copy = next;  // Only `init` gets here with a broken rule.
        }
    }
}

void Machine::set_clear(int set) {
    for (int address = rows() - 1; address >= 0; --address) state[member_index(set, address)] = 0;
}

void Machine::set_copy(int to, int from) {
    for (int address = rows() - 1; address >= 0; --address) {
        state[member_index(to, address)] = state[member_index(from, address)];
    }
}

std::optional<Word> Machine::set_pick(int set) {
    candidates_.clear();
    for (int address = rows() - 1; address >= 0; --address) {
        if (state[member_index(set, address)] != 0) candidates_.push_back(address);
    }
    if (candidates_.empty()) return std::nullopt;
    return pointer_to(
        decided(Decision::Kind::Address, candidates_[chooser.pick(static_cast<int>(candidates_.size()))]));
}

std::optional<Word> Machine::pick_retired() {
    candidates_.clear();
    for (int address = rows() - 1; address > 0; --address) {
        if (status(address) == Retired) candidates_.push_back(address);
    }
    if (candidates_.empty()) return std::nullopt;
    return pointer_to(
        decided(Decision::Kind::Address, candidates_[chooser.pick(static_cast<int>(candidates_.size()))]));
}

bool freer_matters(const automata::Spec& spec) {
    for (const automata::Automaton& automaton : spec.automata) {
        const std::vector<std::vector<int>>& moves = automaton.moves[automata::kFreeEvent];
        for (unsigned match = 0; match < moves.size(); ++match) {
            if (moves[match] != moves[match & automata::names_address(0)]) return true;
        }
    }
    return false;
}

bool frees_are_silent(const automata::Spec& spec) {
    return std::none_of(spec.automata.begin(), spec.automata.end(), [](const automata::Automaton& automaton) {
        return changes_a_state(automaton, automata::kFreeEvent);
    });
}

std::vector<Position> unreached_lines(const Model& model, const std::vector<std::uint8_t>& reached) {
    std::map<std::pair<int, int>, std::optional<Position>> lines;
    for (std::size_t pc = 0; pc < model.code.size(); ++pc) {
        const Position position = model.code[pc].position;
        if (position.line == 0 || std::holds_alternative<ir::Jump>(model.code[pc].action)) continue;
        auto& line = lines.try_emplace({position.file, position.line}, position).first->second;
        if (reached[pc] != 0) line.reset();
    }
    std::vector<Position> unreached;
    for (const auto& [line, position] : lines) {
        if (position) unreached.push_back(*position);
    }
    return unreached;
}

}  // namespace smr::concrete
