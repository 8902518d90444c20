// Which kinds of object each pointer may hold, by an analysis that knows neither the order of instructions nor one
// object's field from another's. A program that keeps to its types has one kind for each pointer, and needs no check.
#pragma once

#include <array>
#include <compare>
#include <set>
#include <vector>

#include "frontend/ir.h"

namespace smr::lower {

struct ObjectKind {
    int record = -1;
    bool is_static = false;  ///< A variable, which nothing may free.
    auto operator<=>(const ObjectKind&) const = default;
};

struct Origins {
    std::set<ObjectKind> kinds;
    bool marked = false;
};

class OriginAnalysis {
  public:
    /// `static_objects` are the targets of the allocations that stand for variables.
    OriginAnalysis(const ir::Program& program, const std::set<int>& static_objects);

    [[nodiscard]] Origins of(const ir::Expr& pointer) const;
    [[nodiscard]] ObjectKind kind_of(const ir::New& allocation) const {
        return {allocation.structure, static_objects_.contains(allocation.target)};
    }

  private:
    Origins& at(ir::Storage storage, int variable) { return variables_.at(static_cast<int>(storage))[variable]; }
    Origins& local(int variable) { return at(ir::Storage::Local, variable); }
    void flow(const Origins& from, Origins& to);
    void follow(const ir::Program& program, const ir::Action& action);

    const std::set<int>& static_objects_;
    std::array<std::vector<Origins>, 3> variables_;  ///< By storage.
    bool changed_ = true;
};

}  // namespace smr::lower
