// Calls of the spec.
#include <fmt/core.h>

#include <algorithm>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;
using ir::Op;

/// A scheme compares words. So a pointer names a node only if it is the very word by which that node is retired.
Expr Lowering::node_argument(const Word& word) {
    const Abstract& known = values_[word.known];
    if (known.lost >= 0) refuse_lost_address(known.lost);
    std::set<std::int64_t> keys;
    for (const Target& target : known.targets) {
        const auto retired = analysis_.retired_at.find(target.object);
        if (retired == analysis_.retired_at.end()) continue;
        for (const std::int64_t offset : retired->second) keys.insert(placement_.origin({target.object, offset}));
    }
    if (keys.empty()) return word.pointer;
    if (keys.size() > 1)
        refuse(
            "the objects that this may point to are retired by the addresses of different members, which is not "
            "supported");
    const Expr has_no_address = is_null(word.pointer);
    const Expr beside_address =
        has_no_address.op == Op::Constant ? word.number : replaced(word.number, has_no_address, boolean(false));
    return choice(equals(beside_address, *keys.begin()), word.pointer, null_pointer());
}

void Lowering::rule_out_sentinels(const Word& key) {
    std::vector<Case> cases;
    for (const Target& target : values_[key.known].targets) {
        const Object& object = memory_.objects[target.object];
        Case& each = cases.emplace_back(Case{target});
        if (object.holds_sentinels)
            each.fault = object.kind == Object::Kind::Heap || object.is_singleton ? ir::Fault::BeyondLimit
                                                                                  : ir::Fault::InvalidFree;
    }
    if (std::ranges::none_of(cases, [](const Case& each) { return each.fault.has_value(); })) return;
    when(
        is_null(key.pointer), [] {}, [&] { dispatch(key, cases, [](const Target&, const Expr&, const Expr&) {}); });
}

void Lowering::lower_retire(const Word& key, const Word& reclaim, const Word& argument,
                            const std::vector<Expr>& handles) {
    const auto retire = [&](const Expr& pointer, int callback) {
        std::vector<Expr> arguments{pointer};
        arguments.insert(arguments.end(), handles.begin(), handles.end());
        emit(ir::Event{"retire", ir::Phase::Enter, std::move(arguments), -1, callback});
        emit(ir::Event{"retire", ir::Phase::Exit});
    };
    for (const Word* word : {&key, &argument}) {
        const Abstract& known = values_[word->known];
        if (known.lost >= 0) return refuse_lost_address(known.lost);
        for (const Target& target : known.targets) {
            if ((target.tag == 0 && target.stride == 0) || memory_.objects[target.object].holds_sentinels) continue;
            const Expr is_there =
                make(Op::And, make(Op::Not, is_null(word->pointer)), equals(word->number, placement_.origin(target)));
            check(target.stride != 0 ? is_there : make(Op::Not, is_there),
                  target.stride != 0 ? ir::Fault::BeyondLimit : ir::Fault::InvalidRetire);
        }
    }
    check(make(Op::Equal, key.pointer, argument.pointer), ir::Fault::BeyondLimit);
    rule_out_sentinels(key);
    std::vector<Case> cases;
    for (const Target& target : values_[reclaim.known].targets) {
        if (memory_.objects[target.object].kind == Object::Kind::Function) cases.push_back({target, {target.object}});
    }
    const auto by_callback = [&] {
        dispatch(reclaim, cases, [&](const Target& target, const Expr& /*base*/, const Expr& /*distance*/) {
            retired_by_.emplace(target.object, position_);
            const auto found = analysis_.callbacks.find(target.object);
            retire(key.pointer, found == analysis_.callbacks.end()
                                    ? -1
                                    : static_cast<int>(std::distance(analysis_.callbacks.begin(), found)));
        });
    };
    when(
        cases.empty()                                ? boolean(true)
        : values_[reclaim.known].numbers.contains(0) ? equals(reclaim.number, 0)
                                                     : boolean(false),
        [&] { release(argument, [&](const Expr& pointer) { retire(pointer, -1); }); }, by_callback);
}

void Lowering::emit_spec_call(const Instruction& call, const std::string& name, std::size_t given, bool is_own) {
    const ReaderOptions& options = analysis_.request.options;
    if (!options.calls.empty() && !options.calls.contains(name) && !options.ignores_other_calls) {
        return refuse(fmt::format("this needs the call '{}', which the spec '{}' does not have", name, options.spec));
    }
    const std::vector<Parameter> parameters = analysis_.call_parameters(name, given);
    if (parameters.size() > given || (parameters.size() < given && !is_own)) {
        return refuse(fmt::format("'{}' takes {} argument{} in the spec '{}', not {}", name, parameters.size(),
                                  parameters.size() == 1 ? "" : "s", options.spec, given));
    }
    if (parameters.size() < given && !parameters.empty()) {
        assume("argument-order", fmt::format("the last arguments of this call are those of '{}'", name));
    }
    std::vector<Expr> arguments;
    std::vector<Word> words;
    std::optional<Word> source;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        const Operand& operand = call.operands[call.operands.size() - parameters.size() + i];
        const Word& word = words.emplace_back(scalar_of(operand));
        if (operand.bits != kWordBits && word.known != values_.number(0))
            return refuse(fmt::format("'{}' takes only pointers", name));
        if (parameters[i] == Parameter::Source)
            source = word;
        else
            arguments.push_back(parameters[i] == Parameter::Handle || name == "retire" ? word.pointer
                                                                                       : node_argument(word));
    }
    if (name == "retire" && !words.empty()) {
        for (const Target& target : values_[words[0].known].targets) {
            const int type = memory_.objects[target.object].type;
            if (type >= 0 && module_.types[type].has_destructor)
                assume("not-run",
                       "the destructor of what is retired here is not run, since this file declares 'retire' itself");
        }
        return lower_retire(words[0], {.known = values_.number(0)}, words[0], {arguments.begin() + 1, arguments.end()});
    }
    emit(ir::Event{name, ir::Phase::Enter, arguments});
    if (source) {
        access(*source, kWordBytes, kWordBytes, true, [&](const std::vector<Spot>& spots) {
            begin_atomic({ir::Atomic::Form::Load});
            const Word loaded = word_at(load_all(spots, ir::Order::SeqCst), 0, kWordBytes);
            std::vector<Expr> with_value = arguments;
            with_value.push_back(loaded.pointer);
            emit(ir::Event{name, ir::Phase::Load, std::move(with_value)});
            --atomic_depth_;
            define(call, loaded);
        });
    }
    emit(ir::Event{name, ir::Phase::Exit});
}

void Lowering::lower_spec_call(const Instruction& call, const Meaning& meaning) {
    const std::size_t given = call.operands.size() - Analysis::first_argument(meaning.builtin);
    const std::vector<std::string> names = analysis_.call_names(active_->frame, call, meaning);
    if (meaning.builtin != Builtin::CallSlot) return emit_spec_call(call, names[0], given, meaning.is_bound);
    const Integer slot = integer_of(scalar_of(call.operands[2]));
    const int done = label();
    for (std::size_t i = 0; i < names.size(); ++i) {
        const std::int64_t value = slot.range.listed() ? slot.range.few[i] : static_cast<std::int64_t>(i);
        when(
            equals(slot.value, value),
            [&] {
                // Which slots a guard may have is only estimated, so one that the spec lacks is no reason to refuse.
                if (names.size() > 1 && !analysis_.request.options.calls.empty() &&
                    !analysis_.request.options.calls.contains(names[i]))
                    return;
                emit_spec_call(call, names[i], given, false);
                jump(done);
            },
            [] {});
    }
    fail(ir::Fault::BeyondLimit);
    bind(done);
}

}  // namespace smr::compiled
