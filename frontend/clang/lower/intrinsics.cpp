// The functions of bindings/smrcheck/intrinsics.h, but for the calls of the spec.
#include <fmt/format.h>

#include <algorithm>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;
using ir::Op;

/// Only the start of an allocated object may be freed.
void Lowering::release(const Word& pointer, const std::function<void(const Expr&)>& action) {
    const Abstract& known = values_[pointer.known];
    std::vector<Case> cases;
    for (const Target& target : known.targets) {
        const Object& object = memory_.objects[target.object];
        Case& each = cases.emplace_back(Case{target});
        const bool is_start = target.offset == 0 || target.stride != 0 || object.is_client;
        if ((object.kind != Object::Kind::Heap && !object.is_freed_at_end) || !is_start)
            each.fault = ir::Fault::InvalidFree;

        if (target.tag != 0) each.fault = ir::Fault::MarkedDereference;
    }
    const auto on_address = [&] {
        Word address = pointer;
        Abstract pointing = known;
        if (known.lost < 0 && placement_.shape(pointer.known).mark == 0) pointing.numbers = {};
        address.known = values_.make(std::move(pointing));
        if (known.targets.empty() && known.lost < 0) return fail(ir::Fault::InvalidFree);
        dispatch(address, cases, [&](const Target& target, const Expr& base, const Expr& distance) {
            if (target.stride != 0) check(equals(distance, -target.offset), ir::Fault::InvalidFree);
            action(base);
        });
    };
    const bool is_plain = !cases.empty() && std::all_of(cases.begin(), cases.end(), [&](const Case& each) {
        const bool is_mark = each.target.tag != 0 && placement_.shape(pointer.known).mark != 0;
        return (!each.fault || is_mark) && !placement_.shape(pointer.known).has_number;
    });
    if (known.numbers.empty() || (is_plain && placement_.shape(pointer.known).outside == 0)) return on_address();
    when(
        are_equal(pointer, {}), [&] { action(null_pointer()); },
        [&] {
            if (known.lost < 0 && known.numbers != Numbers::one(0))
                check(make(Op::Not, is_null(pointer.pointer)), ir::Fault::InvalidFree);
            on_address();
        });
}

void Lowering::lower_lock(const Instruction& call, Builtin builtin) {
    constexpr std::int64_t kLockBytes = 4;
    const auto state = [&](int held) { return Value{{0, kLockBytes, number_word(number(held), Numbers::one(held))}}; };
    const Word address = scalar_of(call.operands[1]);
    if (builtin == Builtin::Unlock) return lower_store(address, kLockBytes, kLockBytes, ir::Order::Release, state(0));
    access(address, kLockBytes, kLockBytes, true, [&](const std::vector<Spot>& spots) {
        as_one_step(spots, {ir::Atomic::Form::Update, ir::Order::Acquire, ir::Order::Relaxed}, [&] {
            const Expr is_free = equals(word_at(load_all(spots, ir::Order::Acquire), 0, kLockBytes).number, 0);
            const auto take = [&] { store_all(spots, state(1), ir::Order::Acquire); };
            if (builtin == Builtin::TryLock) when(is_free, take, [] {});
            if (builtin == Builtin::TryLock) return define(call, number_word(is_free, Numbers::range(0, 1)));
            emit(ir::Assume{is_free, true});
            take();
        });
    });
}

void Lowering::lower_allocation(const Instruction& call) {
    const ValueId result = active_->frame.facts.registers[call.result];
    if (result == 0) return;
    const int index = values_[result].targets[0].object;
    const Object& object = memory_.objects[index];
    const Numbers flags = integer_of(scalar_of(call.operands[2])).range;
    if (!flags.single()) return refuse("the flags of this allocation are not constant");
    const bool zeroed = (flags.low & 1) != 0;
    if (object.is_singleton) {
        if (!zeroed) start_singleton(index);
        return;
    }
    std::optional<Expr> elements;
    if (object.varies) {
        const std::optional<Array> tail = memory_.tail_of(object.type);
        if (!tail)
            return refuse(
                "the size of this allocation is not constant, and it is not put in a pointer to a type that ends in an "
                "array");
        if (std::any_of(object.folded.begin(), object.folded.end(), [&](const Array& array) {
                return array.start >= tail->start && array.stride != tail->stride;
            })) {
            return refuse("an array of arrays whose length is not constant is not supported");
        }
        const Expr bytes = plus(scalar_of(call.operands[1]).number, -tail->start);
        check(make(Op::Not, make(Op::Less, bytes, number(0))), ir::Fault::BeyondLimit);
        elements = make(Op::Divide, bytes, number(tail->stride));
    }
    allocate(home_of(call.result, kWordBits)[0].pointer, index, zeroed, elements);
}

void Lowering::lower_set(const Instruction& call, Builtin builtin) {
    const auto with_set = [&](std::size_t operand, const std::function<void(const Slot&)>& body) {
        access(scalar_of(call.operands[operand]), kWordBytes, kWordBytes, true, [&](const std::vector<Spot>& spots) {
            const Slot slot = slot_of(spots[0].cell);
            if (slot.storage != ir::Storage::Local || spots[0].index || spots.size() > 1) {
                return refuse(
                    "a set or vector of pointers must be a local or thread-local variable, and not in an array or in "
                    "shared memory");
            }
            const Shape& shape = placement_.shape(slot.known);
            const Abstract& held = values_[slot.known];
            const bool only_null = held.targets.empty() && held.numbers.within(0, 0);
            if (!only_null && (shape.has_number || shape.mark != 0 || !shape.has_pointer))
                return refuse(
                    "a set or vector of pointers can hold only pointers without tags, all to the same member");
            body(slot);
        });
    };
    with_set(1, [&](const Slot& set) {
        if (builtin == Builtin::SetClear)
            return emit(ir::SetUpdate{ir::SetUpdate::How::Clear, set.pointer, null_pointer()});
        if (builtin == Builtin::SetCopy)
            return with_set(2, [&](const Slot& from) { emit(ir::SetCopy{set.pointer, from.pointer}); });
        const Word other = scalar_of(call.operands[2]);
        const auto answer = [&](const Expr& value) { define(call, number_word(value, Numbers::range(0, 1))); };
        if (builtin == Builtin::SetAdd) return emit(ir::SetUpdate{ir::SetUpdate::How::Add, set.pointer, other.pointer});
        if (builtin == Builtin::SetTake) {
            const int element = add_local({ir::Kind::Pointer, program_.locals[set.pointer].type.pointee});
            const int take = label();
            const int taken = label();
            const int empty = label();
            const int done = label();
            bind(take);
            emit(ir::SetTake{element, set.pointer, empty});
            bind(taken);
            lower_store(other, kWordBytes, kWordBytes, ir::Order::Plain,
                        {{0, kWordBytes, word_in(set.known, local(element), std::nullopt)}});
            answer(boolean(true));
            jump(done);
            bind(empty);
            answer(boolean(false));
            return bind(done);
        }
        // Another member of the object, or a pointer with a tag, is not the element.
        const Shape& shape = placement_.shape(set.known);
        const Expr is_alike =
            make(Op::Equal, other.number, choice(is_null(other.pointer), number(0), number(shape.inside)));
        if (builtin == Builtin::SetRemove) {
            return when(
                is_alike,
                [&] {
                    emit(ir::SetUpdate{ir::SetUpdate::How::Remove, set.pointer, other.pointer});
                },
                [] {});
        }
        const int found = add_local({ir::Kind::Bool});
        emit(ir::SetContains{found, set.pointer, other.pointer});
        answer(make(Op::And, is_alike, local(found)));
    });
}

void Lowering::lower_builtin(const Instruction& call, const Meaning& meaning, const Function& callee) {
    const auto word = [&](std::size_t index) { return scalar_of(call.operands[index]); };
    const auto text = [&](std::size_t index) {
        return analysis_.text_of(analysis_.value_of(active_->frame, call.operands[index]));
    };
    switch (meaning.builtin) {
        case Builtin::SpecCall:
        case Builtin::Call:
        case Builtin::CallSlot: return lower_spec_call(call, meaning);
        case Builtin::Retire: return lower_retire(word(1), word(2), word(3), {});
        case Builtin::RetireIn: return lower_retire(word(2), word(3), word(4), {word(1).pointer});
        case Builtin::AtomicBegin: return begin_atomic({});
        case Builtin::AtomicEnd:
            if (atomic_depth_ == 0) return refuse("this ends an atomic block that has not begun");
            --atomic_depth_;
            return;
        case Builtin::Assume:
        case Builtin::Wait: return emit(ir::Assume{truth(word(1).number), meaning.builtin == Builtin::Wait});
        case Builtin::Limit: return check(truth(word(1).number), ir::Fault::BeyondLimit);
        case Builtin::Check:
            for (int kind = 0; kind < static_cast<int>(ir::Fault::BeyondLimit); ++kind) {
                if (text(2) == ir::fault_name(static_cast<ir::Fault>(kind)))
                    return check(truth(word(1).number), static_cast<ir::Fault>(kind));
            }
            return refuse("'" + text(2) + "' is no kind of fault");
        case Builtin::Choice: return define(call, number_word(input({ir::Kind::Bool}), Numbers::range(0, 1)));
        case Builtin::Any: return define(call, number_word(input({ir::Kind::Int}), Numbers::any(call.bits)));
        case Builtin::IsPrivate: return;
        case Builtin::IsText: return define(call, Word{.known = values_.number(0)});
        case Builtin::Lock:
        case Builtin::TryLock:
        case Builtin::Unlock: return lower_lock(call, meaning.builtin);
        case Builtin::Allocate: return lower_allocation(call);
        case Builtin::Free:
            return release(word(1), [&](const Expr& pointer) {
                if (pointer.op != Op::Constant) emit(ir::Free{pointer});
            });
        case Builtin::Assumption: return assume(text(1), text(2));
        case Builtin::Refuse: return refuse(text(1));
        case Builtin::Throw: return unwind(call);
        case Builtin::Defined:
        case Builtin::Undefined: {
            std::vector<std::string> known = program_.functions;
            for (const auto& [name, parameters] : analysis_.request.options.calls) known.push_back(name);
            return refuse(fmt::format("'{}' is neither defined in this program nor a call of the spec '{}'{}",
                                      callee.qualified, analysis_.request.options.spec,
                                      suggestion(callee.name, known)));
        }
        default: return lower_set(call, meaning.builtin);
    }
}

}  // namespace smr::compiled
