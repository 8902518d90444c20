// Which numbers can make a difference to memory safety. The payload of a stack cannot, nor can a counter kept for
// statistics, so a search need not tell their values apart.
#pragma once

#include <vector>

#include "verifier/semantics/model.h"

namespace smr::concrete {

/// Numbers all of a program's variables in one range: locals, globals, fields.
int variable_number(const ir::Program& program, ir::Storage storage, int variable);
int variable_count(const ir::Program& program);

/// A value goes from the variables `from` into the variable `to`.
struct Transfer {
    int to;
    std::vector<int> from;
    const ir::Expr* value;  ///< Null for a load.
};

std::vector<Transfer> transfers(const Model& model);

/// The locals of an expression, which are their own numbers.
std::vector<int> variables_of(const ir::Expr& expression);

/// For each variable, whether it holds addresses or can flow into one that does, into a condition or into an index.
std::vector<bool> relevant_variables(const Model& model);

}  // namespace smr::concrete
