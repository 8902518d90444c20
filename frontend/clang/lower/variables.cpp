// The IR's structs and variables for the objects and cells, each made when it is first used, and their first values.
#include <algorithm>
#include <numeric>
#include <utility>

#include "frontend/clang/lower/lowering.h"
#include "frontend/limits.h"

namespace smr::compiled {
namespace {

/// How many elements an engine keeps of an array whose length is chosen when it is allocated, unless fewer or a few
/// more are known to do.
constexpr std::int64_t kUsualExtent = 8;
constexpr std::int64_t kLongestExtent = 64;

std::string without_first_dot(const std::string& path, const char* otherwise) {
    if (path.starts_with('.')) return path.substr(1);
    return otherwise + path;
}

/// Whether the first use of a variable in this block sets all of it.
bool has_initialiser(const Block& block, const Instruction& variable) {
    const auto is_it = [&](const Operand& operand) {
        return operand.kind == Operand::Kind::Register && operand.index == variable.result;
    };
    const auto use = std::ranges::find_if(block.code, [&](const Instruction& each) {
        return each.op != Opcode::Start && std::ranges::any_of(each.operands, is_it);
    });
    return use != block.code.end() && (use->op == Opcode::Fill || use->op == Opcode::Move) &&
           !is_it(use->operands[1]) && use->operands[2].kind == Operand::Kind::Number &&
           use->operands[2].value == variable.amount;
}

}  // namespace

std::vector<ir::Variable>& variables_in(ir::Program& program, ir::Storage storage) {
    if (storage == ir::Storage::Local) return program.locals;
    return storage == ir::Storage::Global ? program.globals : program.fields;
}

int Lowering::struct_of(int index) {
    const auto [entry, added] = structs_.try_emplace(index, static_cast<int>(program_.structs.size()));
    if (!added) return entry->second;
    const Object& object = memory_.objects[index];
    std::string name = object.name.empty() ? "temporary" : object.name;
    while (std::any_of(program_.structs.begin(), program_.structs.end(),
                       [&](const ir::Struct& other) { return other.name == name; })) {
        name += "_";
    }
    program_.structs.push_back({name, {}, object.type_stable, object.pool_shrinks});
    return entry->second;
}

/// Objects whose pointers meet are told apart by this field. It is removed again if nothing reads it.
int Lowering::kind_field(int object) {
    const int family = placement_.family(object);
    const auto [entry, added] = kind_fields_.try_emplace(family, static_cast<int>(program_.fields.size()));
    if (!added) return entry->second;
    program_.fields.push_back({.name = "struct", .temporary = true, .hidden = true});
    for (int other = 0; other < std::ssize(memory_.objects); ++other) {
        if (placement_.family(other) == family) program_.structs[struct_of(other)].fields.push_back(entry->second);
    }
    return entry->second;
}

/// The elements of an array within an array are counted in steps of the inner one, so that the index stays linear.
int Lowering::length_of(const Cell& cell) const {
    const std::vector<Array> dimensions = memory_.dimensions(cell.object, cell.offset);
    if (dimensions.empty()) return 0;
    const Object& object = memory_.objects[cell.object];
    const Array& outer = dimensions[0];
    std::int64_t count = outer.count > 0 ? outer.count : (object.size - outer.start) / outer.stride;
    if (outer.count == 0 && object.varies && count > kLongestExtent) count = kUsualExtent;
    std::int64_t step = 0;
    for (const Array& array : dimensions) step = std::gcd(step, array.stride);
    return static_cast<int>(std::clamp<std::int64_t>(count * (outer.stride / step), 1, limits::kCells + 1));
}

/// A global that has an address needs fields only where a pointer to something else leads too. So the head and the
/// lock of a list stay globals, although its sentinel lies beside them.
ir::Storage Lowering::storage_of(int cell) const {
    const Object& object = memory_.objects[memory_.cells[cell].object];
    if (object.kind == Object::Kind::Global && !(object.boxed && analysis_.cells[cell].is_met))
        return ir::Storage::Global;
    return object.is_allocated() ? ir::Storage::Field : ir::Storage::Local;
}

const Slot& Lowering::slot_of(int any) {
    const int leader = placement_.leader(any);
    if (const auto known = slots_.find(leader); known != slots_.end()) return known->second;
    const Cell& cell = memory_.cells[leader];
    const Object& object = memory_.objects[cell.object];
    const Member member = memory_.member(cell.object, cell.offset, cell.size);
    Slot slot{.known = placement_.contents(leader), .size = cell.size};
    slot.storage = storage_of(leader);
    const Shape& shape = placement_.shape(slot.known);
    const std::vector<int> cells =
        slot.storage == ir::Storage::Field ? placement_.followers(leader) : std::vector{leader};
    const bool is_shown = object.kind != Object::Kind::Variable || object.boxed || named_.contains(cell.object);
    ir::Variable variable{.name = slot.storage == ir::Storage::Field ? without_first_dot(member.path, "value")
                                  : is_shown                         ? object.name + member.path
                                                                     : "",
                          .length = length_of(cell),
                          .position = object.location.line > 0 && !is_plumbing(object.location.file)
                                          ? Position{object.location.line, 1, source_of(object.location.file)}
                                          : position_,
                          .temporary = !is_shown,
                          .per_thread = slot.storage == ir::Storage::Local && object.kind == Object::Kind::ThreadLocal};
    if (variable.length > limits::kCells) {
        throw refusal_error(program_, {position_, "the array '" + variable.name + "' has more than " +
                                                      std::to_string(limits::kCells) + " elements"});
    }
    if (variable.length > 0 && object.varies && memory_.dimensions(cell.object, cell.offset)[0].count == 0) {
        const auto [extent, added] = extent_fields_.try_emplace(cell.object, static_cast<int>(program_.fields.size()));
        if (added) {
            program_.fields.push_back({.name = "length", .temporary = true, .hidden = true});
            program_.structs[struct_of(cell.object)].fields.push_back(extent->second);
        }
        variable.extent = extent->second;
    }
    const auto add = [&](ir::Type type) {
        variable.type = type;
        auto& all = variables_in(program_, slot.storage);
        all.push_back(variable);
        const int index = static_cast<int>(all.size()) - 1;
        for (const int each : slot.storage == ir::Storage::Field ? cells : std::vector<int>{}) {
            program_.structs[struct_of(memory_.cells[each].object)].fields.push_back(index);
        }
        return index;
    };
    const bool is_lock = std::any_of(cells.begin(), cells.end(), [&](int each) { return memory_.cells[each].is_lock; });
    const ir::Kind kind = is_lock && slot.storage != ir::Storage::Local            ? ir::Kind::Lock
                          : shape.is_flag && cell.size == 1 && !shape.has_pointer  ? ir::Kind::Bool
                          : member.type >= 0 && module_.types[member.type].is_data ? ir::Kind::Data
                                                                                   : ir::Kind::Int;
    if (cell.is_set) {
        slot.pointer = add({ir::Kind::AddressSet, pointer_type(shape).pointee});
        return slots_[leader] = slot;
    }
    if (shape.has_pointer) slot.pointer = add(pointer_type(shape));
    if (shape.has_pointer && is_shown) variable.name += ".bits";
    // An access can fault or race even if the value is always the same.
    const bool needs_one = slot.storage != ir::Storage::Local || variable.length > 0;
    if (shape.has_number || (needs_one && !shape.has_pointer)) slot.number = add({kind});
    return slots_[leader] = slot;
}

ir::Expr Lowering::address_of(int index) {
    const Object& object = memory_.objects[index];
    const ir::Type type{ir::Kind::Pointer, struct_of(index)};
    const bool per_thread = object.kind == Object::Kind::ThreadLocal;
    std::vector<ir::Variable>& all = per_thread ? program_.locals : program_.globals;
    const auto [entry, added] = boxes_.try_emplace(index, static_cast<int>(all.size()));
    if (added)
        all.push_back({.name = "&" + object.name,
                       .type = type,
                       .position = position_,
                       .per_thread = per_thread,
                       .hidden = !per_thread});
    used_.insert(index);
    if (per_thread) return local(entry->second);
    lowered_.addresses.insert(entry->second);
    const int target = add_local(type);
    emit(ir::Load{target, {ir::Storage::Global, entry->second}});
    return local(target);
}

void Lowering::allocate(int target, int object, bool zeroed, const std::optional<ir::Expr>& elements) {
    emit(ir::New{target, struct_of(object), zeroed, elements});
    emit(ir::Store{{ir::Storage::Field, kind_field(object), local(target)}, number(struct_of(object))});
}

/// A singleton's globals cannot be freed. So code that may run after its free also reads a field of its object.
void Lowering::check_alive(int object) {
    if (!memory_.objects[object].is_freed_at_end || draft_.procedure.purpose == ir::Purpose::Operation) return;
    const auto [field, added] = witness_fields_.try_emplace(object, static_cast<int>(program_.fields.size()));
    if (added) {
        program_.fields.push_back({.name = "members", .position = position_});
        program_.structs[struct_of(object)].fields.push_back(field->second);
    }
    const ir::Expr base = address_of(object);
    emit(ir::Load{add_local({ir::Kind::Int}), {ir::Storage::Field, field->second, base}});
}

void Lowering::start_singleton(int object) {
    for (const auto& [offset, cell] : memory_.objects[object].cells) {
        if (!analysis_.cells[cell].is_garbage) continue;
        const std::int64_t size = memory_.cells[cell].size;
        const ir::Expr base = memory_.objects[object].boxed ? address_of(object) : null_pointer();
        store(spot_at({object, offset}, {0, size}, base, number(0)), word_at({}, 0, size), ir::Order::Plain);
    }
}

void Lowering::start_variable(const Instruction& variable, int object) {
    if (memory_.objects[object].boxed) return allocate(home_of(variable.result, kWordBits)[0].pointer, object, false);
    for (const auto& [offset, cell] : memory_.objects[object].cells) {
        if (memory_.cells[cell].is_set) continue;
        const Slot slot = slot_of(cell);
        for (const int part : {slot.pointer, slot.number}) {
            if (part < 0) continue;
            const ir::Variable held = program_.locals[part];
            const ir::Type type = held.type.kind == ir::Kind::Data ? ir::Type{} : held.type;
            if (held.length == 0) emit(ir::Assign{part, input(type)});
            if (held.length == 0 || has_initialiser(active_->frame.function->blocks[active_->block], variable))
                continue;
            const auto [flags, added] = set_flags_.try_emplace(part, static_cast<int>(program_.locals.size()));
            if (added)
                program_.locals.push_back({.name = held.name + " is set",
                                           .type = {ir::Kind::Bool},
                                           .length = held.length,
                                           .position = held.position,
                                           .temporary = true});
            for (int i = 0; i < held.length; ++i)
                emit(ir::Store{{ir::Storage::Local, flags->second, {}, number(i)}, boolean(false)});
        }
    }
}

/// An element of a local array gets its garbage only if it is read, since a search tries every value of each.
void Lowering::touch_element(int array, const ir::Expr& index, bool reads) {
    const auto flags = set_flags_.find(array);
    if (flags == set_flags_.end()) return;
    const ir::Place flag{ir::Storage::Local, flags->second, {}, index};
    if (!reads) return emit(ir::Store{flag, boolean(true)});
    const int is_set = add_local({ir::Kind::Bool});
    emit(ir::Load{is_set, flag});
    const ir::Type type = program_.locals[array].type;
    when(
        local(is_set), [] {},
        [&] {
            emit(ir::Store{{ir::Storage::Local, array, {}, index},
                           input(type.kind == ir::Kind::Data ? ir::Type{} : type)});
            touch_element(array, index, false);
        });
}

void Lowering::initialise(Object::Kind kind, bool only_used) {
    std::vector<int> objects;
    for (const int object : analysis_.global_objects) {
        const bool is_wanted = !only_used || used_.contains(object);
        if (memory_.objects[object].kind == kind && is_wanted && !analysis_.sources.contains(object))
            objects.push_back(object);
    }
    for (const int object : objects) {
        if (!memory_.objects[object].boxed) continue;
        const int target = static_cast<int>(address_of(object).value);
        allocate(target, object, true);
        const Object& variable = memory_.objects[object];
        if (kind == Object::Kind::ThreadLocal && !analysis_.entries.exit_thread &&
            !is_plumbing(variable.location.file)) {
            const Position outer = std::exchange(position_, position_of(variable.location));
            assume("thread-exit", "no thread ends while another can reach its '" + variable.name + "'");
            position_ = outer;
        }
        if (kind == Object::Kind::Global) emit(ir::Store{{ir::Storage::Global, boxes_.at(object)}, local(target)});
    }
    for (const int object : objects) {
        const Global& global = module_.globals[memory_.objects[object].index];
        if (global.initial.parts.empty()) continue;
        const Position outer =
            std::exchange(position_, global.location.line > 0 ? position_of(global.location) : position_);
        for (const auto& [offset, size] : memory_.spans(object, 0, global.size)) {
            const ValueId known = analysis_.initial(object, offset, size);
            if (known == values_.number(0)) continue;
            if (values_[known].lost >= 0)
                refuse(values_.reasons[values_[known].lost] + " is not supported", values_[known].lost);
            const ir::Expr base = memory_.objects[object].boxed ? address_of(object) : null_pointer();
            store(spot_at({object, offset}, {0, size}, base, number(0)), word_in(known, std::nullopt, std::nullopt),
                  ir::Order::Plain);
        }
        position_ = outer;
    }
}

}  // namespace smr::compiled
