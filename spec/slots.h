// Families of slots: which slots are instantiated, and the names that `{K}` stands for.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "spec/syntax.h"

namespace smr::spec {

/// For each family of a file, the slots that are instantiated.
using Slots = std::vector<std::set<int>>;

/// A slot for each of some indices.
using Binding = std::map<std::string, int>;

/// The first `count` slots of each family, or all that it has.
Slots first_slots(const File& file, int count);

/// The slots whose calls are among these names.
Slots slots_named(const File& file, const std::set<std::string>& names);

/// Every place where the file names a call.
std::vector<Word> call_mentions(const File& file);

/// The indices in a name: K and J for "from{K}to{J}".
std::vector<Word> indices_of(const Word& name);

/// Every way to extend `outer` to these indices. Throws InputError for one that no family declares.
std::vector<Binding> bindings(const File& file, const Slots& slots, const std::vector<Word>& indices,
                              const Binding& outer = {});

/// The name with each index replaced by its slot.
std::string fill(const Word& name, const Binding& binding);

/// The operands of a condition that are indices.
std::vector<Word> indices_of(const Condition& condition);

bool holds(const Condition& condition, const Binding& binding);

}  // namespace smr::spec
