// The fields of a client's node, as far as an implementation touches them.
#include "verifier/semantics/client_fields.h"

#include <fmt/core.h>

#include <map>

#include "verifier/semantics/splice.h"

namespace smr {
namespace {

/// The first place at which the program reads or writes each field.
template <class Access>
std::map<int, Position> first_accesses(const ir::Program& program) {
    std::map<int, Position> found;
    for (const ir::Procedure* procedure : ir::procedures(program)) {
        for (const ir::Instruction& instruction : procedure->code) {
            const auto* access = std::get_if<Access>(&instruction.action);
            if (access == nullptr || access->place.storage != ir::Storage::Field) continue;
            found.emplace(access->place.variable, instruction.position);
        }
    }
    return found;
}

ir::Procedure writer_of(ir::Program& program, int node, int field, Position position) {
    const ir::Variable variable = program.fields[field];
    const ir::Type type = variable.type.kind == ir::Kind::Data ? ir::Type() : variable.type;
    const int object = splicing::add(program.locals, {.name = "node", .type = {ir::Kind::Pointer, node}});
    const int value = splicing::add(program.locals, {.name = "value", .type = type, .temporary = true});
    ir::Place place{ir::Storage::Field, field, splicing::local(program, object)};
    std::vector<ir::Action> actions{ir::Input{object, ir::Input::Among::Retired}};
    for (int i = 0; i == 0 || i < variable.length; ++i) {
        if (variable.length > 0) place.index = splicing::number(i);
        actions.insert(actions.end(), {ir::Input{value}, ir::Store{place, splicing::local(program, value)}});
    }
    ir::Procedure writer{"client_writes_" + variable.name, position};
    writer.code = splicing::atomically(actions, position);
    writer.code.push_back({ir::Return{}});
    return writer;
}

}  // namespace

void share_fields_with_clients(Implementation& implementation) {
    ir::Program& program = implementation.program;
    if (find_operation(program, "retire") == nullptr) return;
    const std::map<int, Position> reads = first_accesses<ir::Load>(program);
    const std::map<int, Position> writes = first_accesses<ir::Store>(program);
    for (const int field : program.structs[implementation.node].fields) {
        const ir::Variable& variable = program.fields[field];
        if (variable.hidden || variable.temporary) continue;
        if (writes.contains(field)) {
            if (writes.at(field).line == 0) continue;
            program.assumptions.push_back(
                {"own-field",
                 fmt::format("Clients leave the field '{}' of a retired node to the implementation", variable.name),
                 writes.at(field)});
        } else if (reads.contains(field)) {
            program.operations.push_back(writer_of(program, implementation.node, field, reads.at(field)));
        }
    }
}

}  // namespace smr
