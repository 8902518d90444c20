// The numbers worth trying for an input: a program's behaviour changes at the constants that the input meets, at the
// ends of the arrays that it indexes, and at the multiples of what it is divided by.
#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <set>
#include <variant>

#include "frontend/fold.h"
#include "verifier/explore/bounds.h"
#include "verifier/explore/search/relevance.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/step.h"

namespace smr {
namespace {

using Numbers = std::set<std::int64_t>;

constexpr std::size_t kMostIntegers = 16;
constexpr std::size_t kMostWideValues = 128;
/// Sums of two such constants cannot overflow.
constexpr std::int64_t kLargestConstant = std::int64_t{1} << 61;

bool is_number(ir::Type type) { return type.kind == ir::Kind::Int || type.kind == ir::Kind::Data; }

/// Puts numeric variables that meet into one class, and collects the landmarks of each class.
class Landmarks {
  public:
    explicit Landmarks(const Model& model)
        : parents_(concrete::variable_count(model.program)), landmarks_(parents_.size()) {
        std::iota(parents_.begin(), parents_.end(), 0);
        for (const concrete::Transfer& transfer : concrete::transfers(model)) {
            if (transfer.value == nullptr) join(transfer.to, transfer.from[0]);
            if (transfer.value != nullptr && is_number(transfer.value->type)) meet(transfer.to, *transfer.value, false);
        }
        for (const ir::Instruction& instruction : model.code) scan(model, instruction.action);
    }

    Numbers of(const std::vector<int>& variables) {
        std::set<int> classes;
        for (const int variable : variables) classes.insert(find(variable));
        Numbers numbers;
        for (int variable = 0; variable < std::ssize(parents_); ++variable) {
            if (classes.contains(find(variable)))
                numbers.insert(landmarks_[variable].begin(), landmarks_[variable].end());
        }
        return numbers;
    }

  private:
    int find(int variable) {
        while (parents_[variable] != variable) variable = parents_[variable] = parents_[parents_[variable]];
        return variable;
    }
    void join(int a, int b) { parents_[find(a)] = find(b); }

    void meet(int variable, const ir::Expr& e, bool with_neighbours) {
        if (e.op == ir::Op::Local) join(variable, static_cast<int>(e.value));
        // No `int` lies near the constants by which one is taken as unsigned.
        if (const ir::Expr* const original = lower::signed_original(e)) {
            landmarks_[variable].insert(-1);
            return meet(variable, *original, with_neighbours);
        }
        if (e.op == ir::Op::Constant && e.value > -kLargestConstant && e.value < kLargestConstant) {
            landmarks_[variable].insert(e.value);
            if (with_neighbours) landmarks_[variable].insert({e.value - 1, e.value + 1});
        }
        const bool divides = e.op == ir::Op::Divide || e.op == ir::Op::Remainder;
        if (divides) landmarks_[variable].insert(-1);
        for (const ir::Expr& operand : e.operands) {
            if (is_number(operand.type)) meet(variable, operand, with_neighbours || divides);
        }
    }

    void scan(const Model& model, const ir::Action& action) {
        if (std::holds_alternative<ir::Lemma>(action)) return;
        for (const ir::Expr* expression : flow::expressions(action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& e) {
                if ((e.op != ir::Op::Less && e.op != ir::Op::Equal) || !is_number(e.operands[0].type)) return;
                const std::vector<int> variables = concrete::variables_of(e);
                if (!variables.empty()) meet(variables[0], e, e.op == ir::Op::Less);
            });
        }
        const ir::Place* place = flow::place_of(action);
        if (place == nullptr || !place->index) return;
        const int length = variable_of(model.program, place->storage, place->variable).length;
        for (const int variable : concrete::variables_of(*place->index)) {
            meet(variable, *place->index, false);
            landmarks_[variable].insert({-1, length - 1, length});
        }
    }

    std::vector<int> parents_;
    std::vector<Numbers> landmarks_;
};

/// The variables that get an open value of each sort.
struct OpenVariables {
    std::vector<int> keys;
    std::vector<int> integers;
};

OpenVariables open_variables(const Model& model) {
    const ir::Program& program = model.program;
    OpenVariables open;
    for (const ir::Instruction& instruction : model.code) {
        if (const auto* input = std::get_if<ir::Input>(&instruction.action)) {
            const ir::Kind kind = program.locals[input->target].type.kind;
            if (kind == ir::Kind::Data) open.keys.push_back(input->target);
            if (kind == ir::Kind::Int) open.integers.push_back(input->target);
        }
        const auto* allocation = std::get_if<ir::New>(&instruction.action);
        if (allocation == nullptr || allocation->zeroed) continue;
        for (const int field : program.structs[allocation->structure].fields) {
            if (!is_number(program.fields[field].type)) continue;
            open.integers.push_back(concrete::variable_number(program, ir::Storage::Field, field));
        }
    }
    return open;
}

/// Adds up to `most` further numbers, the smallest first.
void add_smallest(Numbers& numbers, const Numbers& further, std::size_t most) {
    std::vector<std::int64_t> sorted(further.begin(), further.end());
    std::stable_sort(sorted.begin(), sorted.end(), [](auto a, auto b) { return std::abs(a) < std::abs(b); });
    most += numbers.size();
    for (const std::int64_t number : sorted) {
        if (numbers.size() < most) numbers.insert(number);
    }
}

/// With their neighbours, and with the sums, differences and small products that solve the likes of `x + a == b`.
void add_widely(Numbers& numbers, const Numbers& landmarks) {
    Numbers few;
    add_smallest(few, landmarks, kMostWideValues);
    Numbers near;
    Numbers combined;
    for (const std::int64_t a : few) {
        near.insert({a - 1, a, a + 1});
        for (const std::int64_t b : few) {
            combined.insert({a + b, a - b});
            if (b != 0) combined.insert(a / b);
            if (std::abs(a) <= ir::kMaxVal && std::abs(b) <= ir::kMaxVal) combined.insert(a * b);
        }
    }
    numbers.insert(near.begin(), near.end());
    add_smallest(numbers, combined, kMostWideValues);
}

InputValues choose_values(const Model& model, int key_count, bool widely) {
    const OpenVariables open = open_variables(model);
    Landmarks landmarks(model);
    Numbers keys;
    for (int key = 1; key <= key_count; ++key) keys.insert(key);
    Numbers integers = keys;
    integers.insert(0);
    add_smallest(integers, landmarks.of(open.integers), kMostIntegers);
    if (widely) {
        add_widely(keys, landmarks.of(open.keys));
        std::erase_if(keys, [](std::int64_t key) { return key <= ir::kMinVal || key >= ir::kMaxVal; });
        add_widely(integers, landmarks.of(open.integers));
        integers.insert(-1);
    }
    InputValues values;
    if (!open.keys.empty()) values.keys.assign(keys.begin(), keys.end());
    if (!open.integers.empty()) values.integers.assign(integers.begin(), integers.end());
    return values;
}

}  // namespace

InputValues input_values(const Model& model, int keys) { return choose_values(model, keys, false); }

InputValues wide_input_values(const Model& model, int keys) { return choose_values(model, keys, true); }

}  // namespace smr
