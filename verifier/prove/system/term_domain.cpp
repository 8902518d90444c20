#include "verifier/prove/system/term_domain.h"

#include <limits>

#include "verifier/prove/system/observers.h"

namespace smr::prover {

TermDomain::TermDomain(System& system, Mover mover, int source, std::vector<Decision>& script)
    : system_(system),
      terms_(system.terms),
      signature_(system.signature),
      thread_(mover == Mover::Thread ? signature_.self : signature_.nobody),
      script_(script),
      replayed_(script.size()),
      path_{mover, system.now, source} {
    if (mover != Mover::Init) return;
    for (int function = 0; function < static_cast<int>(terms_.functions().size()); ++function) {
        path_.store.clear(function, path_.store.parameters(function));
    }
}

Transition TermDomain::conclude(int next) {
    if (path_.mover != Mover::Scheme) system_.ghost.settle(path_.store, thread_);
    if (path_.mover == Mover::Thread) {
        path_.target = signature_.location_of.at(next);
        path_.store.write(signature_.location, {thread_}, terms_.constant(Sort::State, path_.target));
    }
    path_.guard = terms_.all(guard_);
    return std::move(path_);
}

Term TermDomain::as(Sort sort, Term term) {
    const Sort has = terms_[term].sort;
    if (has == sort) return term;
    if (sort == Sort::Bool) return terms_.differ(term, zero_of(terms_, has));
    if (sort == Sort::Int && has == Sort::Bool) return terms_.ite(term, terms_.number(1), terms_.number(0));
    throw Unsupported("the program mixes a pointer with a number");
}

TermDomain::Value TermDomain::constant(ir::Type type, std::int64_t value) {
    if (type.kind == ir::Kind::Pointer) return {terms_.null()};
    if (type.kind == ir::Kind::Bool) return {value != 0 ? kTrue : kFalse};
    return {terms_.number(value)};
}

TermDomain::Value TermDomain::apply(ir::Op op, Value a) {
    switch (op) {
        case ir::Op::Not: return {terms_.no(as(Sort::Bool, a.term))};
        case ir::Op::Mark: return {a.term, kTrue};
        case ir::Op::Unmark: return {a.term, kFalse};
        case ir::Op::IsMarked: return {a.mark};
        default: throw std::logic_error("not a unary operator");
    }
}

TermDomain::Value TermDomain::apply(ir::Op op, Value a, Value b) {
    if (op == ir::Op::And) return {terms_.all({as(Sort::Bool, a.term), as(Sort::Bool, b.term)})};
    if (op == ir::Op::Or) return {terms_.any({as(Sort::Bool, a.term), as(Sort::Bool, b.term)})};
    if (ir::is_word_operation(op))
        return word_operation(op, {terms_, as(Sort::Int, a.term)}, {terms_, as(Sort::Int, b.term)});
    if (op == ir::Op::Equal && terms_[a.term].sort == terms_[b.term].sort) {
        return {terms_.all({terms_.equal(a.term, b.term), terms_.equal(a.mark, b.mark)})};
    }
    const Term x = as(Sort::Int, a.term);
    const Term y = as(Sort::Int, b.term);
    switch (op) {
        case ir::Op::Equal: return {terms_.equal(x, y)};
        case ir::Op::Less: return {terms_.less(x, y)};
        case ir::Op::Add: return {terms_.arithmetic(smt::Op::Add, x, y)};
        case ir::Op::Subtract: return {terms_.arithmetic(smt::Op::Subtract, x, y)};
        case ir::Op::Multiply: return {terms_.arithmetic(smt::Op::Multiply, x, y)};
        case ir::Op::Divide: return {terms_.arithmetic(smt::Op::Divide, x, y)};
        case ir::Op::Remainder: return {terms_.arithmetic(smt::Op::Remainder, x, y)};
        default: throw std::logic_error("not a binary operator");
    }
}

TermDomain::Value TermDomain::select(Value condition, Value a, Value b) {
    const Term which = as(Sort::Bool, condition.term);
    const Sort sort = terms_[a.term].sort == terms_[b.term].sort ? terms_[a.term].sort : Sort::Int;
    return {terms_.ite(which, as(sort, a.term), as(sort, b.term)), terms_.ite(which, a.mark, b.mark)};
}

Arguments TermDomain::arguments(const Site& site, const Cell<Value>& cell) const {
    Arguments args;
    if (site.storage == ir::Storage::Local) args.push_back(thread_);
    if (site.storage == ir::Storage::Field) args.push_back(cell.address.term);
    if (site.indexed) args.push_back(cell.index.term);
    return args;
}

TermDomain::Value TermDomain::load(const Cell<Value>& place, ir::Order /*order*/) {
    Cell<Value> cell = place;
    cell.index.term = as(Sort::Int, cell.index.term);
    const ir::Variable& variable = variable_of(system_.model.program, cell.storage, cell.variable);
    const int elements = cell.storage == ir::Storage::Field ? std::max(variable.length, 1) : 1;
    Value result;
    for (int element = 0; element < elements; ++element) {
        const Site& site = signature_.site(cell.storage, cell.variable, element);
        const Arguments args = arguments(site, cell);
        system_.ghost.each(&GhostState::on_read, path_.store, site, thread_);
        const Value value{path_.store.read(site.value, args),
                          site.mark < 0 ? kFalse : path_.store.read(site.mark, args)};
        result = element == 0 ? value : select({terms_.equal(cell.index.term, terms_.number(element))}, value, result);
    }
    // Of an array whose length is chosen at its allocation, only the first elements are kept. Others may hold anything.
    const Term is_kept = variable.extent < 0 ? kTrue : terms_.less(cell.index.term, terms_.number(elements));
    if (is_kept == kTrue) return result;
    const Value beyond = arbitrary(variable.type, Choice::Kind::Number);
    path_.choices.pop_back();  // No sample gets here.
    return select({is_kept}, result, beyond);
}

void TermDomain::store(const Cell<Value>& place, Value value, ir::Order /*order*/) {
    Cell<Value> cell = place;
    cell.index.term = as(Sort::Int, cell.index.term);
    int element = 0;
    if (cell.storage == ir::Storage::Field) {
        // The index is within bounds by now, so it names the last element if it names no other.
        const ir::Variable& field = system_.model.program.fields[cell.variable];
        const int last = field.extent < 0 ? field.length - 1 : field.length;
        while (element < last && !decide({terms_.equal(cell.index.term, terms_.number(element))})) ++element;
        if (field.extent >= 0 && element == last) return;
    }
    const Site& site = signature_.site(cell.storage, cell.variable, element);
    write(site, arguments(site, cell), value);
}

void TermDomain::write(const Site& site, const Arguments& args, Value value) {
    Store& store = path_.store;
    const bool shared = site.storage != ir::Storage::Local;
    if (site.mark >= 0) {
        const SharedWrite marking{signature_.index_of(site), args, store.read(site.mark, args), value.mark, thread_};
        store.write(site.mark, args, value.mark);
        if (shared) system_.ghost.each(&GhostState::on_mark, store, marking);
    } else if (value.mark != kFalse) {
        throw std::logic_error("a mark in a program without marks");
    }
    const Term before = store.read(site.value, args);
    const Term after = as(terms_.functions()[site.value].range, value.term);
    if (site.is_pointer() && known(terms_.equal(before, after)) == kTrue) return;
    store.write(site.value, args, after);
    if (!shared || (site.is_pointer() && std::exchange(garbage_, kFalse) == after && system_.ghost.plan.skips_garbage))
        return;
    const SharedWrite write{signature_.index_of(site), args, before, after, thread_, pointers_at_hand()};
    system_.ghost.each(&GhostState::on_write, store, write);
}

Arguments TermDomain::pointers_at_hand() {
    Arguments pointers;
    if (path_.mover != Mover::Thread) return pointers;
    for (const int variable : system_.model.live[signature_.locations[path_.source]]) {
        const Site& site = signature_.site(ir::Storage::Local, variable);
        if (site.is_pointer() && !site.indexed) pointers.push_back(local(variable).term);
    }
    return pointers;
}

int TermDomain::branch(int arms) {
    if (decisions_ == script_.size()) script_.push_back({0, arms});
    return script_[decisions_++].taken;
}

/// True or false if the path's guard has settled the condition.
Term TermDomain::known(Term condition) {
    if (facts_.contains(condition)) return kTrue;
    return facts_.contains(terms_.no(condition)) ? kFalse : condition;
}

void TermDomain::learn(Term fact) {
    guard_.push_back(fact);
    facts_.insert(fact);
    const smt::Node& node = terms_[fact];
    if (node.op == smt::Op::And) facts_.insert(node.args.begin(), node.args.end());
}

bool TermDomain::decide(Value condition) {
    const Term test = known(as(Sort::Bool, condition.term));
    if (terms_.is_constant(test)) return test == kTrue;
    const bool holds = branch(2) == 1;
    learn(holds ? test : terms_.no(test));
    return holds;
}

bool TermDomain::assume(Value condition, bool /*waits*/) {
    const Term test = known(as(Sort::Bool, condition.term));
    learn(test);
    return test != kFalse;
}

void TermDomain::record_fault(Term condition, ir::Fault fault) {
    // Up to its last decision, this run repeats an earlier one.
    if (condition == kFalse || decisions_ < replayed_) return;
    Transition faulty = path_;
    faulty.store = system_.now;
    faulty.fault = fault;
    faulty.guard = terms_.all({terms_.all(guard_), condition});
    faults_.push_back(std::move(faulty));
}

bool TermDomain::require(Value condition, ir::Fault fault, Value /*culprit*/) {
    // A `new` of more elements than are kept is no obstacle, since `load` and `store` cover any length.
    if (fault == ir::Fault::BeyondLimit &&
        std::holds_alternative<ir::New>(system_.model.code[path_.path.back()].action)) {
        path_.sampled_only = terms_.all({path_.sampled_only, as(Sort::Bool, condition.term)});
        return true;
    }
    record_fault(terms_.no(known(as(Sort::Bool, condition.term))), fault);
    return assume(condition, false);
}

int TermDomain::choose(int arms) {
    const int arm = branch(arms);
    path_.choices.push_back({Choice::Kind::Arm, terms_.number(arm)});
    return arm;
}

Term TermDomain::fresh(const char* name, Sort sort) { return terms_.variable(name + std::to_string(inputs_++), sort); }

TermDomain::Value TermDomain::arbitrary(ir::Type type, Choice::Kind number) {
    Choice choice{number, kFalse};
    if (type.kind == ir::Kind::Pointer) {
        // A program without marks cannot tell a marked pointer from one to an address that is never allocated.
        choice = {Choice::Kind::Pointer, fresh("pointer.", Sort::Address)};
        if (system_.model.uses_marks) choice.mark = fresh("mark.", Sort::Bool);
    } else if (type.kind == ir::Kind::Bool) {
        choice = {Choice::Kind::Flag, fresh("flag.", Sort::Bool)};
    } else {
        choice.value = fresh("number.", Sort::Int);
    }
    path_.choices.push_back(choice);
    return {choice.value, choice.mark};
}

TermDomain::Value TermDomain::unmodelled(ir::Type type) {
    const Value value = arbitrary(type, Choice::Kind::Number);
    path_.choices.back().is_real = false;
    return value;
}

/// Any word, but that masking or shifting a number that is not negative cannot enlarge it.
TermDomain::Value TermDomain::word_operation(ir::Op op, Formula a, Formula b) {
    const Formula result(terms_, unmodelled({ir::Kind::Int}).term);
    const auto is_bounded_by = [&](Formula operand) {
        const Formula is_word = operand >= 0 && operand <= terms_.number(std::numeric_limits<std::int64_t>::max());
        return is_word.implies(result >= 0 && result <= operand);
    };
    if (op == ir::Op::BitAnd || op == ir::Op::ShiftRight) learn(is_bounded_by(a));
    if (op == ir::Op::BitAnd) learn(is_bounded_by(b));
    return {result};
}

TermDomain::Value TermDomain::input(ir::Type type) {
    if (type.kind != ir::Kind::Data) return arbitrary(type, Choice::Kind::Number);
    const Value key = arbitrary(type, Choice::Kind::Key);
    learn(terms_.less(terms_.number(ir::kMinVal), key.term));
    learn(terms_.less(key.term, terms_.number(ir::kMaxVal)));
    return key;
}

TermDomain::Value TermDomain::garbage(int field) {
    const Value value = arbitrary(system_.model.program.fields[field].type, Choice::Kind::Number);
    garbage_ = value.term;
    return value;
}

void TermDomain::clear_fields(Term address) {
    for (const Site& site : signature_.sites) {
        if (site.storage != ir::Storage::Field) continue;
        path_.store.clear(site.value, {address});
        if (site.mark >= 0) path_.store.clear(site.mark, {address});
    }
    path_.store.clear(signature_.retired, {address});
}

TermDomain::Value TermDomain::allocate(int structure) {
    // Until `init` frees something, all free addresses are alike, and no lemma can name one. So it may take them in
    // order, which lets its loops over the heap fold.
    const bool in_order = path_.mover == Mover::Init && !has_released_;
    const Term address = in_order ? terms_.constant(Sort::Address, ++allocations_) : fresh("new.", Sort::Address);
    path_.choices.push_back({Choice::Kind::Allocation, address});
    learn(terms_.all({terms_.no(terms_.is_null(address)), is_free({address}).term}));
    clear_fields(address);
    path_.store.write(signature_.used, {address}, kTrue);
    system_.ghost.each(&GhostState::on_allocate, path_.store, address, structure, thread_);
    return {address};
}

std::optional<TermDomain::Value> TermDomain::pick_retired() {
    const Value address{fresh("collected.", Sort::Address)};
    path_.choices.push_back({Choice::Kind::Retired, address.term});
    return address;
}

void TermDomain::revive(Value address) {
    path_.store.clear(signature_.retired, {address.term});
    system_.ghost.each(&GhostState::on_revive, path_.store, address.term, thread_);
}

void TermDomain::release(Value address) {
    has_released_ = true;
    system_.ghost.each(&GhostState::before_free, path_.store, address.term, thread_);
    clear_fields(address.term);  // no run without a fault can read them
    path_.store.clear(signature_.used, {address.term});
    system_.ghost.each(&GhostState::on_free, path_.store, address.term);
}

/// The scheme may free in the name of any thread, or of none.
Term TermDomain::causer() { return path_.mover == Mover::Scheme ? terms_.variable("freer", Sort::Thread) : thread_; }

std::vector<Term> TermDomain::objections_to(const Signal<Value>& signal) {
    if (path_.mover == Mover::Init) return {};
    SymbolicEvent event{signal.event, causer(), {}};
    for (const Value& argument : signal.arguments) event.addresses.push_back(argument.term);
    return objections(system_.model, signature_, terms_, path_.store, event);
}

bool TermDomain::assume_allowed(const Signal<Value>& signal) {
    for (const Term objection : objections_to(signal)) path_.universals.push_back(terms_.no(objection));
    return true;
}

bool TermDomain::require_allowed(const Signal<Value>& signal, ir::Fault fault) {
    for (const Term objection : objections_to(signal)) record_fault(objection, fault);
    return assume_allowed(signal);
}

void TermDomain::observe(const Signal<Value>& signal) {
    SymbolicEvent event{signal.event, causer(), {}};
    for (const Value& argument : signal.arguments) event.addresses.push_back(argument.term);
    observe_event(system_.model, signature_, terms_, path_.store, event);
    if (!system_.ghost.plan.handovers.empty()) event.nearby = pointers_at_hand();
    system_.ghost.each(&GhostState::on_event, path_.store, event);
    path_.events.push_back(signal.event);
}

void TermDomain::set_put(int set, Value element, bool present) {
    path_.store.write(set_function(set), {thread_, element.term}, present ? kTrue : kFalse);
}

void TermDomain::set_clear(int set) { path_.store.clear(set_function(set), {thread_, signature_.any_address[0]}); }

void TermDomain::set_copy(int to, int from) {
    const Value each{signature_.any_address[0]};
    path_.store.write(set_function(to), {thread_, each.term}, set_contains(from, each).term);
}

TermDomain::Value TermDomain::set_contains(int set, Value element) {
    return {path_.store.read(set_function(set), {thread_, element.term})};
}

std::optional<TermDomain::Value> TermDomain::set_pick(int set) {
    const Term any = set_contains(set, {signature_.n}).term;
    if (any == kFalse || branch(2) == 0) {
        path_.universals.push_back(terms_.no(any));
        return std::nullopt;
    }
    const Value element{fresh("element.", Sort::Address)};
    path_.choices.push_back({Choice::Kind::Element, element.term});
    learn(set_contains(set, element).term);
    return element;
}

}  // namespace smr::prover
