// An access becomes a load or store of one variable, after a branch if its targets differ in more than their address.
#include <algorithm>
#include <numeric>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;
using ir::Op;

namespace {

ir::Fault fault_outside(const Object& object) {
    return object.is_open_ended ? ir::Fault::BeyondLimit : ir::Fault::OutOfBounds;
}

}  // namespace

Expr Lowering::lies_at(const Target& target, const Expr& distance) {
    const std::vector<Array> dimensions = memory_.dimensions(target.object, target.offset);
    if (target.stride == 0 || dimensions.empty()) return equals(distance, 0);
    const Array& outer = dimensions[0];
    const std::int64_t end =
        outer.count > 0 ? outer.start + outer.stride * outer.count : memory_.objects[target.object].size;
    return make(Op::And, equals(make(Op::Remainder, distance, number(target.stride)), 0),
                make(Op::And, make(Op::Not, make(Op::Less, distance, number(outer.start - target.offset))),
                     make(Op::Less, distance, number(end - target.offset))));
}

bool Lowering::are_globals(const std::vector<Case>& cases) const {
    return std::ranges::all_of(
        cases, [&](const Case& each) { return memory_.objects[each.target.object].kind == Object::Kind::Global; });
}

/// A global is told by its address, and any other object by its hidden field.
Expr Lowering::is_one_of(const std::vector<Case>& cases, const Expr& base) {
    const int kind = add_local({ir::Kind::Int});
    if (!are_globals(cases)) emit(ir::Load{kind, {ir::Storage::Field, kind_field(cases.front().target.object), base}});
    Expr result = boolean(false);
    for (const Case& each : cases) {
        const int object = each.target.object;
        result = make(
            Op::Or, result,
            are_globals(cases) ? make(Op::Equal, base, address_of(object)) : equals(local(kind), struct_of(object)));
    }
    return result;
}

/// The distances into an array are also those of other objects' members. So each object with such a target is told
/// from the rest first. False if there is no need.
bool Lowering::dispatch_arrays(const Word& address, const std::vector<Case>& cases, const CaseBody& body) {
    const auto walks = std::ranges::find_if(cases, [&](const Case& each) {
        return each.target.stride != 0 && memory_.objects[each.target.object].is_allocated();
    });
    if (walks == cases.end()) return false;
    std::vector<Case> own;
    std::vector<Case> others;
    bool are_alike = true;
    for (const Case& each : cases) {
        (each.target.object == walks->target.object ? own : others).push_back(each);
        are_alike = are_alike && each.target.stride == walks->target.stride &&
                    placement_.origin(each.target) == placement_.origin(walks->target);
    }
    if (others.empty() || are_alike) return false;
    if (!values_[address.known].numbers.empty())
        check(make(Op::Not, is_null(address.pointer)), ir::Fault::NullDereference);
    when(
        is_one_of(own, address.pointer), [&] { dispatch(address, own, body); },
        [&] { dispatch(address, others, body); });
    return true;
}

void Lowering::dispatch_kinds(const std::vector<Case>& cases, const Expr& base, const Expr& distance,
                              const CaseBody& body) {
    const Case& first = cases.front();
    const auto run = [&] { first.fault ? fail(*first.fault) : body(first.target, base, distance); };
    std::vector<Case> same;
    std::vector<Case> others;
    for (const Case& each : cases)
        (each.outcome == first.outcome && each.fault == first.fault ? same : others).push_back(each);
    if (others.empty()) return run();
    // The test names a global, or else the faulty kinds, as memory that another struct has taken over is not told from
    // this one.
    const bool names_others = are_globals(others) || (!are_globals(same) && others.front().fault && !first.fault);
    const Expr is_named = is_one_of(names_others ? others : same, base);
    when(names_others ? make(Op::Not, is_named) : is_named, run, [&] { dispatch_kinds(others, base, distance, body); });
}

void Lowering::dispatch(const Word& address, std::vector<Case> cases, const CaseBody& body) {
    const Abstract& known = values_[address.known];
    if (known.lost >= 0) return refuse_lost_address(known.lost);
    if (dispatch_arrays(address, cases, body)) return;
    const Shape& shape = placement_.shape(address.known);
    const bool is_allocated = values_.has_allocated(known);
    Expr base = address.pointer;
    Expr position = address.number;
    if (is_allocated) {
        std::erase_if(cases, [&](const Case& each) { return !memory_.objects[each.target.object].is_allocated(); });
        if (!shape.has_number) position = number(shape.inside);
    }
    // The IR itself faults on a mark.
    if (shape.mark != 0 &&
        std::any_of(cases.begin(), cases.end(), [](const Case& each) { return each.target.tag == 0; })) {
        base = shaped(address, address.known).first;
        std::erase_if(cases, [](const Case& each) { return each.target.tag != 0; });
    }
    std::map<std::pair<std::int64_t, std::int64_t>, std::vector<Case>> groups;
    for (const Case& each : cases) groups[{each.target.stride, placement_.origin(each.target)}].push_back(each);
    const bool has_strides = !groups.empty() && groups.rbegin()->first.first != 0;
    const bool has_faults =
        std::any_of(cases.begin(), cases.end(), [](const Case& each) { return each.fault.has_value(); });
    const bool may_be_number = !known.numbers.empty();
    if (is_allocated && may_be_number && (groups.size() > 1 || has_strides || (has_faults && cases.size() == 1))) {
        check(make(Op::Not, is_null(address.pointer)), ir::Fault::NullDereference);
    }
    const bool is_exhaustive = (is_allocated || !may_be_number) && (groups.size() == 1 || !has_strides);
    const int done = label();
    std::size_t left = groups.size();
    for (const auto& [key, group] : groups) {
        const Expr distance = integer_operation(Opcode::Subtract, {position, placement_.numbers(known)},
                                                {number(key.second), Numbers::one(key.second)}, kWordBits, true);
        Expr matches = boolean(--left == 0 && is_exhaustive);
        for (const Case& each : group)
            matches =
                make(Op::Or, matches, key.first == 0 ? equals(position, key.second) : lies_at(each.target, distance));
        const int here = label();
        const int next = label();
        branch(matches, here, next);
        bind(here);
        dispatch_kinds(group, base, key.first == 0 ? number(0) : distance, body);
        jump(done);
        bind(next);
    }
    if (has_strides && !is_allocated) check(truth(position), ir::Fault::NullDereference);
    fail(has_strides ? ir::Fault::OutOfBounds : ir::Fault::NullDereference);
    bind(done);
}

Lowering::Spot Lowering::spot_at(const Target& target, const Part& piece, const Expr& base, const Expr& distance) {
    const std::int64_t offset = target.offset + piece.offset;
    Spot spot{piece, memory_.cell_at(target.object, offset)};
    used_.insert(target.object);
    if (storage_of(spot.cell) == ir::Storage::Field) spot.base = base;
    const std::vector<Array> dimensions = memory_.dimensions(target.object, offset);
    if (dimensions.empty()) {
        check(equals(distance, 0), target.stride == kLowestHighBit ? ir::Fault::MarkedDereference
                                                                   : fault_outside(memory_.objects[target.object]));
        return spot;
    }
    const Expr bytes = plus(distance, offset - memory_.cells[spot.cell].offset);
    std::int64_t step = dimensions[0].stride;
    Expr within = bytes;
    for (std::size_t level = 1; level < dimensions.size(); ++level) {
        const Array& inner = dimensions[level];
        within = make(Op::Remainder, within, number(dimensions[level - 1].stride));
        if (inner.stride * inner.count < dimensions[level - 1].stride) {
            check(make(Op::Less, within, number(inner.stride * inner.count)), ir::Fault::OutOfBounds);
        }
        if (dimensions[level - 1].stride % inner.stride != 0)
            check(equals(make(Op::Remainder, within, number(inner.stride)), 0), ir::Fault::OutOfBounds);
        step = std::gcd(step, inner.stride);
    }
    if (target.stride % step != 0) check(equals(make(Op::Remainder, bytes, number(step)), 0), ir::Fault::OutOfBounds);
    spot.index = make(Op::Divide, bytes, number(step));
    return spot;
}

void Lowering::access(const Word& address, std::int64_t size, std::int64_t alignment, bool whole,
                      const AccessBody& body) {
    const std::vector<Part> pieces = analysis_.pieces(address.known, size, alignment, whole);
    std::vector<Case> cases;
    for (const Target& target : values_[address.known].targets) {
        Case& each = cases.emplace_back(Case{target});
        const Reach reach = analysis_.reach(target, size, alignment);
        if (reach != Reach::Inside) {
            each.fault = reach == Reach::Tagged     ? ir::Fault::MarkedDereference
                         : reach == Reach::Mistyped ? ir::Fault::BeyondLimit
                                                    : fault_outside(memory_.objects[target.object]);
            continue;
        }
        for (const Part& piece : pieces) {
            const int cell = memory_.cell_at(target.object, target.offset + piece.offset);
            // The analysis did not get this far.
            if (!placement_.knows(cell)) return fail(ir::Fault::BeyondLimit);
            each.outcome.push_back(placement_.leader(cell));
        }
    }
    dispatch(address, std::move(cases), [&](const Target& target, const Expr& base, const Expr& distance) {
        check_alive(target.object);
        std::vector<Spot> spots;
        spots.reserve(pieces.size());
        for (const Part& piece : pieces) spots.push_back(spot_at(target, piece, base, distance));
        body(spots);
    });
}

void Lowering::as_one_step(const std::vector<Spot>& spots, ir::Atomic form, const std::function<void()>& body) {
    int parts = 0;
    for (const Spot& spot : spots) {
        const Slot& slot = slot_of(spot.cell);
        if (slot.storage != ir::Storage::Local) parts += (slot.pointer >= 0 ? 1 : 0) + (slot.number >= 0 ? 1 : 0);
    }
    const bool is_one = form.form == ir::Atomic::Form::Update
                            ? parts > 0
                            : parts > 1 && (spots.size() == 1 || form.order != ir::Order::Plain);
    if (is_one) begin_atomic(form);
    body();
    if (is_one) --atomic_depth_;
}

Word Lowering::load(const Spot& spot, ir::Order order) {
    const Cell& cell = memory_.cells[spot.cell];
    const Object& object = memory_.objects[cell.object];
    const CellFacts& facts = analysis_.cells[spot.cell];
    if (cell.is_set) {
        refuse("a set of pointers is copied as plain bytes");
        return {.known = values_.number(0)};
    }
    if (object.index >= 0 && !module_.globals[object.index].is_defined) {
        return {null_pointer(), poison("'" + object.name + "' is declared, but this file does not define it"),
                facts.all};
    }
    // What `init` leaves for good is a constant.
    const bool is_constant = storage_of(spot.cell) == ir::Storage::Global && !in_init_ && !facts.written_later &&
                             !spot.index && values_.is_fixed(values_[facts.later]);
    const int pointee = is_constant ? placement_.shape(facts.later).fixed : -1;
    if (is_constant && (pointee < 0 || memory_.objects[pointee].kind == Object::Kind::Global))
        return word_in(facts.later, std::nullopt, std::nullopt);
    const Slot slot = slot_of(spot.cell);
    const auto part = [&](int variable) -> std::optional<Expr> {
        if (variable < 0) return std::nullopt;
        const auto& all = variables_in(program_, slot.storage);
        const int target = add_local(all[variable].type);
        if (slot.storage == ir::Storage::Local && !spot.index) {
            emit(ir::Assign{target, local(variable)});
        } else {
            if (slot.storage == ir::Storage::Local) touch_element(variable, *spot.index, true);
            emit(ir::Load{target,
                          {slot.storage, variable, spot.base, spot.index},
                          slot.storage == ir::Storage::Local ? ir::Order::Plain : order});
        }
        return local(target);
    };
    const std::optional<Expr> pointer = part(slot.pointer);
    return word_in(slot.known, pointer, part(slot.number));
}

void Lowering::store(const Spot& spot, const Word& word, ir::Order order) {
    const Object& object = memory_.objects[memory_.cells[spot.cell].object];
    if (object.index >= 0 && !module_.globals[object.index].is_defined) {
        return refuse("'" + object.name + "' is declared, but this file does not define it");
    }
    const Slot slot = slot_of(spot.cell);
    if (memory_.cells[spot.cell].is_set) {
        if (word.known != values_.number(0)) return refuse("a set of pointers is copied as plain bytes");
        return emit(ir::SetUpdate{ir::SetUpdate::How::Clear, slot.pointer, null_pointer()});
    }
    if (slot.storage == ir::Storage::Local && !spot.index) return assign({slot}, {{0, slot.size, word}});
    const auto [pointer, held] = shaped(word, slot.known);
    if (slot.storage == ir::Storage::Local) {
        order = ir::Order::Plain;
        for (const int part : {slot.pointer, slot.number}) touch_element(part, *spot.index, false);
    }
    if (slot.pointer >= 0) emit(ir::Store{{slot.storage, slot.pointer, spot.base, spot.index}, pointer, order});
    if (slot.number < 0) return;
    const auto& all = variables_in(program_, slot.storage);
    emit(ir::Store{
        {slot.storage, slot.number, spot.base, spot.index}, as_kind(held, all[slot.number].type.kind), order});
}

Value Lowering::load_all(const std::vector<Spot>& spots, ir::Order order) {
    Value value;
    for (const Spot& spot : spots) value.push_back({spot.piece.offset, spot.piece.size, load(spot, order)});
    return value;
}

void Lowering::store_all(const std::vector<Spot>& spots, const Value& value, ir::Order order) {
    for (const Spot& spot : spots) store(spot, word_at(value, spot.piece.offset, spot.piece.size), order);
}

void Lowering::lower_load(const Word& address, std::int64_t size, std::int64_t alignment, ir::Order order,
                          const Home& home) {
    access(address, size, alignment, true, [&](const std::vector<Spot>& spots) {
        Value value;
        as_one_step(spots, {ir::Atomic::Form::Load, order}, [&] { value = load_all(spots, order); });
        assign(home, value);
    });
}

void Lowering::lower_store(const Word& address, std::int64_t size, std::int64_t alignment, ir::Order order,
                           const Value& value) {
    access(address, size, alignment, false, [&](const std::vector<Spot>& spots) {
        as_one_step(spots, {ir::Atomic::Form::Store, order}, [&] { store_all(spots, value, order); });
    });
}

void Lowering::lower_update(const Instruction& instruction) {
    const int bits = instruction.operands[1].bits;
    const std::int64_t size = bytes_in(bits);
    const bool compares = instruction.op == Opcode::CompareSwap;
    const Word address = scalar_of(instruction.operands[0]);
    const Value given = value_of(instruction.operands[1]);
    const Value desired = compares ? value_of(instruction.operands[2]) : given;
    const ir::Order order = order_of(instruction.order, false);
    const ir::Atomic form{ir::Atomic::Form::Update, order, compares ? order_of(instruction.failure, false) : order};
    access(address, size, instruction.amount, true, [&](const std::vector<Spot>& spots) {
        const int swapped = add_local({ir::Kind::Bool});
        Value found;
        as_one_step(spots, form, [&] {
            found = load_all(spots, order);
            if (!compares && instruction.operation == Opcode::Copy) return store_all(spots, desired, order);
            if (!compares) {
                Word old = word_at(found, 0, size);
                old.known = values_.scalar(old.known, bits);
                const Word result = binary(instruction.operation, old, scalar_of(instruction.operands[1]),
                                           std::min(bits, kWordBits), false);
                return store_all(spots, {{0, size, result}}, order);
            }
            Expr equal = boolean(true);
            for (const Piece& piece : found)
                equal = make(Op::And, equal, are_equal(piece.word, word_at(given, piece.offset, piece.size)));
            const int matched = label();
            const int stores = label();
            const int failed = label();
            const int done = label();
            branch(equal, matched, failed);
            bind(matched);
            if (instruction.is_weak) emit(ir::Choose{{stores, failed}, true});
            bind(stores);
            store_all(spots, desired, order);
            emit(ir::Assign{swapped, boolean(true)});
            jump(done);
            bind(failed);
            emit(ir::Assign{swapped, boolean(false)});
            bind(done);
        });
        if (compares) found.push_back({size, 1, number_word(local(swapped), Numbers::range(0, 1))});
        define(instruction, found);
    });
}

void Lowering::lower_transfer(const Instruction& instruction) {
    if (const int loop = analysis_.loop_for(active_->frame, instruction); loop >= 0)
        return inline_call(instruction, loop, 0, "");
    const std::int64_t size = integer_of(scalar_of(instruction.operands[2])).range.low;
    if (size == 0) return;
    const auto found = active_->frame.facts.read.find(&instruction);
    const Home home = make_home(found != active_->frame.facts.read.end() ? found->second : 0, size);
    for (const Slot& slot : instruction.op == Opcode::Fill ? home : Home{}) {
        if (slot.number >= 0) return refuse("a memset with a byte that is not constant is not supported");
    }
    if (instruction.op == Opcode::Move) {
        access(scalar_of(instruction.operands[1]), size, 1, false, [&](const std::vector<Spot>& spots) {
            Value value;
            for (const Spot& spot : spots) {
                as_one_step({spot}, {ir::Atomic::Form::Load, ir::Order::Plain},
                            [&] { value.push_back(load_all({spot}, ir::Order::Plain)[0]); });
            }
            assign(home, value);
        });
    }
    const Value value = fetch(home);
    access(scalar_of(instruction.operands[0]), size, 1, false, [&](const std::vector<Spot>& spots) {
        for (const Spot& spot : spots) {
            as_one_step({spot}, {ir::Atomic::Form::Store, ir::Order::Plain},
                        [&] { store_all({spot}, value, ir::Order::Plain); });
        }
    });
}

}  // namespace smr::compiled
