// Fuzzes the program reader. What it accepts must also be well formed, since the engines do not check that again.
#include <stdexcept>

#include "frontend/frontend.h"
#include "frontend/print.h"
#include "frontend/slots.h"
#include "tests/fuzz/target.h"

namespace smr::fuzz {
namespace {

void require(bool condition, const char* what) {
    if (!condition) throw std::logic_error(what);
}

bool is_number(ir::Type type) { return type.kind < ir::Kind::Pointer; }

void check_fits(ir::Type destination, ir::Type value) {
    const bool widens = is_number(destination) && destination.kind != ir::Kind::Bool && is_number(value);
    require(widens || destination.kind == value.kind, "a value does not fit its destination");
}

ir::Type type_at(const ir::Program& program, const ir::Place& place) {
    const auto& shared = place.storage == ir::Storage::Global ? program.globals : program.fields;
    const ir::Variable& variable = (place.storage == ir::Storage::Local ? program.locals : shared).at(place.variable);
    require(place.base.has_value() == (place.storage == ir::Storage::Field), "only a field has a base");
    require(place.index.has_value() == (variable.length > 0), "only an array has an index");
    return variable.type;
}

void check_types(const ir::Program& program, const ir::Action& action) {
    if (const auto* a = std::get_if<ir::Assign>(&action)) check_fits(program.locals.at(a->target).type, a->value.type);
    if (const auto* a = std::get_if<ir::Load>(&action))
        check_fits(program.locals.at(a->target).type, type_at(program, a->place));
    if (const auto* a = std::get_if<ir::Store>(&action)) check_fits(type_at(program, a->place), a->value.type);
    if (const auto* a = std::get_if<ir::Branch>(&action)) check_fits({ir::Kind::Bool}, a->condition.type);
}

void check_code(const ir::Program& program, std::vector<ir::Instruction> code) {
    for (std::size_t pc = 0; pc < code.size(); ++pc) {
        ir::Action& action = code[pc].action;
        const auto check_successor = [&](int next) {
            const bool in_block = code[pc].atomic || std::holds_alternative<ir::Atomic>(action);
            require(in_block || !code.at(next).atomic, "an atomic block is entered from the side");
        };
        lower::for_each_destination(action, check_successor);
        if (lower::falls_through(action)) check_successor(static_cast<int>(pc) + 1);
        lower::for_each_read(action, [&](int local) { require(local < std::ssize(program.locals), "no such local"); });
        check_types(program, action);
    }
}

}  // namespace

void consume(const Source& source) {
    const bool is_seal = source.text.starts_with("#name");
    const ir::Program program = compile({is_seal ? "input.cola" : "input.c", source.text});
    check_code(program, program.init.code);
    check_code(program, program.init_thread.code);
    for (const ir::Procedure& operation : program.operations) check_code(program, operation.code);
    require(!ir::print(program).empty(), "a program prints as nothing");
}

}  // namespace smr::fuzz
