// Moving an implementation's declarations into the program of a structure.
#include "verifier/semantics/merge.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/splice.h"

namespace smr {
namespace {

std::set<int> retired_structs(ir::Program& program) {
    std::set<int> retired;
    for (const ir::Procedure* procedure : ir::procedures(program)) {
        for (const ir::Instruction& instruction : procedure->code) {
            const auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event == nullptr || event->name != "retire" || event->arguments.empty()) continue;
            if (event->arguments[0].type.pointee >= 0) retired.insert(event->arguments[0].type.pointee);
        }
    }
    return retired;
}

bool touches(const ir::Program& program, int field) {
    return splicing::any_action(program, [&](const ir::Action& action) {
        const ir::Place* place = flow::place_of(action);
        return place != nullptr && place->storage == ir::Storage::Field && place->variable == field;
    });
}

template <class Named>
std::string unused_name(std::string name, const std::vector<Named>& taken) {
    while (std::any_of(taken.begin(), taken.end(), [&](const Named& other) { return other.name == name; })) {
        name.insert(0, "impl_");
    }
    return name;
}

class Merger {
  public:
    Merger(ir::Program& into, Implementation& implementation)
        : into_(into),
          from_(implementation.program),
          node_(implementation.node),
          first_file_(static_cast<int>(into.sources.size())),
          first_call_(static_cast<int>(into.call_sites.size())),
          first_global_(static_cast<int>(into.globals.size())),
          fields_(from_.fields.size(), -1),
          locals_(from_.locals.size()) {
        std::iota(locals_.begin(), locals_.end(), static_cast<int>(into.locals.size()));
    }

    void run() {
        into_.sources.insert(into_.sources.end(), from_.sources.begin(), from_.sources.end());
        into_.has_memory_orders = into_.has_memory_orders || from_.has_memory_orders;
        into_.implementation_reader = from_.reader;
        into_.headers.insert(into_.headers.end(), from_.headers.begin(), from_.headers.end());
        for (ir::CallSite site : from_.call_sites) {
            move(site.position);
            into_.call_sites.push_back(std::move(site));
        }
        for (ir::Assumption assumption : from_.assumptions) {
            move(assumption.position);
            into_.assumptions.push_back(std::move(assumption));
        }
        add_structs();
        for (int structure = 0; structure < std::ssize(from_.structs); ++structure) {
            for (const int field : from_.structs[structure].fields) {
                if (structure != node_ || touches(from_, field)) add_field(structure, field);
            }
        }
        for (int field = 0; field < std::ssize(from_.fields); ++field) {
            const int extent = from_.fields[field].extent;
            if (extent >= 0 && fields_[field] >= 0) into_.fields[fields_[field]].extent = fields_[extent];
        }
        for (const ir::Variable& global : from_.globals) {
            ir::Variable variable = moved(global);
            variable.name = unused_name(variable.name, into_.globals);
            into_.globals.push_back(std::move(variable));
        }
        for (const ir::Variable& local : from_.locals) into_.locals.push_back(moved(local));
        for (ir::Procedure* procedure : ir::procedures(from_)) move(*procedure);
    }

    [[nodiscard]] int field(int old) const { return fields_[old]; }

  private:
    /// To an implementation that never looks into a node, nodes of several structs are all `void*`.
    void add_structs() {
        const std::set<int> retired = retired_structs(into_);
        const std::vector<int>& node_fields = from_.structs[node_].fields;
        if (retired.size() > 1 &&
            std::any_of(node_fields.begin(), node_fields.end(), [&](int f) { return touches(from_, f); })) {
            throw InputError(fmt::format("{} uses fields of '{}', so it serves one struct, but {} retires {}",
                                         from_.sources[0].path, from_.structs[node_].name, into_.sources[0].path,
                                         retired.size()));
        }
        for (int structure = 0; structure < std::ssize(from_.structs); ++structure) {
            if (structure == node_ && !retired.empty()) {
                structs_.push_back(retired.size() == 1 ? *retired.begin() : -1);
                continue;
            }
            structs_.push_back(static_cast<int>(into_.structs.size()));
            into_.structs.push_back({unused_name(from_.structs[structure].name, into_.structs), {}});
        }
    }

    void add_field(int structure, int field) {
        ir::Variable variable = moved(from_.fields[field]);
        ir::Struct& owner = into_.structs[structs_[structure]];
        if (fields_[field] >= 0) {  // It belongs to an embedded struct, and so to more than one.
            if (std::count(owner.fields.begin(), owner.fields.end(), fields_[field]) == 0) {
                owner.fields.push_back(fields_[field]);
            }
            return;
        }
        for (const int known : owner.fields) {
            const ir::Variable& other = into_.fields[known];
            if (other.name != variable.name || variable.temporary) continue;
            if (!touches(into_, known)) {
                variable.name = unused_name(variable.name, into_.fields);
                break;
            }
            if (other.type != variable.type || other.length != variable.length) {
                throw InputError(into_.sources[variable.position.file], variable.position,
                                 fmt::format("the field '{}' has another type in the struct '{}' of {}", variable.name,
                                             owner.name, into_.sources[0].path));
            }
            fields_[field] = known;
            return;
        }
        fields_[field] = static_cast<int>(into_.fields.size());
        owner.fields.push_back(fields_[field]);
        into_.fields.push_back(std::move(variable));
    }

    void move(Position& position) const {
        position.file += first_file_;
        if (position.call >= 0) position.call += first_call_;
    }

    void move(ir::Type& type) const {
        if (type.pointee >= 0) type.pointee = structs_[type.pointee];
    }

    [[nodiscard]] ir::Variable moved(ir::Variable variable) const {
        move(variable.type);
        move(variable.position);
        return variable;
    }

    void move(ir::Expr& expression) const {
        move(expression.type);
        for (ir::Expr& operand : expression.operands) move(operand);
    }

    void move(ir::Place& place) const {
        if (place.storage == ir::Storage::Global) place.variable += first_global_;
        if (place.storage == ir::Storage::Field) place.variable = fields_[place.variable];
    }

    void move(ir::Procedure& procedure) const {
        move(procedure.position);
        if (procedure.source >= 0) procedure.source += first_global_;
        for (int& parameter : procedure.parameters) parameter = locals_[parameter];
        if (procedure.result) move(*procedure.result);
        for (int pc = 0; pc < std::ssize(procedure.code); ++pc) {
            ir::Action& action = procedure.code[pc].action;
            move(procedure.code[pc].position);
            // A hint was written for the implementation alone, and a composition is only explored.
            if (std::holds_alternative<ir::Lemma>(action)) action = ir::Jump{pc + 1};
            flow::rename_locals(action, locals_);
            flow::edit_expressions(action, [&](ir::Expr& expression) { move(expression); });
            if (auto* load = std::get_if<ir::Load>(&action)) move(load->place);
            if (auto* store = std::get_if<ir::Store>(&action)) move(store->place);
            if (auto* allocation = std::get_if<ir::New>(&action))
                allocation->structure = structs_[allocation->structure];
        }
    }

    ir::Program& into_;
    ir::Program& from_;
    int node_;
    int first_file_;
    int first_call_;
    int first_global_;
    std::vector<int> structs_;
    std::vector<int> fields_;
    std::vector<int> locals_;
};

}  // namespace

void merge_declarations(ir::Program& structure, Implementation& implementation) {
    // The hook moves with the rest.
    std::vector<ir::Procedure>& operations = implementation.program.operations;
    if (implementation.on_alloc) operations.push_back(*implementation.on_alloc);
    Merger merger(structure, implementation);
    merger.run();
    if (implementation.on_alloc) {
        implementation.on_alloc = std::move(operations.back());
        operations.pop_back();
    }
    if (implementation.own_field) implementation.own_field = merger.field(*implementation.own_field);
}

}  // namespace smr
