// Names, types and expressions in Promela.
#pragma once

#include <cstdint>
#include <string>

#include "verifier/semantics/model.h"

namespace smr::promela {

/// Letters, digits and underscores only.
std::string identifier(const std::string& text);

/// Throws InputError if Promela's `int` cannot hold it.
std::string literal(std::int64_t number);

/// A variable's name, with a prefix that keeps it apart from the others and from Spin's own.
std::string name_of(const Model& model, ir::Storage storage, int variable);
inline std::string local_name(const Model& model, int local) { return name_of(model, ir::Storage::Local, local); }

std::string spell(const Model& model, const ir::Expr& expression);
/// The address of a pointer expression, without its mark.
std::string spell_address(const Model& model, const ir::Expr& pointer);
/// The pointer to an address.
std::string spell_pointer(const Model& model, const std::string& address);
/// An element of a field. The fields of all addresses lie in one array.
std::string spell_field(const Model& model, int field, const std::string& address, const std::string& index);
std::string spell(const Model& model, const ir::Place& place);

/// The variable by which a failed assertion shows the kind of its fault.
std::string fault_flag(ir::Fault fault);
std::string check(const std::string& condition, ir::Fault fault);

}  // namespace smr::promela
