// The precedence of C's binary operators, for the parser and for `#if`.
#pragma once

#include <array>
#include <string_view>

namespace smr::syntax {

/// The level of assignments and of `?:`, which alone group to the right.
constexpr int kAssignmentLevel = 0;

/// A higher level binds tighter.
constexpr int precedence(std::string_view op) {
    constexpr std::array<std::array<std::string_view, 4>, 10> kLevels = {{
        {"||"},
        {"&&"},
        {"|"},
        {"^"},
        {"&"},
        {"==", "!="},
        {"<", ">", "<=", ">="},
        {"<<", ">>"},
        {"+", "-"},
        {"*", "/", "%"},
    }};
    int level = kAssignmentLevel;
    for (const auto& operators : kLevels) {
        ++level;
        for (const std::string_view candidate : operators) {
            if (!op.empty() && op == candidate) return level;
        }
    }
    return kAssignmentLevel;
}

}  // namespace smr::syntax
