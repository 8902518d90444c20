// A handle is known by the allocation that makes it: once for all threads in `init`, or else once for each thread. An
// analysis that ignores the order of instructions tells which allocations an argument may come from. Unless that is
// one, the code compares the argument with what each of them last made, and a run in which none fits is beyond the
// model.
#include "verifier/semantics/handles.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "automata/events.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/splice.h"

namespace smr {
namespace {

using Allocations = std::set<const ir::Instruction*>;

/// For each variable, the allocations whose objects it may point to. Null stands for any address at all.
class PointerFlow {
  public:
    explicit PointerFlow(const ir::Program& program) {
        for (bool changed = true; changed;) {
            changed = false;
            for (const ir::Procedure* procedure : ir::procedures(program)) {
                for (const ir::Instruction& instruction : procedure->code) changed = follow(instruction) || changed;
            }
        }
    }

    Allocations of(const ir::Expr& expression) {
        Allocations found;
        flow::for_each_part(expression, [&](const ir::Expr& part) {
            if (part.op != ir::Op::Local || part.type.kind != ir::Kind::Pointer) return;
            const Allocations& more = known_[{ir::Storage::Local, static_cast<int>(part.value)}];
            found.insert(more.begin(), more.end());
        });
        return found;
    }

    [[nodiscard]] bool is_shared_and_freed(const ir::Instruction* allocation) const {
        return freed_.contains(allocation) && std::ranges::any_of(known_, [&](const auto& entry) {
                   return entry.first.first != ir::Storage::Local && entry.second.contains(allocation);
               });
    }

  private:
    bool add(ir::Storage storage, int variable, const Allocations& more) {
        Allocations& known = known_[{storage, variable}];
        const std::size_t before = known.size();
        known.insert(more.begin(), more.end());
        return known.size() > before;
    }

    bool follow(const ir::Instruction& instruction) {
        const auto set = [&](int local, const Allocations& more) { return add(ir::Storage::Local, local, more); };
        return std::visit(
            flow::Overloaded{[&](const ir::New& a) { return set(a.target, {&instruction}); },
                             [&](const ir::Assign& a) { return set(a.target, of(a.value)); },
                             [&](const ir::Load& a) {
                                 return set(a.target, Allocations(known_[{a.place.storage, a.place.variable}]));
                             },
                             [&](const ir::Store& a) { return add(a.place.storage, a.place.variable, of(a.value)); },
                             [&](const ir::Input& a) { return set(a.target, {nullptr}); },
                             [&](const ir::SetTake& a) { return set(a.target, {nullptr}); },
                             [&](const ir::Free& a) {
                                 freed_.merge(of(a.pointer));
                                 return false;
                             },
                             [&](const ir::Event& a) {
                                 if (a.name == "retire" && !a.arguments.empty()) freed_.merge(of(a.arguments[0]));
                                 return false;
                             },
                             [](const auto&) { return false; }},
            instruction.action);
    }

    std::map<std::pair<ir::Storage, int>, Allocations> known_;
    Allocations freed_;
};

/// The instructions that a path from this one reaches before one that `stops` it, and those too.
std::set<int> reached_from(const splicing::Fragment& code, int start, const std::function<bool(int)>& stops) {
    std::set<int> seen;
    for (std::vector<int> pending{start}; !pending.empty();) {
        const int pc = pending.back();
        pending.pop_back();
        std::vector<int> next;
        ir::Action action = code[pc].action;
        flow::for_each_target(action, [&](int target) { next.push_back(target); });
        const bool goes_on =
            next.empty() ? !std::holds_alternative<ir::Return>(action) : std::holds_alternative<ir::SetTake>(action);
        if (goes_on) next.push_back(pc + 1);
        for (const int target : next) {
            if (target < std::ssize(code) && seen.insert(target).second && !stops(target)) pending.push_back(target);
        }
    }
    return seen;
}

bool repeats(const splicing::Fragment& code, int pc) {
    return reached_from(code, pc, [](int) { return false; }).contains(pc);
}

/// Where the object that an allocation last made is kept.
struct Note {
    bool per_thread;
    int variable;

    static Note add(ir::Program& program, bool per_thread, const std::string& name, ir::Type type) {
        const ir::Variable note{.name = name, .type = type, .temporary = true, .per_thread = per_thread};
        return {per_thread, splicing::add(per_thread ? program.locals : program.globals, note)};
    }
    [[nodiscard]] ir::Action write(ir::Expr value) const {
        if (per_thread) return ir::Assign{variable, std::move(value)};
        return ir::Store{{ir::Storage::Global, variable}, std::move(value)};
    }
    [[nodiscard]] ir::Action read(const ir::Program& program, int target) const {
        if (per_thread) return ir::Assign{target, splicing::local(program, variable)};
        return ir::Load{target, {ir::Storage::Global, variable}};
    }
};

class HandleResolver {
  public:
    HandleResolver(ir::Program& program, const automata::Spec& spec) : program_(program), spec_(spec), flow_(program) {}

    std::vector<Handle> run() {
        for (const ir::Procedure* procedure : ir::procedures(program_)) {
            for (int pc = 0; pc < std::ssize(procedure->code); ++pc) study_call(procedure->code, pc);
        }
        if (std::ranges::none_of(handles_, &Handle::retires)) handles_[0].retires = true;
        which_ = splicing::add(program_.locals, {.name = "handle", .temporary = true});
        noted_ = splicing::add(program_.locals, {.name = "handle", .type = {ir::Kind::Pointer}, .temporary = true});
        for (ir::Procedure* procedure : ir::procedures(program_)) {
            splicing::replace(procedure->code, [&](const ir::Instruction& each) { return replacement(each); });
        }
        return handles_;
    }

  private:
    [[noreturn]] void refuse(Position position, const std::string& cause) const {
        throw InputError(program_.sources[position.file], position, cause);
    }

    /// The handle among the arguments of an enter or a load, unless it is left out or null.
    [[nodiscard]] const ir::Expr* argument_of(const ir::Event& event) const {
        const int place = spec_.handle_places.at(event.name);
        if (!passes_handle(event) || event.arguments[place].op == ir::Op::Constant) return nullptr;
        return &event.arguments[place];
    }

    [[nodiscard]] bool passes_handle(const ir::Event& event) const {
        const std::optional<int> call = automata::find_call(spec_, event.name);
        const int others = call ? spec_.calls[*call].arguments + (event.phase == ir::Phase::Load ? 1 : 0) : 0;
        return std::ssize(event.arguments) > std::max(others, spec_.handle_places.at(event.name));
    }

    void study_call(const splicing::Fragment& code, int pc) {
        const auto* enter = std::get_if<ir::Event>(&code[pc].action);
        if (enter == nullptr || enter->phase != ir::Phase::Enter || !spec_.handle_places.contains(enter->name)) return;
        std::set<int> possible;
        const ir::Expr* argument = argument_of(*enter);
        if (argument == nullptr) possible.insert(0);
        for (const ir::Instruction* allocation : argument != nullptr ? flow_.of(*argument) : Allocations()) {
            if (allocation == nullptr) refuse(code[pc].position, "it cannot be told which handle this call is given");
            possible.insert(number_of(allocation));
        }
        if (possible.empty()) refuse(code[pc].position, "the handle of this call is no object of the program");
        for (const int handle : possible)
            handles_[handle].retires = handles_[handle].retires || enter->name == "retire";
        const auto event_at = [&](int at) {
            const auto* event = std::get_if<ir::Event>(&code[at].action);
            return event != nullptr && event->name == enter->name ? event : nullptr;
        };
        const auto is_exit = [&](int at) { return event_at(at) != nullptr && event_at(at)->phase == ir::Phase::Exit; };
        possible_[&code[pc]] = possible;
        for (const int at : reached_from(code, pc, is_exit)) {
            if (event_at(at) == nullptr || event_at(at)->phase == ir::Phase::Enter) continue;
            possible_[&code[at]].insert(possible.begin(), possible.end());
        }
    }

    /// A handle is named after the variable that it is first put in.
    [[nodiscard]] std::string name_of(const splicing::Fragment& code, int pc) const {
        const int target = std::get<ir::New>(code[pc].action).target;
        const ir::Expr object = splicing::local(program_, target);
        for (++pc; pc < std::ssize(code) && flow::written(code[pc].action) != target; ++pc) {
            const auto* store = std::get_if<ir::Store>(&code[pc].action);
            if (store != nullptr && store->value == object && store->place.storage == ir::Storage::Global) {
                return program_.globals[store->place.variable].name;
            }
            const auto* assign = std::get_if<ir::Assign>(&code[pc].action);
            if (assign != nullptr && assign->value == object) return program_.locals[assign->target].name;
        }
        return program_.locals[target].name;
    }

    int number_of(const ir::Instruction* allocation) {
        if (const auto found = numbers_.find(allocation); found != numbers_.end()) return found->second;
        for (const ir::Procedure* procedure : ir::procedures(program_)) {
            for (int pc = 0; pc < std::ssize(procedure->code); ++pc) {
                if (&procedure->code[pc] == allocation) add_handle(*procedure, pc);
            }
        }
        return numbers_[allocation] = static_cast<int>(handles_.size()) - 1;
    }

    void add_handle(const ir::Procedure& maker, int pc) {
        const Position position = maker.code[pc].position;
        std::string name = name_of(maker.code, pc);
        std::erase_if(name, [](char letter) { return letter == '{' || letter == '}' || letter == '&'; });
        while (std::ranges::count(handles_, "[" + name + "]", &Handle::suffix) > 0) name += "'";
        const bool per_thread = &maker != &program_.init;
        if (flow_.is_shared_and_freed(&maker.code[pc]) && per_thread) {
            refuse(position, "a handle that a thread makes may be shared or be freed, but not both");
        }
        if (!per_thread && repeats(maker.code, pc)) refuse(position, "a handle cannot be made in a loop of `init`");
        if (per_thread && (&maker != &program_.init_thread || repeats(maker.code, pc))) {
            program_.assumptions.push_back(
                {"handle-reused", "To the scheme, all handles that one thread makes here are the same one", position});
        }
        handles_.push_back({"[" + name + "]", per_thread, false});
        notes_.push_back(Note::add(program_, per_thread, "handle " + name, {ir::Kind::Pointer}));
    }

    std::optional<splicing::Fragment> replacement(const ir::Instruction& instruction) const {
        if (numbers_.contains(&instruction)) return noted(instruction, numbers_.at(&instruction));
        const auto found = possible_.find(&instruction);
        if (found == possible_.end()) return std::nullopt;
        const std::vector<int> possible(found->second.begin(), found->second.end());
        const auto& event = std::get<ir::Event>(instruction.action);
        std::vector<ir::Action> actions =
            event.phase == ir::Phase::Enter ? identify(event, possible) : std::vector<ir::Action>();
        std::vector<std::size_t> ends;
        for (const int handle : possible) {
            const std::vector<ir::Action> call = call_for(event, handle);
            const int here = static_cast<int>(actions.size());
            const bool last = handle == possible.back();
            if (!last)
                actions.emplace_back(ir::Branch{is_handle(handle), here + 1, here + 2 + static_cast<int>(call.size())});
            actions.insert(actions.end(), call.begin(), call.end());
            if (last) break;
            ends.push_back(actions.size());
            actions.emplace_back(ir::Jump{});
        }
        for (const std::size_t end : ends) actions[end] = ir::Jump{static_cast<int>(actions.size())};
        if (event.phase == ir::Phase::Enter && needs_one_step(event, possible))
            return splicing::atomically(actions, instruction.position);
        splicing::Fragment code;
        for (ir::Action& action : actions) code.push_back({std::move(action), instruction.position});
        return code;
    }

    /// An older note may hold the same address, if that handle has been freed.
    [[nodiscard]] splicing::Fragment noted(const ir::Instruction& allocation, int handle) const {
        const ir::Expr object = splicing::local(program_, std::get<ir::New>(allocation.action).target);
        splicing::Fragment code{allocation, {notes_[handle].write(object), allocation.position}};
        for (int other = 1; handles_[handle].per_thread && other < std::ssize(handles_); ++other) {
            if (other == handle || !handles_[other].per_thread) continue;
            const ir::Expr old = splicing::local(program_, notes_[other].variable);
            const ir::Expr kept{
                ir::Op::Select, old.type, 0, {splicing::equal(old, object), {ir::Op::Constant, old.type}, old}};
            code.push_back({notes_[other].write(kept), allocation.position});
        }
        return code;
    }

    [[nodiscard]] ir::Expr is_handle(int handle) const {
        return splicing::equal(splicing::local(program_, which_), splicing::number(handle));
    }

    [[nodiscard]] bool routes(const ir::Event& event) const {
        return event.name == "retire" && std::ranges::count(handles_, true, &Handle::retires) > 1;
    }

    [[nodiscard]] bool needs_one_step(const ir::Event& enter, const std::vector<int>& possible) const {
        return routes(enter) || possible.size() > 1;
    }

    /// Sets `which_`.
    [[nodiscard]] std::vector<ir::Action> identify(const ir::Event& enter, const std::vector<int>& possible) const {
        const ir::Expr* handle = argument_of(enter);
        std::vector<ir::Action> actions{ir::Assign{which_, splicing::number(possible[0])}};
        if (handle == nullptr) return actions;
        const ir::Expr is_null = splicing::equal(*handle, {ir::Op::Constant, handle->type});
        actions.emplace_back(ir::Check{splicing::negation(is_null), ir::Fault::NullDereference});
        if (possible.size() == 1 && !handles_[possible[0]].per_thread) return actions;
        actions.emplace_back(ir::Assign{which_, splicing::number(0)});
        for (const int candidate : possible) {
            const ir::Expr fits = splicing::equal(*handle, splicing::local(program_, noted_));
            actions.push_back(notes_[candidate].read(program_, noted_));
            actions.emplace_back(ir::Assign{
                which_,
                {ir::Op::Select, {}, 0, {fits, splicing::number(candidate), splicing::local(program_, which_)}}});
        }
        actions.emplace_back(ir::Check{splicing::negation(is_handle(0)), ir::Fault::BeyondLimit});
        return actions;
    }

    [[nodiscard]] std::vector<ir::Action> call_for(ir::Event event, int handle) const {
        const std::string& suffix = handles_[handle].suffix;
        if (event.phase != ir::Phase::Exit && passes_handle(event)) {
            event.arguments.erase(event.arguments.begin() + spec_.handle_places.at(event.name));
        }
        if (event.phase == ir::Phase::Enter && routes(event)) {
            return {ir::Event{.name = automata::route_of(suffix), .arguments = event.arguments, .own = event.own},
                    event};
        }
        if (event.name != "retire") event.name += suffix;
        return {event};
    }

    ir::Program& program_;
    const automata::Spec& spec_;
    PointerFlow flow_;
    std::vector<Handle> handles_{{.retires = false}};
    std::vector<Note> notes_{{}};
    std::map<const ir::Instruction*, int> numbers_;             ///< Of the handle that an allocation makes.
    std::map<const ir::Instruction*, std::set<int>> possible_;  ///< The handles that an event may be of.
    int which_ = 0;
    int noted_ = 0;
};

}  // namespace

std::vector<Handle> resolve_handles(ir::Program& program, const automata::Spec& spec) {
    return spec.handle_places.empty() ? std::vector<Handle>{{}} : HandleResolver(program, spec).run();
}

std::vector<ir::Action> offer_handles(ir::Program& program, int structure, int target) {
    std::vector<ir::Action> offers;
    for (ir::Procedure* maker : {&program.init, &program.init_thread}) {
        splicing::replace(maker->code, [&](const ir::Instruction& instruction) -> std::optional<splicing::Fragment> {
            const auto* allocation = std::get_if<ir::New>(&instruction.action);
            if (allocation == nullptr || allocation->structure != structure) return std::nullopt;
            const ir::Expr object = splicing::local(program, allocation->target);
            const Note note =
                Note::add(program, maker != &program.init, fmt::format("handle{}", offers.size() + 1), object.type);
            offers.push_back(note.read(program, target));
            return splicing::Fragment{instruction, {note.write(object), instruction.position}};
        });
    }
    return offers;
}

}  // namespace smr
