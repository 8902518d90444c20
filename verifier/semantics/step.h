// What a step does, said once. The explorer runs this code on numbers and the prover runs it on terms, so the two
// cannot disagree about the language.
//
// A Domain holds a state and the thread that moves; the concept StepDomain lists what it provides.
#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <variant>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr {

/// A place whose pointer and index have been computed and checked. Those that it lacks are default Values.
template <class Value>
struct Cell {
    ir::Storage storage;
    int variable;
    Value address;
    Value index;
};

/// An event of the moving thread, with its addresses.
template <class Value>
struct Signal {
    int event;
    std::vector<Value> arguments;
};

/// What `Stepper::run` answers in place of a location.
constexpr int kStopped = -1;   ///< The domain refused an assumption or a requirement, and knows which.
constexpr int kInitDone = -2;  ///< `init` has returned.
constexpr int kDiverged = -3;  ///< A loop in `init` or in an atomic block outran the fuel.

inline const ir::Variable& variable_of(const ir::Program& program, ir::Storage storage, int variable) {
    if (storage == ir::Storage::Local) return program.locals[variable];
    return storage == ir::Storage::Global ? program.globals[variable] : program.fields[variable];
}

/// Truth values are Values too. Each address that is passed or expected is a pointer without a mark.
template <class D, class V = typename D::Value>
concept StepDomain = requires(D d, V v, int n, bool b, ir::Op op, ir::Type type, ir::Order order, ir::Fault fault,
                              const Cell<V>& cell, const Signal<V>& signal) {
    d.visit(n);  // The instruction that the next calls belong to.
    { d.constant(type, std::int64_t{}) } -> std::same_as<V>;
    { d.apply(op, v) } -> std::same_as<V>;
    { d.apply(op, v, v) } -> std::same_as<V>;
    { d.select(v, v, v) } -> std::same_as<V>;
    { d.local(n) } -> std::same_as<V>;
    d.assign(n, v);
    { d.load(cell, order) } -> std::same_as<V>;
    d.store(cell, v, order);
    d.fence(order);
    { d.decide(v) } -> std::same_as<bool>;             // Which way a branch goes.
    { d.assume(v, b) } -> std::same_as<bool>;          // False if the step cannot be taken; with b, the thread waits.
    { d.require(v, fault, v) } -> std::same_as<bool>;  // False at a fault. The last is the address or index at fault.
    // The choices.
    { d.choose(n) } -> std::same_as<int>;
    { d.input(type) } -> std::same_as<V>;
    { d.garbage(n) } -> std::same_as<V>;                     // For a field.
    { d.allocate(n) } -> std::same_as<V>;                    // Any free address, now in use with every field zero.
    { d.set_pick(n) } -> std::same_as<std::optional<V>>;     // Any element, if the set has one.
    { d.pick_retired() } -> std::same_as<std::optional<V>>;  // An address that may be retired, if there is one.
    // The life of an address.
    { d.is_free(v) } -> std::same_as<V>;
    { d.is_retired(v) } -> std::same_as<V>;
    d.retire(v);
    d.revive(v);  // From retired to allocated.
    d.release(v);
    // The automata.
    { d.assume_allowed(signal) } -> std::same_as<bool>;
    { d.require_allowed(signal, fault) } -> std::same_as<bool>;
    d.observe(signal);  // Moves every copy of every automaton.
    // Sets.
    d.set_put(n, v, b);
    d.set_clear(n);
    d.set_copy(n, n);  // To the first, from the second.
    { d.set_contains(n, v) } -> std::same_as<V>;
    d.finish(std::optional<V>());  // A procedure returns.
};

template <StepDomain Domain>
class Stepper {
  public:
    using Value = typename Domain::Value;

    Stepper(const Model& model, Domain& domain) : model_(model), d_(domain) {}

    /// Runs from a location, or from `Model::init`, to the next location.
    int run(int pc, int fuel = 1000000) {
        in_init_ = pc == model_.init;
        do {
            if (--fuel < 0) return kDiverged;
            d_.visit(pc);
            next_ = pc + 1;
            pc = std::visit([this](const auto& action) { return this->execute(action); }, model_.code[pc].action);
        } while (pc >= 0 && !model_.yields[pc]);
        return pc;
    }

    /// The scheme's own step: it frees a retired address. False if it may not.
    bool collect(Value address) {
        if (model_.subject != Subject::Structure || !let_go(address, 0)) return false;
        d_.release(address);
        return true;
    }

    Value evaluate(const ir::Expr& e) {
        if (e.op == ir::Op::Local) return d_.local(static_cast<int>(e.value));
        if (e.op == ir::Op::Constant) return d_.constant(e.type, e.value);
        if (e.op >= ir::Op::Global) throw std::logic_error("a lemma's expression in executable code");
        const Value first = evaluate(e.operands[0]);
        if (e.operands.size() == 1) return d_.apply(e.op, first);
        const Value second = evaluate(e.operands[1]);
        if (e.operands.size() == 2) return d_.apply(e.op, first, second);
        return d_.select(first, second, evaluate(e.operands[2]));
    }

  private:
    Value number(std::int64_t n) { return d_.constant({ir::Kind::Int}, n); }
    Value is_null(Value pointer) { return d_.apply(ir::Op::Equal, pointer, d_.constant({ir::Kind::Pointer}, 0)); }
    Value address_of(const ir::Expr& pointer) { return d_.apply(ir::Op::Unmark, evaluate(pointer)); }
    bool forbid(Value bad, ir::Fault fault, Value culprit) {
        return d_.require(d_.apply(ir::Op::Not, bad), fault, culprit);
    }
    int proceed(bool possible) { return possible ? next_ : kStopped; }

    static Cell<Value> field_at(Value address, int field) { return {ir::Storage::Field, field, address, {}}; }

    /// The event of the scheme's free, for a retired address that has this note of its callback.
    bool let_go(Value address, int note) {
        const Signal<Value> signal{automata::kFreeEvent, {address}};
        if (!d_.assume(d_.is_retired(address), false)) return false;
        if (const int field = model_.program.callback_field; field >= 0) {
            const Value noted = d_.load(field_at(address, field), ir::Order::Plain);
            if (!d_.assume(d_.apply(ir::Op::Equal, noted, number(note)), false)) return false;
        }
        if (!d_.assume_allowed(signal)) return false;
        d_.observe(signal);
        return true;
    }

    bool locate(const ir::Place& place, Cell<Value>& cell) {
        cell = {place.storage, place.variable, {}, {}};
        if (place.base) {
            const Value pointer = evaluate(*place.base);
            cell.address = d_.apply(ir::Op::Unmark, pointer);
            if (!forbid(is_null(cell.address), ir::Fault::NullDereference, cell.address) ||
                !forbid(d_.apply(ir::Op::IsMarked, pointer), ir::Fault::MarkedDereference, cell.address) ||
                !forbid(d_.is_free(cell.address), ir::Fault::UseAfterFree, cell.address)) {
                return false;
            }
        }
        if (!place.index) return true;
        cell.index = evaluate(*place.index);
        const ir::Variable& array = variable_of(model_.program, place.storage, place.variable);
        const Value length =
            array.extent < 0 ? number(array.length) : d_.load(field_at(cell.address, array.extent), ir::Order::Plain);
        return forbid(d_.apply(ir::Op::Less, cell.index, number(0)), ir::Fault::OutOfBounds, cell.index) &&
               d_.require(d_.apply(ir::Op::Less, cell.index, length), ir::Fault::OutOfBounds, cell.index);
    }

    Value is_gone(Value address) { return d_.apply(ir::Op::Or, d_.is_free(address), d_.is_retired(address)); }

    int execute(const ir::Assign& a) {
        d_.assign(a.target, evaluate(a.value));
        return next_;
    }
    int execute(const ir::Load& a) {
        Cell<Value> cell;
        if (!locate(a.place, cell)) return kStopped;
        d_.assign(a.target, d_.load(cell, a.order));
        return next_;
    }
    int execute(const ir::Store& a) {
        Cell<Value> cell;
        if (!locate(a.place, cell)) return kStopped;
        d_.store(cell, evaluate(a.value), a.order);
        return next_;
    }
    int execute(const ir::Fence& a) {
        d_.fence(a.order);
        return next_;
    }
    int execute(const ir::Input& a) {
        const Value value = d_.input(model_.program.locals[a.target].type);
        d_.assign(a.target, value);
        if (a.among == ir::Input::Among::All) return next_;
        const Value address = d_.apply(ir::Op::Unmark, value);
        const Value is_no_address = d_.apply(ir::Op::Or, is_null(address), d_.apply(ir::Op::IsMarked, value));
        if (!d_.assume(d_.apply(ir::Op::Not, is_no_address), false)) return kStopped;
        const bool retired = a.among == ir::Input::Among::Retired;
        return proceed(d_.assume(retired ? d_.is_retired(address) : d_.apply(ir::Op::Not, is_gone(address)), false));
    }
    int execute(const ir::New& a) {
        const std::vector<int>& fields = model_.program.structs[a.structure].fields;
        const Value elements = a.elements ? evaluate(*a.elements) : Value{};
        const Value address = d_.allocate(a.structure);
        d_.assign(a.target, address);
        for (const int field : fields) {
            const ir::Variable& array = model_.program.fields[field];
            if (array.extent < 0 || !a.elements) continue;
            const Value too_long = d_.apply(ir::Op::Less, number(array.length), elements);
            if (!forbid(too_long, ir::Fault::BeyondLimit, elements)) return kStopped;
            d_.store(field_at(address, array.extent), elements, ir::Order::Plain);
        }
        if (a.zeroed) return next_;
        for (const int field : fields) {
            if (model_.program.fields[field].hidden) continue;
            const int length = model_.program.fields[field].length;
            for (int i = 0; i == 0 || i < length; ++i) {
                d_.store({ir::Storage::Field, field, address, number(i)}, d_.garbage(field), ir::Order::Plain);
            }
        }
        return next_;
    }
    int execute(const ir::Free& a) {
        const Value pointer = evaluate(a.pointer);
        const Value address = d_.apply(ir::Op::Unmark, pointer);
        if (!forbid(d_.apply(ir::Op::IsMarked, pointer), ir::Fault::MarkedDereference, address)) return kStopped;
        if (d_.decide(is_null(address))) return next_;
        if (a.reclaims) {
            const Signal<Value> signal{automata::kFreeEvent, {address}};
            if (!d_.require(d_.is_retired(address), ir::Fault::FreeWithoutRetire, address) ||
                !d_.require_allowed(signal, ir::Fault::ForbiddenFree)) {
                return kStopped;
            }
            d_.observe(signal);
        } else if (!forbid(is_gone(address), ir::Fault::DoubleFree, address)) {
            return kStopped;
        }
        d_.release(address);
        return next_;
    }
    int execute(const ir::Collect& a) {
        const std::optional<Value> address = d_.pick_retired();
        if (!address) return proceed(d_.assume(d_.constant({ir::Kind::Bool}, 0), false));
        if (!let_go(*address, a.callback + 1)) return kStopped;
        d_.revive(*address);
        d_.store(field_at(*address, model_.program.callback_field), number(0), ir::Order::Plain);
        d_.assign(a.target, *address);
        return next_;
    }
    int execute(const ir::Jump& a) { return a.to; }
    int execute(const ir::Branch& a) { return d_.decide(evaluate(a.condition)) ? a.if_true : a.if_false; }
    int execute(const ir::Choose& a) { return a.arms[d_.choose(static_cast<int>(a.arms.size()))]; }
    int execute(const ir::Assume& a) { return proceed(d_.assume(evaluate(a.condition), a.waits)); }
    int execute(const ir::Check& a) { return proceed(d_.require(evaluate(a.condition), a.fault, {})); }
    int execute(const ir::Atomic& /*marker*/) { return next_; }
    int execute(const ir::Lemma& /*hint*/) { return next_; }

    int execute(const ir::Event& a) {
        const bool enters = a.phase == ir::Phase::Enter;
        Signal<Value> signal{enters ? automata::enter_event(a.call) : automata::exit_event(a.call), {}};
        for (const ir::Expr& argument : a.arguments) signal.arguments.push_back(address_of(argument));
        if (enters && a.call == automata::kRetire) {
            const Value address = signal.arguments[0];
            const Value marked = d_.apply(ir::Op::IsMarked, evaluate(a.arguments[0]));
            if (!forbid(d_.apply(ir::Op::Or, is_null(address), marked), ir::Fault::InvalidRetire, address) ||
                !forbid(is_gone(address), ir::Fault::DoubleRetire, address)) {
                return kStopped;
            }
            d_.retire(address);
        }
        // The side that is being checked answers for its half of the call. The other side keeps to the spec.
        const bool answers = a.own || enters != (model_.subject == Subject::Implementation);
        const ir::Fault fault = enters ? ir::Fault::Protocol : ir::Fault::EarlyReturn;
        if (!(answers ? d_.require_allowed(signal, fault) : d_.assume_allowed(signal))) return kStopped;
        d_.observe(signal);
        return next_;
    }

    int execute(const ir::SetUpdate& a) {
        if (a.how == ir::SetUpdate::How::Clear) {
            d_.set_clear(a.set);
        } else {
            d_.set_put(a.set, address_of(a.element), a.how == ir::SetUpdate::How::Add);
        }
        return next_;
    }
    int execute(const ir::SetCopy& a) {
        d_.set_copy(a.target, a.set);
        return next_;
    }
    int execute(const ir::SetContains& a) {
        d_.assign(a.target, d_.set_contains(a.set, address_of(a.element)));
        return next_;
    }
    int execute(const ir::SetTake& a) {
        const std::optional<Value> element = d_.set_pick(a.set);
        if (!element) return a.if_empty;
        d_.set_put(a.set, *element, false);
        d_.assign(a.target, *element);
        return next_;
    }
    int execute(const ir::Return& a) {
        d_.finish(a.value ? std::optional<Value>(evaluate(*a.value)) : std::nullopt);
        return in_init_ ? kInitDone : model_.idle;
    }

    const Model& model_;
    Domain& d_;
    int next_ = 0;
    bool in_init_ = false;
};

}  // namespace smr
