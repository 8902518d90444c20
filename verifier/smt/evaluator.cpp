#include "verifier/smt/evaluator.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace smr::smt {
namespace {

using Code = Evaluator::Code;

/// Arithmetic wraps, and division by zero gives zero: a sample that is wrong costs a lemma at worst.
Word calculate(Code code, Word a, Word b) {
    const std::int64_t x = a;
    const std::int64_t y = b;
    switch (code) {
        case Code::Add: return static_cast<Word>(x + y);
        case Code::Subtract: return static_cast<Word>(x - y);
        case Code::Multiply: return static_cast<Word>(x * y);
        case Code::Divide: return y == 0 ? 0 : static_cast<Word>(x / y);
        default: return y == 0 ? 0 : static_cast<Word>(x % y);
    }
}

/// A constant that does not fit stays large and keeps its sign, so that `x + 2^32` is still positive.
Word word_for(std::int64_t value) {
    constexpr Word kLarge = Word{1} << 29;
    if (static_cast<Word>(value) == value) return static_cast<Word>(value);
    return static_cast<Word>((value > 0 ? kLarge : -kLarge) - (value & 1));
}

Word clamp_index(Word index, Word length) { return index >= 0 && index < length ? index : length; }

Code code_of(Op op) {
    static const std::map<Op, Code> codes{
        {Op::And, Code::And},           {Op::Or, Code::Or},         {Op::Equal, Code::Equal},
        {Op::Less, Code::Less},         {Op::Add, Code::Add},       {Op::Subtract, Code::Subtract},
        {Op::Multiply, Code::Multiply}, {Op::Divide, Code::Divide}, {Op::Remainder, Code::Remainder}};
    return codes.at(op);
}

}  // namespace

class Evaluator::Compiler {
  public:
    Compiler(Evaluator& target, const Terms& terms, const Layout& layout)
        : e_(target), terms_(terms), layout_(layout) {}

    void bind_input(Term input) { registers_[input] = literal(0); }
    void bind_lane(std::optional<Term> lane) {
        e_.lanes_.emplace_back();
        if (lane) registers_[*lane] = {0, true, 0};
    }

    Register compile(Term term) {
        if (const auto found = registers_.find(term); found != registers_.end()) return found->second;
        const Register result = compile(terms_[term]);
        return registers_[term] = result;
    }

    void finish() {
        for (auto& [key, instructions] : batches_) {
            const auto [varies, depth, code] = key;
            (varies ? e_.lane_code_ : e_.word_code_).push_back({code, std::move(instructions)});
        }
    }

  private:
    Register literal(Word value) {
        e_.words_.push_back(value);
        return {static_cast<int>(e_.words_.size()) - 1, false, 0};
    }

    Register spread(Register r) {
        if (r.varies) return r;
        const auto [place, fresh] = spread_.try_emplace(r.slot);
        if (fresh) {
            place->second = {static_cast<int>(e_.lanes_.size()), true, 0};
            e_.lanes_.emplace_back();
            batches_[{true, 0, Code::Spread}].push_back({place->second.slot, r.slot});
        }
        return place->second;
    }

    Register emit(Code code, std::initializer_list<Register> operands, int number = 0) {
        Register result{0, std::any_of(operands.begin(), operands.end(), [](Register r) { return r.varies; }), 1};
        std::array<int, 3> slots{0, 0, number};
        int count = 0;
        for (Register operand : operands) {
            if (result.varies) operand = spread(operand);
            result.depth = std::max(result.depth, operand.depth + 1);
            slots.at(count++) = operand.slot;
        }
        const auto [place, fresh] = emitted_.try_emplace(std::tuple(result.varies, code, slots));
        if (!fresh) return place->second;
        result.slot = result.varies ? static_cast<int>(e_.lanes_.size()) : literal(0).slot;
        if (result.varies) e_.lanes_.emplace_back();
        batches_[{result.varies, result.depth, code}].push_back({result.slot, slots[0], slots[1], slots[2]});
        return place->second = result;
    }

    Register read(const Node& node) {
        const Layout::Table& table = layout_[node.value];
        if (node.args.empty()) return emit(Code::Read, {compile(kFalse)}, table.offset);
        Register position;
        for (std::size_t i = 0; i < node.args.size(); ++i) {
            Register arg = compile(node.args[i]);
            if (terms_[node.args[i]].sort == Sort::Int) arg = emit(Code::Clamp, {arg}, table.extents.at(i) - 1);
            position = i == 0 ? arg : emit(Code::Scale, {position, arg}, table.extents.at(i));
        }
        return emit(Code::Read, {position}, table.offset);
    }

    Register tabulate(const Node& node) {
        const auto [place, fresh] = tables_.try_emplace(std::pair(node.op, node.value), e_.tables_.size());
        if (fresh && node.op == Op::Member) {
            for (const bool inside : terms_.set(node)) e_.tables_.push_back(inside ? -1 : 0);
        } else if (fresh) {
            e_.tables_.insert(e_.tables_.end(), terms_.table(node).begin(), terms_.table(node).end());
        }
        return emit(Code::Table, {compile(node.args[0])}, place->second);
    }

    Register compile(const Node& node) {
        switch (node.op) {
            case Op::Constant: return literal(word_for(node.sort == Sort::Bool ? -node.value : node.value));
            case Op::Variable: return literal(0);
            case Op::Apply: return read(node);
            case Op::Member:
            case Op::Lookup: return tabulate(node);
            case Op::Not: return emit(Code::Not, {compile(node.args[0])});
            case Op::Ite: return emit(Code::Ite, {compile(node.args[0]), compile(node.args[1]), compile(node.args[2])});
            default: break;
        }
        Register result = compile(node.args[0]);
        for (std::size_t i = 1; i < node.args.size(); ++i) {
            result = emit(code_of(node.op), {result, compile(node.args[i])});
        }
        return result;
    }

    Evaluator& e_;
    const Terms& terms_;
    const Layout& layout_;
    absl::flat_hash_map<Term, Register> registers_;
    absl::flat_hash_map<int, Register> spread_;
    absl::flat_hash_map<std::tuple<bool, Code, std::array<int, 3>>, Register> emitted_;
    std::map<std::pair<Op, std::int64_t>, int> tables_;
    std::map<std::tuple<bool, int, Code>, std::vector<Instruction>> batches_;
};

Evaluator::Evaluator(const Terms& terms, const Layout& layout, std::span<const Term> outputs,
                     std::span<const Term> inputs, std::optional<Term> lane) {
    Compiler compiler(*this, terms, layout);
    for (const Term input : inputs) compiler.bind_input(input);
    compiler.bind_lane(lane);
    for (const Term output : outputs) outputs_.push_back(compiler.compile(output));
    compiler.finish();
}

void Evaluator::run(const World& world) {
    Word* const r = words_.data();
    const Word* const cells = world.data();
    const Word* const tables = tables_.data();
    for (const Batch& batch : word_code_) {
        const auto each = [&](auto compute) {
            for (const Instruction i : batch.instructions) r[i.target] = compute(i);
        };
        using I = Instruction;
        switch (batch.code) {
            case Code::Read: each([&](I i) { return cells[i.c + r[i.a]]; }); break;
            case Code::Scale: each([&](I i) { return r[i.a] * i.c + r[i.b]; }); break;
            case Code::Clamp: each([&](I i) { return clamp_index(r[i.a], i.c); }); break;
            case Code::Table: each([&](I i) { return tables[i.c + r[i.a]]; }); break;
            case Code::Not: each([&](I i) { return ~r[i.a]; }); break;
            case Code::And: each([&](I i) { return r[i.a] & r[i.b]; }); break;
            case Code::Or: each([&](I i) { return r[i.a] | r[i.b]; }); break;
            case Code::Ite: each([&](I i) { return (r[i.a] & r[i.b]) | (~r[i.a] & r[i.c]); }); break;
            case Code::Equal: each([&](I i) { return -static_cast<Word>(r[i.a] == r[i.b]); }); break;
            case Code::Less: each([&](I i) { return -static_cast<Word>(r[i.a] < r[i.b]); }); break;
            default: each([&](I i) { return calculate(batch.code, r[i.a], r[i.b]); });
        }
    }
}

SMR_WIDE_VECTORS void Evaluator::run_lanes(const World& world, int first) {
    LaneRegister* const r = lanes_.data();
    const Word* const cells = world.data();
    const Word* const tables = tables_.data();
    for (int k = 0; k < kLanes; ++k) r[0].value[k] = first + k;
    for (const Batch& batch : lane_code_) {
        const auto each = [&](auto compute) {
            for (const Instruction i : batch.instructions) compute(r[i.target].value, r[i.a].value, r[i.b].value, i.c);
        };
        const auto each_lane = [&](auto compute) {
            each([&](Lanes& out, const Lanes& a, const Lanes& b, int c) {
#pragma GCC unroll 8
                for (int k = 0; k < kLanes; ++k) out[k] = compute(a[k], b[k], c);
            });
        };
        using L = const Lanes&;
        switch (batch.code) {
            case Code::Spread:
                for (const Instruction i : batch.instructions) r[i.target].value = Lanes{} + words_[i.a];
                break;
            case Code::Read: each_lane([&](Word a, Word, int c) { return cells[c + a]; }); break;
            case Code::Table: each_lane([&](Word a, Word, int c) { return tables[c + a]; }); break;
            case Code::Clamp: each_lane([](Word a, Word, int c) { return clamp_index(a, c); }); break;
            case Code::Scale: each([](Lanes& out, L a, L b, int c) { out = a * c + b; }); break;
            case Code::Not: each([](Lanes& out, L a, L, int) { out = ~a; }); break;
            case Code::And: each([](Lanes& out, L a, L b, int) { out = a & b; }); break;
            case Code::Or: each([](Lanes& out, L a, L b, int) { out = a | b; }); break;
            case Code::Ite: each([&](Lanes& out, L a, L b, int c) { out = (a & b) | (~a & r[c].value); }); break;
            case Code::Equal: each([](Lanes& out, L a, L b, int) { out = a == b; }); break;
            case Code::Less: each([](Lanes& out, L a, L b, int) { out = a < b; }); break;
            default: each_lane([&](Word a, Word b, int) { return calculate(batch.code, a, b); });
        }
    }
}

}  // namespace smr::smt
