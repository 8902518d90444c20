// Makes operations of the code that runs between operations: callbacks, a thread's exit, and the teardown. Any number
// of threads may run a callback, so one that has a thread of its own is covered too.
#include <algorithm>
#include <utility>
#include <variant>

#include "frontend/fold.h"
#include "frontend/slots.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"
#include "verifier/semantics/splice.h"

namespace smr::linking {
namespace {

using splicing::Fragment;

void add_operation(ir::Program& program, ir::Procedure procedure, ir::Purpose purpose, Fragment code) {
    procedure.code = std::move(code);
    procedure.purpose = purpose;
    procedure.parameters.clear();
    procedure.result.reset();
    program.operations.push_back(std::move(procedure));
}

/// A retire notes its callback in the object, within the same step. Collect clears the note.
void note_callbacks(ir::Program& program) {
    for (ir::Procedure* procedure : ir::procedures(program)) {
        splicing::replace(procedure->code, [&](const ir::Instruction& instruction) -> std::optional<Fragment> {
            const auto* retire = std::get_if<ir::Event>(&instruction.action);
            if (retire == nullptr || retire->callback < 0) return std::nullopt;
            const ir::Place note{ir::Storage::Field, program.callback_field, retire->arguments[0]};
            return Fragment{{*retire, instruction.position},
                            {ir::Store{note, splicing::number(retire->callback + 1)}, instruction.position}};
        });
    }
}

/// An implementation's free of a node that has a callback runs that instead, and so do its frees within, to this depth.
void call_back_at_frees(ir::Program& program, Fragment& code, int depth) {
    splicing::replace(code, [&](const ir::Instruction& instruction) -> std::optional<Fragment> {
        const auto* release = std::get_if<ir::Free>(&instruction.action);
        if (release == nullptr || !release->reclaims) return std::nullopt;
        const Position at = instruction.position;
        const ir::Expr& node = release->pointer;
        const int note = splicing::add(program.locals, {.name = "callback", .temporary = true});
        const int taken = splicing::add(program.locals, {.name = "collected", .type = node.type, .temporary = true});
        Fragment rest{instruction};
        for (int index = 0; index < std::ssize(program.callbacks); ++index) {
            Fragment run{{ir::Check{splicing::truth(false), ir::Fault::BeyondLimit}, at}};
            if (depth > 0) {
                const ir::Assume same{splicing::equal(splicing::local(program, taken), node)};
                run = splicing::atomically({ir::Collect{taken, index}, same}, at);
                splicing::append(run, splicing::inlined(program, program.callbacks[index], {node}));
                call_back_at_frees(program, run, depth - 1);
            }
            rest = splicing::either(splicing::equal(splicing::local(program, note), splicing::number(index + 1)), run,
                                    rest, at);
        }
        Fragment noted{{ir::Load{note, {ir::Storage::Field, program.callback_field, node}}, at}};
        splicing::append(noted, std::move(rest));
        return splicing::either(splicing::equal(node, {ir::Op::Constant, node.type}), {}, noted, at);
    });
}

void adopt_callbacks(ir::Program& program, Subject subject) {
    if (program.callbacks.empty()) return;
    program.callback_field = splicing::add(program.fields, {.name = "callback", .hidden = true});
    note_callbacks(program);
    if (subject != Subject::Structure) {
        constexpr int kDeepestCallbacks = 2;
        for (ir::Procedure* procedure : ir::procedures(program)) {
            const auto is_it = [&](const ir::Procedure& callback) { return &callback == procedure; };
            if (std::ranges::none_of(program.callbacks, is_it))
                call_back_at_frees(program, procedure->code, kDeepestCallbacks);
        }
        program.callbacks.clear();
    }
    for (int index = 0; index < std::ssize(program.callbacks); ++index) {
        const ir::Procedure& callback = program.callbacks[index];
        Fragment code{{ir::Collect{callback.parameters.at(0), index}, callback.position}};
        splicing::append(code, callback.code);
        add_operation(program, callback, ir::Purpose::Callback, std::move(code));
    }
    program.callbacks.clear();
}

void adopt_exit(ir::Program& program) {
    if (!program.exit_thread) return;
    const ir::Procedure procedure = *std::exchange(program.exit_thread, std::nullopt);
    Fragment code = splicing::body_of(procedure);
    code.push_back({ir::Assume{splicing::truth(false)}});
    code.push_back({ir::Return{}});
    add_operation(program, procedure, ir::Purpose::ThreadExit, std::move(code));
}

/// Counts the operations that are under way, so that the teardown can wait until there is none. It is ordered after
/// them all, as after a join, and they are not ordered among themselves.
class Census {
  public:
    explicit Census(ir::Program& program)
        : program_(program),
          running_(splicing::add(program.globals, {.name = "operations under way", .temporary = true})),
          closed_(splicing::add(program.globals, {.name = kTornDown, .type = {ir::Kind::Bool}, .temporary = true})),
          count_(splicing::add(program.locals, {.name = "operations under way", .temporary = true})),
          seen_(splicing::add(program.locals, {.name = "torn down", .type = {ir::Kind::Bool}, .temporary = true})) {}

    void count(ir::Procedure& procedure) const {
        splicing::replace(procedure.code, [&](const ir::Instruction& instruction) -> std::optional<Fragment> {
            if (!std::holds_alternative<ir::Return>(instruction.action)) return std::nullopt;
            Fragment code = step(change(-1), ir::Order::Release);
            code.push_back(instruction);
            return code;
        });
        std::vector<ir::Action> enter = while_open();
        for (ir::Action& action : change(1)) enter.push_back(std::move(action));
        Fragment code = step(enter, ir::Order::Relaxed);
        splicing::append(code, std::move(procedure.code));
        procedure.code = std::move(code);
    }

    [[nodiscard]] Fragment close() const {
        std::vector<ir::Action> actions = while_open();
        actions.emplace_back(ir::Load{count_, global(running_)});
        actions.emplace_back(ir::Assume{splicing::equal(splicing::local(program_, count_), splicing::number(0))});
        actions.emplace_back(ir::Store{global(closed_), splicing::truth(true)});
        return step(actions, ir::Order::Acquire);
    }

    [[nodiscard]] Fragment take(int lock) const {
        const ir::Assume is_free{splicing::equal(splicing::local(program_, count_), splicing::number(0))};
        return step({ir::Load{count_, global(lock)}, is_free, ir::Store{global(lock), splicing::number(1)}},
                    ir::Order::Acquire);
    }

  private:
    static ir::Place global(int variable) { return {ir::Storage::Global, variable}; }

    static Fragment step(const std::vector<ir::Action>& actions, ir::Order order) {
        Fragment code = splicing::atomically(actions, {});
        code[0].action = ir::Atomic{ir::Atomic::Form::Update, order, ir::Order::Relaxed};
        return code;
    }

    [[nodiscard]] std::vector<ir::Action> while_open() const {
        return {ir::Load{seen_, global(closed_)},
                ir::Assume{{ir::Op::Not, {ir::Kind::Bool}, 0, {splicing::local(program_, seen_)}}}};
    }

    [[nodiscard]] std::vector<ir::Action> change(int amount) const {
        const ir::Expr sum{ir::Op::Add, {}, 0, {splicing::local(program_, count_), splicing::number(amount)}};
        return {ir::Load{count_, global(running_)}, ir::Store{global(running_), sum}};
    }

    const ir::Program& program_;
    int running_;
    int closed_;
    int count_;
    int seen_;
};

bool is_global(const ir::Place* place, int variable) {
    return place != nullptr && place->storage == ir::Storage::Global && place->variable == variable;
}

/// Whether some path returns after it has set the lock, and without clearing it.
bool may_keep(const ir::Procedure& procedure, int lock) {
    const auto stored = [&](int pc) {
        const auto* store = std::get_if<ir::Store>(&procedure.code[pc].action);
        return store != nullptr && is_global(&store->place, lock) ? &store->value : nullptr;
    };
    const auto clears = [&](int pc) { return stored(pc) != nullptr && lower::constant_of(*stored(pc)) == 0; };
    std::vector<int> held;
    for (int pc = 0; pc < std::ssize(procedure.code); ++pc) {
        if (stored(pc) != nullptr && !clears(pc)) held.push_back(pc);
    }
    for (std::size_t i = 0; i < held.size(); ++i) {
        ir::Action action = procedure.code[held[i]].action;
        if (std::holds_alternative<ir::Return>(action)) return true;
        const auto reach = [&](int pc) {
            if (!clears(pc) && std::ranges::count(held, pc) == 0) held.push_back(pc);
        };
        if (lower::falls_through(action)) reach(held[i] + 1);
        lower::for_each_destination(action, [&](int& to) { reach(to); });
    }
    return false;
}

/// The global locks that are free whenever no operation runs, and that nothing after the teardown's start looks at.
/// It changes no run if the teardown takes them, and the prover then knows of it what it knows of their holders.
std::vector<int> idle_locks(const ir::Program& program, const ir::Procedure& teardown) {
    std::vector<const ir::Procedure*> all = ir::procedures(program);
    all.push_back(&teardown);
    std::vector<int> locks;
    for (int lock = 0; lock < std::ssize(program.globals); ++lock) {
        const auto touches = [&](const ir::Instruction& each) { return is_global(flow::place_of(each.action), lock); };
        const auto objects = [&](const ir::Procedure* each) {
            const bool is_late = each == &teardown || each->purpose != ir::Purpose::Operation;
            return is_late ? std::ranges::any_of(each->code, touches) : may_keep(*each, lock);
        };
        const ir::Variable& variable = program.globals[lock];
        if (variable.type.kind == ir::Kind::Lock && variable.length == 0 && std::ranges::none_of(all, objects))
            locks.push_back(lock);
    }
    return locks;
}

bool does_something(const ir::Procedure& procedure) {
    return !procedure.code.empty() && !std::holds_alternative<ir::Return>(procedure.code[0].action);
}

/// Callbacks and the exits of threads may come after the teardown, so they are not counted.
void adopt_teardown(ir::Program& program) {
    if (!program.teardown) return;
    const ir::Procedure procedure = *std::exchange(program.teardown, std::nullopt);
    if (!does_something(procedure)) return;
    const std::vector<int> locks = idle_locks(program, procedure);
    const Census census(program);
    for (ir::Procedure& operation : program.operations) {
        if (operation.purpose == ir::Purpose::Operation) census.count(operation);
    }
    if (does_something(program.init_thread)) census.count(program.init_thread);
    Fragment code = census.close();
    for (const int lock : locks) splicing::append(code, census.take(lock));
    splicing::append(code, procedure.code);
    add_operation(program, procedure, ir::Purpose::Teardown, std::move(code));
}

}  // namespace

void adopt_procedures(ir::Program& program, Subject subject) {
    if (program.operations.empty()) throw InputError("the program has no operation");
    adopt_callbacks(program, subject);
    adopt_exit(program);
    adopt_teardown(program);
}

}  // namespace smr::linking
