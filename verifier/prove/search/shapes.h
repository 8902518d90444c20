// What an atom speaks of, and in what form. The refuter goes by that to tell likely lemmas from unlikely ones.
#pragma once

#include <vector>

#include "verifier/prove/search/clauses.h"

namespace smr::prover {

/// A set of these two.
using LinkKinds = unsigned;
constexpr LinkKinds kOwningLinks = 1;
constexpr LinkKinds kOtherLinks = 2;

struct AtomShape {
    unsigned variables;
    FunctionMask locals;
    FunctionMask topics;
    LinkKinds links;
    Term protector;      ///< See Locks::protector_of.
    bool is_alias;       ///< It says that two pointers are equal, neither of them null or a global.
    bool is_deep;        ///< It follows a link.
    bool is_switch;      ///< It says nothing of the heap's shape.
    bool follows_link;   ///< It speaks of the target of a link of `n`.
    bool locates;        ///< It says where `n` is.
    int forest = -1;     ///< The last one of which it says that a node is in it.
    bool is_degenerate;  ///< In this scope it is trivial, as "x is null or live" is where x is always null.
};

/// See Vocabulary::topic_of.
FunctionMask topics_of(const System& system, const Vocabulary& vocabulary, Term term);
/// The variables of this thread, and the global pointers.
FunctionMask locals_of(const System& system, Term term, Term thread);
LinkKinds links_of(const System& system, Term term);

/// For each atom of each scope.
std::vector<std::vector<AtomShape>> find_shapes(System& system, const Vocabulary& vocabulary, const Sampler& sampler,
                                                const Locks& locks, const Clauses& clauses);

}  // namespace smr::prover
