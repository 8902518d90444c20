// A spec as the engines see it, in a form for people: as a .smr file, or as a picture.
#pragma once

#include <string>
#include <vector>

#include "spec/expand.h"

namespace smr::spec {

struct Description {
    std::string summary;  ///< The file's first line, if that is a comment.
    automata::Spec spec;
    /// One for each of its automata, deterministic and minimal, without the moves that no history takes.
    std::vector<Instance> automata;
};

/// With the first `slots` slots of each family. Throws InputError.
Description describe(const Source& source, int slots);

std::string summary_of(const Source& source);

/// "protect0(pointer)"
std::string signature(const automata::Call& call);

/// "enter protect0(T, !P)"
std::string event_text(const automata::Spec& spec, const Instance& instance, const automata::Transition& transition);

/// A state's name, the final one's too.
const std::string& state_text(const Instance& instance, int state);

/// A file that reads as the same spec.
std::string as_smr(const Description& description);

/// For Graphviz.
std::string as_dot(const Description& description);

}  // namespace smr::spec
