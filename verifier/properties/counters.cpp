// Finds the counters of a state, and extrapolates calculations on them.
#include "verifier/properties/counters.h"

#include <algorithm>

#include "verifier/explore/machine/chooser.h"
#include "verifier/explore/search/relevance.h"
#include "verifier/semantics/step.h"

namespace smr::properties {
namespace {

void add_counters(const Model& model, ir::Storage storage, const std::vector<int>& offsets, int base,
                  std::vector<Counter>& counters) {
    for (int v = 0; v < std::ssize(offsets); ++v) {
        const ir::Variable& variable = variable_of(model.program, storage, v);
        if (variable.type.kind != ir::Kind::Int && variable.type.kind != ir::Kind::Data) continue;
        for (int i = 0; i < concrete::words_of(variable); ++i) {
            counters.push_back({base + offsets[v] + i, concrete::variable_number(model.program, storage, v)});
        }
    }
}

bool keeps_course(const Calculation& first, const Calculation& second) {
    using Wide = __int128;
    const Wide slope_a = Wide{second.a} - first.a;
    const Wide slope_b = Wide{second.b} - first.b;
    const Wide gap = Wide{first.b} - first.a;
    const Wide widening = slope_b - slope_a;
    if (first.op != second.op) return false;
    if (slope_a == 0 && slope_b == 0) return true;
    switch (first.op) {
        case ir::Op::Add:
        case ir::Op::Subtract: return true;
        case ir::Op::Multiply: return slope_a == 0 || slope_b == 0;
        case ir::Op::Divide:
        case ir::Op::Remainder:
            return slope_b == 0 && first.b != 0 && slope_a % first.b == 0 &&
                   (slope_a > 0 ? first.a >= 0 : first.a <= 0);
        case ir::Op::Less: return gap > 0 ? widening >= 0 : widening <= 0;
        case ir::Op::Equal: return widening == 0 || (gap != 0 && (gap > 0) == (widening > 0));
        default: return false;
    }
}

}  // namespace

Counters::Counters(const concrete::Layout& layout) : layout_(layout) {
    add_counters(layout.model, ir::Storage::Global, layout.globals, 0, before_rows_);
    for (int thread = 0; thread < layout.threads; ++thread) {
        add_counters(layout.model, ir::Storage::Local, layout.locals, layout.thread(thread), before_rows_);
    }
    add_counters(layout.model, ir::Storage::Field, layout.fields, 0, in_row_);
}

const std::vector<Counter>& Counters::of(const concrete::State& state) {
    found_ = before_rows_;
    for (int address = 1; address < layout_.rows(state); ++address) {
        for (const Counter& field : in_row_) {
            const int index = layout_.row(address) + field.index;
            if (state[index] != concrete::kUnread) found_.push_back({index, field.variable});
        }
    }
    return found_;
}

std::uint64_t Counters::shape(const World& world) {
    concrete::State rest = world.state;
    for (const Counter& counter : of(rest)) rest[counter.index] = 0;
    std::uint64_t hash = 0;
    for (const Word word : rest) hash = concrete::mix(hash, word);
    for (const concrete::Buffer& buffer : world.buffers) hash = concrete::mix(hash, std::ssize(buffer));
    return hash;
}

bool stays_on_course(const std::vector<Calculation>& first, const std::vector<Calculation>& second) {
    return std::equal(first.begin(), first.end(), second.begin(), second.end(), keeps_course);
}

}  // namespace smr::properties
