// The procedures: what comes before and after the code of each entry.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;
using ir::Op;

Lowering::Lowering(Analysis& analysis, const Compiled& compiled)
    : analysis_(analysis),
      compiled_(compiled),
      module_(analysis.module),
      memory_(analysis.memory),
      values_(analysis.values),
      placement_(analysis) {
    program_.sources = {analysis.request.source};
    sources_[0] = 0;
    for (const Function& function : module_.functions) {
        if (function.location.file == 0 && !function.blocks.empty() && !function.symbol.empty())
            program_.functions.push_back(function.name);
    }
}

void Lowering::begin(const Entry& entry, ir::Purpose purpose) {
    position_ = position_of(module_.functions[entry.function].location);
    draft_ = {{.name = entry.name, .position = position_, .role = entry.role, .purpose = purpose}};
    depths_.clear();
    used_.clear();
    atomic_depth_ = 0;
    block_ = label();
}

void Lowering::take_parameters(const Entry& entry, Activation& activation) {
    for (std::size_t i = 0; i < entry.parameters.size(); ++i) {
        const Entry::Parameter& parameter = entry.parameters[i];
        const int bits = activation.frame.function->parameters[i].bits;
        const ValueId known = activation.frame.facts.registers[i];
        const Numbers& range = values_[known].numbers;
        const Type type = parameter.type >= 0 ? module_.types[parameter.type] : Type{};
        const ir::Kind kind = type.is_data                    ? ir::Kind::Data
                              : type.kind == Type::Kind::Bool ? ir::Kind::Bool
                                                              : ir::Kind::Int;
        const int given = add_local(parameter.is_node ? pointer_type(placement_.shape(known)) : ir::Type{kind},
                                    parameter.name.empty() ? "argument" : parameter.name);
        draft_.procedure.parameters.push_back(given);
        const Home& home = activation.registers[static_cast<int>(i)] = make_home(known, bytes_in(bits));
        assign(home, {{0, bytes_in(bits), word_in(known, local(given), local(given))}});
        constexpr int kIntBits = 32;
        if (parameter.is_node || kind != ir::Kind::Int || (bits >= kIntBits && type.values.empty())) continue;
        Expr fits = range.listed() ? boolean(false)
                                   : make(Op::Not, make(Op::Or, make(Op::Less, local(given), number(range.low)),
                                                        make(Op::Less, number(range.high), local(given))));
        for (const std::int64_t each : range.few) fits = make(Op::Or, fits, equals(local(given), each));
        emit(ir::Assume{fits});
        if (!type.values.empty())
            assume("enum-argument", fmt::format("'{}' is one of the values that its enum lists", parameter.name));
    }
}

/// A thread remembers its role, and a global counts the threads of a role that has a limit.
void Lowering::claim_role(const Entry& entry) {
    if (role_local_ < 0) {
        role_local_ = add_local({ir::Kind::Int}, "role");
        program_.locals[role_local_].per_thread = true;
    }
    auto& [role, counter] = roles_.try_emplace(entry.role, static_cast<int>(roles_.size()) + 1, -1).first->second;
    std::optional<int> limit;
    for (const Entry& other : analysis_.entries.operations) {
        if (other.role == entry.role && other.role_threads) limit = other.role_threads;
    }
    if (limit && counter < 0) {
        counter = static_cast<int>(program_.globals.size());
        program_.globals.push_back({.name = entry.role + " threads", .position = position_, .temporary = true});
    }
    const int own = role;
    const ir::Place threads{ir::Storage::Global, counter};
    begin_atomic({});
    when(
        equals(local(role_local_), own), [] {},
        [&] {
            emit(ir::Assume{equals(local(role_local_), 0)});
            if (limit) {
                const int taken = add_local({ir::Kind::Int});
                emit(ir::Load{taken, threads});
                emit(ir::Assume{limit == 1 ? equals(local(taken), 0) : make(Op::Less, local(taken), number(*limit))});
                emit(ir::Store{threads, limit == 1 ? number(1) : plus(local(taken), 1)});
            }
            emit(ir::Assign{role_local_, number(own)});
        });
    --atomic_depth_;
}

/// An exception that leaves an operation ends it.
void Lowering::finish(Activation& activation) {
    const Function& function = *activation.frame.function;
    const ValueId known = activation.frame.facts.result;
    const Home result = known != 0 ? make_home(known, bytes_in(function.result_bits)) : Home{};
    if (result.size() == 1 && values_[known].lost < 0 && values_[known].targets.empty()) {
        const bool is_data = function.result_type >= 0 && module_.types[function.result_type].is_data;
        draft_.procedure.result = ir::Type{function.result_bits == 1 ? ir::Kind::Bool
                                           : is_data                 ? ir::Kind::Data
                                                                     : ir::Kind::Int};
    } else if (result.size() == 1 && values_.has_allocated(values_[known])) {
        draft_.procedure.result = pointer_type(placement_.shape(known));
    }
    activation.result = &result;
    activation.returned = label();
    activation.thrown = label();
    lower_frame(activation);
    activation.result = nullptr;
    for (const int exit : {activation.returned, activation.thrown}) {
        bind(exit);
        if (block_ >= 0 && atomic_depth_ > 0) refuse("an atomic block does not end on every path");
        std::optional<Expr> value;
        if (const std::optional<ir::Type> type = draft_.procedure.result; type && block_ >= 0) {
            const Word word = exit == activation.returned ? word_in(result[0]) : Word{};
            value = type->kind == ir::Kind::Pointer ? word.pointer : as_kind(word.number, type->kind);
        }
        for (const int object :
             draft_.procedure.purpose == ir::Purpose::ThreadExit ? analysis_.global_objects : std::vector<int>{}) {
            if (memory_.objects[object].boxed && memory_.objects[object].kind == Object::Kind::ThreadLocal)
                emit(ir::Free{address_of(object)});
        }
        emit(ir::Return{std::move(value)});
    }
}

/// As its result, or through an argument.
bool Lowering::hands_out_pointer(const Frame& entry) const {
    std::vector<ValueId> given;
    for (const auto& [call, callee] : entry.callees) {
        if (!analysis_.is_current(*callee)) continue;
        for (const Part& part : values_.parts(callee->facts.result, 0)) given.push_back(part.value);
    }
    for (const auto& [variable, object] : entry.objects) {
        for (const auto& [offset, cell] : memory_.objects[object].cells) given.push_back(analysis_.cells[cell].all);
    }
    return std::ranges::any_of(given, [&](ValueId value) {
        return std::ranges::any_of(values_[value].targets, [&](const Target& target) {
            return memory_.objects[target.object].kind == Object::Kind::Heap;
        });
    });
}

void Lowering::lower_entry(const Entry& entry, ir::Purpose purpose) {
    in_init_ = &entry == &analysis_.entries.init;
    begin(entry, purpose);
    const int start = std::exchange(block_, label());
    const int body = block_;
    const auto found = analysis_.roots.find(entry.function);
    if (found != analysis_.roots.end() && analysis_.is_current(found->second)) {
        Activation activation{found->second, position_, -1, entry.is_call};
        if (!entry.role.empty()) claim_role(entry);
        take_parameters(entry, activation);
        if (!entry.is_call && hands_out_pointer(found->second))
            assume("returned-pointer",
                   fmt::format("the caller of '{}' does not use the pointer that it gets", entry.name));
        finish(activation);
    }
    // `init` never returns, so this never runs.
    emit(ir::Assume{boolean(false)});
    emit(ir::Return{});
    if (entry.source >= 0) draft_.procedure.source = source_global(analysis_.global_objects[entry.source]);

    block_ = start;
    atomic_depth_ = 0;
    position_ = draft_.procedure.position;
    if (in_init_) initialise(Object::Kind::Global, false);
    if (in_init_ || &entry == &analysis_.entries.init_thread) initialise(Object::Kind::ThreadLocal, in_init_);
    jump(body);
    lowered_.drafts.push_back(std::move(draft_));
}

int Lowering::source_global(int object) {
    const int cell = memory_.cell_at(object, 0);
    if (placement_.knows(cell) && slot_of(cell).pointer >= 0 && slot_of(cell).number < 0) return slot_of(cell).pointer;
    throw refusal_error(program_,
                        {draft_.procedure.position,
                         fmt::format("'{}' must load a plain pointer from its place", draft_.procedure.name)});
}

void Lowering::lower_callback(int function, const Frame& frame) {
    const Function& code = module_.functions[analysis_.entries.meanings[memory_.objects[function].index].function];
    in_init_ = false;
    begin({is_plumbing(code.location.file) ? "reclaim" : code.name, analysis_.entries.callback}, ir::Purpose::Callback);
    position_ = draft_.procedure.position =
        is_plumbing(code.location.file) ? retired_by_[function] : position_of(code.location);
    const ValueId known = frame.facts.registers[1];
    if (placement_.shape(known).has_number)
        refuse("a callback that is given different members of its objects is not supported");
    const int given = add_local(pointer_type(placement_.shape(known)), "retired");
    draft_.procedure.parameters = {given};
    Activation activation{frame, position_};
    const Home& home = activation.registers[1] = make_home(known, kWordBytes);
    assign(home, {{0, kWordBytes, word_in(known, local(given), std::nullopt)}});
    finish(activation);
    lowered_.drafts.push_back(std::move(draft_));
}

Lowered Lowering::run() {
    const Entries& entries = analysis_.entries;
    lower_entry(entries.init, ir::Purpose::Operation);
    lower_entry(entries.init_thread, ir::Purpose::Operation);
    for (const Entry& operation : entries.operations) lower_entry(operation, ir::Purpose::Operation);
    if (entries.exit_thread) lower_entry(*entries.exit_thread, ir::Purpose::ThreadExit);
    if (entries.teardown) lower_entry(*entries.teardown, ir::Purpose::Teardown);
    for (const auto& [function, frame] : analysis_.callbacks) lower_callback(function, frame);
    for (Draft& draft : lowered_.drafts) {
        for (std::vector<ir::Instruction>& block : draft.graph) {
            if (block.empty()) block.push_back({ir::Return{}});
        }
    }
    return std::move(lowered_);
}

}  // namespace smr::compiled
