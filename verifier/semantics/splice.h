// Putting pieces of code together, before linking.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "frontend/ir.h"

namespace smr::splicing {

/// Code whose jumps count from its own start. A jump to its size leaves it, as running off its end does.
using Fragment = std::vector<ir::Instruction>;

void append(Fragment& code, Fragment more);

/// A procedure's code with each Return made a jump to the end.
Fragment body_of(const ir::Procedure& procedure);

/// Replaces the instructions for which `replacement` has a fragment. What replaces part of an atomic block is atomic.
void replace(Fragment& code, const std::function<std::optional<Fragment>(const ir::Instruction&)>& replacement);

/// The actions as one step. Their jumps count from the first of them.
Fragment atomically(const std::vector<ir::Action>& actions, Position position);

/// Whether any instruction of the program passes the test.
bool any_action(const ir::Program& program, const std::function<bool(const ir::Action&)>& test);

ir::Expr local(const ir::Program& program, int variable);
ir::Expr number(std::int64_t value);
ir::Expr truth(bool value);
ir::Expr equal(ir::Expr a, ir::Expr b);

ir::Expr negation(ir::Expr condition);

/// A procedure's body with fresh locals, which start as zero each time that it runs. Pointers are passed without their
/// marks. What it returns goes to `result`.
Fragment inlined(ir::Program& program, const ir::Procedure& callee, const std::vector<ir::Expr>& arguments,
                 std::optional<int> result = std::nullopt);

/// `if (condition) yes; else no;`
Fragment either(ir::Expr condition, Fragment yes, Fragment no, Position position);

/// Puts the fragment before the procedure's code.
void prepend(ir::Procedure& procedure, Fragment code);

/// Whether a pointer of this pointee may hold the address of such an object. An embedded link shares its object's.
bool may_point_to(const ir::Program& program, int pointee, int structure);

/// Appends a variable, and returns its index.
int add(std::vector<ir::Variable>& variables, ir::Variable variable);

}  // namespace smr::splicing
