// The most general client: any thread makes any call with any addresses, and linking holds it to the rules for clients.
//
// A node is allocated in the very step that retires it. That loses no run: until then the implementation can only have
// been handed its address, and clients may hand over any address, a free one too. But where the spec or the
// implementation sees allocations, each is an operation of its own, and any thread may retire the node later.
#include "verifier/semantics/client.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "automata/events.h"
#include "verifier/semantics/client_fields.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/handles.h"
#include "verifier/semantics/implementation.h"
#include "verifier/semantics/splice.h"

namespace smr {
namespace {

bool reads_fields_of(const ir::Program& program, int structure) {
    const std::vector<int>& fields = program.structs[structure].fields;
    return splicing::any_action(program, [&](const ir::Action& action) {
        const auto* load = std::get_if<ir::Load>(&action);
        return load != nullptr && load->place.storage == ir::Storage::Field &&
               std::find(fields.begin(), fields.end(), load->place.variable) != fields.end();
    });
}

bool involves_marks(const ir::Program& program) {
    return splicing::any_action(program, [](const ir::Action& action) {
        bool found = false;
        for (const ir::Expr* expression : flow::expressions(action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& e) {
                found = found || e.op == ir::Op::Mark || e.op == ir::Op::IsMarked;
            });
        }
        return found;
    });
}

class GeneralClient {
  public:
    GeneralClient(Implementation& implementation, const automata::Spec& spec)
        : implementation_(implementation), program_(implementation.program), spec_(spec) {}

    void build() {
        const std::size_t own = program_.operations.size();
        const automata::Call alloc{automata::kAlloc, 1, automata::Call::Kind::Alloc};
        tells_of_allocations_ = std::ranges::count(spec_.calls, alloc) > 0;
        if (tells_of_allocations_ || implementation_.on_alloc) add_allocation();
        share_fields_with_clients(implementation_);
        for (ir::Procedure& operation : std::span(program_.operations).first(own)) {
            if (is_call(spec_, operation.name)) make_call(operation);
        }
        if (program_.exit_thread) announce_end(*program_.exit_thread);
    }

  private:
    [[noreturn]] void refuse(Position position, const std::string& cause) const {
        throw InputError(program_.sources[position.file], position, cause);
    }

    [[nodiscard]] ir::New new_node(int target) const {
        return {target, implementation_.node, !reads_fields_of(program_, implementation_.node)};
    }

    /// The automata hear of a node only once `on_alloc` has returned. To a structure that is the moment of its `new`.
    splicing::Fragment after_allocation(int target, Position position, bool by_client) {
        const ir::Expr node = splicing::local(program_, target);
        splicing::Fragment code;
        if (implementation_.on_alloc) code = splicing::inlined(program_, *implementation_.on_alloc, {node});
        std::vector<ir::Action> actions;
        if (by_client) actions.emplace_back(ir::Store{{ir::Storage::Field, *born_, node}, splicing::truth(true)});
        if (tells_of_allocations_) actions.emplace_back(ir::Event{automata::kAlloc, ir::Phase::Enter, {node}});
        if (!actions.empty()) splicing::append(code, splicing::atomically(actions, position));
        return code;
    }

    void add_allocation() {
        born_ = splicing::add(program_.fields, {.name = "held by clients", .type = {ir::Kind::Bool}, .hidden = true});
        for (ir::Procedure* procedure : ir::procedures(program_)) {
            splicing::replace(procedure->code, [&](const ir::Instruction& each) -> std::optional<splicing::Fragment> {
                const auto* own = std::get_if<ir::New>(&each.action);
                if (own == nullptr || own->structure != implementation_.node) return std::nullopt;
                splicing::Fragment code{each};
                splicing::append(code, after_allocation(own->target, each.position, false));
                return code;
            });
        }
        const Position position =
            implementation_.on_alloc ? implementation_.on_alloc->position : program_.operations[0].position;
        const int node =
            splicing::add(program_.locals, {.name = "node", .type = {ir::Kind::Pointer, implementation_.node}});
        ir::Procedure allocation{automata::kAlloc, position};
        allocation.code = {{new_node(node), position}};
        splicing::append(allocation.code, after_allocation(node, position, true));
        allocation.code.push_back({ir::Return{}});
        program_.operations.push_back(std::move(allocation));
    }

    void add_node_to_retire(std::vector<ir::Action>& actions, int parameter) {
        if (!born_) {
            actions.emplace_back(new_node(parameter));
            return;
        }
        const int held = splicing::add(program_.locals, {.name = "held", .type = {ir::Kind::Bool}, .temporary = true});
        const ir::Place born{ir::Storage::Field, *born_, splicing::local(program_, parameter)};
        actions.insert(actions.end(),
                       {ir::Input{parameter, ir::Input::Among::Allocated}, ir::Load{held, born},
                        ir::Assume{splicing::local(program_, held)}, ir::Store{born, splicing::truth(false)}});
    }

    /// For an implementation that makes no handle itself.
    std::vector<ir::Action> offer_zeroed_handles(const ir::Procedure& call, int offered) {
        const ir::Type type = program_.locals[offered].type;
        if (type.pointee < 0)
            refuse(call.position, fmt::format("the handle of '{}' must point to a struct", call.name));
        for (const char* name : {"second", "first"}) {
            const int handle = splicing::add(program_.locals, {.name = name, .type = type});
            splicing::prepend(program_.init, {{ir::New{handle, type.pointee}, call.position}});
        }
        program_.assumptions.push_back(
            {"two-handles", "Clients pass two handles that start as zero, since the file makes none", call.position});
        return offer_handles(program_, type.pointee, offered);
    }

    void add_any_handle(std::vector<ir::Action>& actions, const ir::Procedure& call, int parameter) {
        const int structure = program_.locals[parameter].type.pointee;
        if (!offers_.contains(structure)) {
            const int offered = splicing::add(
                program_.locals, {.name = "handle", .type = {ir::Kind::Pointer, structure}, .temporary = true});
            offers_[structure] = {offered, offer_handles(program_, structure, offered)};
        }
        auto& [offered, offers] = offers_[structure];
        if (offers.empty()) offers = offer_zeroed_handles(call, offered);
        const int first = static_cast<int>(actions.size()) + 1;
        const int end = first + 2 * static_cast<int>(offers.size());
        ir::Choose choice;
        for (int arm = first; arm < end; arm += 2) choice.arms.push_back(arm);
        actions.emplace_back(choice);
        for (const ir::Action& offer : offers) actions.insert(actions.end(), {offer, ir::Jump{end}});
        actions.emplace_back(ir::Assign{parameter, splicing::local(program_, offered)});
    }

    [[nodiscard]] bool is_handle(const ir::Procedure& call, int place) const {
        const auto handle = spec_.handle_places.find(call.name);
        return handle != spec_.handle_places.end() && handle->second == place &&
               std::ssize(call.parameters) > spec_.calls[automata::find_call(spec_, call.name).value()].arguments;
    }

    /// The arguments are chosen in the step of the enter, so that no state holds an address that has not been passed.
    splicing::Fragment enter_with_any_arguments(const ir::Procedure& call, const ir::Event& enter) {
        std::vector<ir::Action> actions;
        for (int place = 0; place < std::ssize(call.parameters); ++place) {
            const int parameter = call.parameters[place];
            const ir::Expr& argument = enter.arguments[place];
            if (is_handle(call, place)) {
                add_any_handle(actions, call, parameter);
            } else if (call.name == "retire") {
                add_node_to_retire(actions, parameter);
            } else {
                actions.emplace_back(ir::Input{parameter});
                if (argument.type.kind != ir::Kind::Pointer || !involves_marks(program_)) continue;
                actions.emplace_back(ir::Assign{parameter, {ir::Op::Unmark, argument.type, 0, {argument}}});
            }
        }
        if (actions.empty()) return {{enter, call.position}};
        actions.emplace_back(enter);
        return splicing::atomically(actions, call.position);
    }

    /// Clients rewrite the place at will, so each read of it gives any pointer. The call must return the last.
    splicing::Fragment body_with_any_source(ir::Procedure call, ir::Event load) {
        const ir::Type type = call.result.value();
        const int value = splicing::add(program_.locals, {.name = program_.globals[call.source].name, .type = type});
        const int loaded =
            splicing::add(program_.locals, {.name = "loaded", .type = {ir::Kind::Bool}, .temporary = true});
        const ir::Expr last = splicing::local(program_, value);
        splicing::Fragment code;
        // The body may assign to its parameters.
        for (ir::Expr& argument : load.arguments) {
            const int kept =
                splicing::add(program_.locals, {.name = "argument", .type = argument.type, .temporary = true});
            code.push_back({ir::Assign{kept, argument}});
            argument = splicing::local(program_, kept);
        }
        load.phase = ir::Phase::Load;
        load.arguments.push_back(last);
        splicing::replace(call.code, [&](const ir::Instruction& each) -> std::optional<splicing::Fragment> {
            if (const auto* end = std::get_if<ir::Return>(&each.action)) {
                const ir::Expr same = end->value ? splicing::equal(*end->value, last) : splicing::truth(false);
                const ir::Expr fits{ir::Op::And, {ir::Kind::Bool}, 0, {splicing::local(program_, loaded), same}};
                return splicing::Fragment{{ir::Check{fits, ir::Fault::EarlyReturn}, each.position}, each};
            }
            const ir::Place* place = flow::place_of(each.action);
            if (place == nullptr || place->storage != ir::Storage::Global || place->variable != call.source)
                return std::nullopt;
            const auto* read = std::get_if<ir::Load>(&each.action);
            if (read == nullptr) refuse(each.position, "a call may read the place that it is given, but not write it");
            splicing::Fragment step = splicing::atomically(
                {ir::Input{value}, load, ir::Assign{loaded, splicing::truth(true)}, ir::Assign{read->target, last}},
                each.position);
            step[0].action = ir::Atomic{ir::Atomic::Form::Load, read->order};
            return step;
        });
        splicing::append(code, splicing::body_of(call));
        return code;
    }

    void make_call(ir::Procedure& operation) {
        const Position last = operation.code.back().position;
        const Position end = last.line > 0 ? last : operation.position;
        ir::Event enter{operation.name, ir::Phase::Enter};
        for (const int parameter : operation.parameters)
            enter.arguments.push_back(splicing::local(program_, parameter));
        splicing::Fragment code = enter_with_any_arguments(operation, enter);
        splicing::append(code,
                         operation.source < 0 ? splicing::body_of(operation) : body_with_any_source(operation, enter));
        code.push_back({ir::Event{operation.name, ir::Phase::Exit}, end});
        code.push_back({ir::Return{}, end});
        operation.code = std::move(code);
        operation.parameters.clear();
        operation.result.reset();
    }

    static void announce_end(ir::Procedure& exit) {
        splicing::prepend(exit, {{ir::Event{automata::kThreadEnd, ir::Phase::Enter}, exit.position}});
    }

    Implementation& implementation_;
    ir::Program& program_;
    const automata::Spec& spec_;
    bool tells_of_allocations_ = false;
    std::optional<int> born_;  ///< The field that is set from a client's allocation to its retire.
    /// For a struct of handles, a local and the actions that put one into it.
    std::map<int, std::pair<int, std::vector<ir::Action>>> offers_;
};

}  // namespace

ir::Program most_general_client(ir::Program implementation, const automata::Spec& spec) {
    Implementation fitted = read_implementation(std::move(implementation), spec);
    GeneralClient(fitted, spec).build();
    if (fitted.own_field) disown_on_retire(fitted.program, *fitted.own_field);
    return std::move(fitted.program);
}

}  // namespace smr
