// What a step does, said once. The explorer runs this code on numbers and the prover runs it on terms, so the two
// cannot disagree about the language.
//
// A Domain holds a state and the thread that moves. Truth values are Values too. It provides:
//
//   using Value
//   void visit(int pc)                                  the instruction that the next calls belong to
//   Value constant(ir::Type, std::int64_t)
//   Value apply(ir::Op, Value), apply(ir::Op, Value, Value), select(Value, Value, Value)
//   Value local(int), void assign(int, Value)
//   Value load(const Cell<Value>&, ir::Order), void store(const Cell<Value>&, Value, ir::Order), void fence(ir::Order)
//   bool decide(Value)                                  which way a branch goes
//   bool assume(Value, bool waits)                      false if the step cannot be taken
//   bool require(Value, ir::Fault, Value culprit)       false at a fault; the culprit is the address or index
//   int choose(int arms), Value input(ir::Type), Value garbage(int field)        the choices
//   Value allocate(int structure)                       any free address, now in use with every field zero: a choice
//   Value is_free(Value), is_retired(Value), void retire(Value), release(Value)
//   bool assume_allowed(const Signal<Value>&), require_allowed(const Signal<Value>&, ir::Fault)
//   void observe(const Signal<Value>&)                  moves every copy of every automaton
//   void set_put(int, Value, bool), set_clear(int), set_copy(int to, int from), Value set_contains(int, Value)
//   std::optional<Value> set_pick(int)                  any element, a choice; nothing if the set is empty
//   void finish(std::optional<Value>)                   a procedure returns
#pragma once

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

template <class Domain>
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
        const Signal<Value> signal{automata::kFreeEvent, {address}};
        if (model_.subject != Subject::Structure) return false;
        if (!d_.assume(d_.is_retired(address), false) || !d_.assume_allowed(signal)) return false;
        d_.observe(signal);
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
        const Value length = number(variable_of(model_.program, place.storage, place.variable).length);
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
        d_.assign(a.target, d_.input(model_.program.locals[a.target].type));
        return next_;
    }
    int execute(const ir::New& a) {
        const Value address = d_.allocate(a.structure);
        d_.assign(a.target, address);
        if (a.zeroed) return next_;
        for (const int field : model_.program.structs[a.structure].fields) {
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
        const bool answers = enters != (model_.subject == Subject::Implementation);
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
