// How large a spec may be. Each limit is far above what real schemes need, and keeps the tables within memory.
#pragma once

namespace smr::spec {

constexpr int kMaxThreadVariables = 2;
constexpr int kMaxPointerVariables = 1;  ///< Beside the one for a handle.
constexpr int kMaxHandles = 8;
constexpr int kMaxArguments = 3;
constexpr int kMaxSlots = 32;  ///< In one family.
constexpr int kMaxCalls = 128;
constexpr int kMaxAutomata = 128;
constexpr int kMaxWrittenStates = 1000;  ///< In one automaton, with slots filled in.
constexpr int kMaxTransitions = 200000;  ///< In all automata, with slots filled in.
constexpr int kMaxStates = 20000;        ///< In all automata, once they are deterministic.

}  // namespace smr::spec
