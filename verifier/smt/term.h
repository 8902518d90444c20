// Immutable, hash-consed terms. Constructors fold what they can, so a step that leaves a formula alone gives back the
// very same term, and most proof obligations never reach a solver.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace smr::smt {

/// Addresses and threads have equality alone, and their constants are distinct. A State is one of finitely many values,
/// and formulas see it only through Member.
enum class Sort : std::uint8_t { Bool, Int, Address, Thread, State };

// clang-format off
enum class Op : std::uint8_t {
    Constant, Variable, Apply,
    Not, And, Or, Ite, Equal,
    Less, Add, Subtract, Multiply, Divide, Remainder,
    Member,  ///< Whether a State is in the set numbered `value`.
    Lookup,  ///< A State's image under the table numbered `value`.
};
// clang-format on

enum class Term : std::uint32_t {};
constexpr Term kFalse{0};
constexpr Term kTrue{1};
constexpr std::size_t index_of(Term term) { return static_cast<std::size_t>(term); }

using Arguments = absl::InlinedVector<Term, 4>;
using Substitution = absl::flat_hash_map<Term, Term>;
/// Tables of subterms start with this much room, since growing them would cost more than filling them.
constexpr std::size_t kUsualSize = 63;
using StateSet = std::vector<bool>;

struct Node {
    Op op;
    Sort sort;
    std::int64_t value = 0;  ///< The constant, or the number of the variable, function, set or table.
    Arguments args;

    bool operator==(const Node&) const = default;
    template <class Hash>
    friend Hash AbslHashValue(Hash hash, const Node& node) {  // NOLINT(readability-identifier-naming)
        return Hash::combine(std::move(hash), node.op, node.sort, node.value, node.args);
    }
};

struct Function {
    std::string name;
    std::vector<Sort> domain;
    Sort range = Sort::Bool;
    int states = 0;  ///< How many values a State range has.
    int length = 0;  ///< An Int argument is an index below this.
};

class Terms {
  public:
    Terms();

    int declare(Function function);
    [[nodiscard]] const std::vector<Function>& functions() const { return functions_; }
    [[nodiscard]] const Node& operator[](Term term) const { return nodes_[index_of(term)]; }
    [[nodiscard]] std::size_t size() const { return nodes_.size(); }
    [[nodiscard]] const std::string& name(Term variable) const { return variables_[(*this)[variable].value]; }
    [[nodiscard]] const StateSet& set(const Node& member) const { return sets_[member.value]; }
    [[nodiscard]] const std::vector<int>& table(const Node& lookup) const { return tables_[lookup.value]; }
    [[nodiscard]] bool is_constant(Term term) const { return (*this)[term].op == Op::Constant; }

    Term constant(Sort sort, std::int64_t value);
    Term number(std::int64_t value) { return constant(Sort::Int, value); }
    Term null() { return constant(Sort::Address, 0); }
    /// The same name and sort give the same variable.
    Term variable(const std::string& name, Sort sort);
    Term apply(int function, Arguments args);

    Term no(Term a);
    Term all(std::span<const Term> parts) { return junction(Op::And, parts); }
    Term any(std::span<const Term> parts) { return junction(Op::Or, parts); }
    Term all(std::initializer_list<Term> parts) { return junction(Op::And, parts); }
    Term any(std::initializer_list<Term> parts) { return junction(Op::Or, parts); }
    Term implies(Term a, Term b) { return any({no(a), b}); }
    Term ite(Term condition, Term a, Term b);
    Term equal(Term a, Term b);
    Term differ(Term a, Term b) { return no(equal(a, b)); }
    Term is_null(Term a) { return equal(a, null()); }
    Term less(Term a, Term b);
    /// Add, Subtract, Multiply, Divide or Remainder; the last two round toward zero.
    Term arithmetic(Op op, Term a, Term b);
    Term member(Term state, const StateSet& set);
    Term lookup(Term state, const std::vector<int>& table);

    /// A term like `node` with other arguments.
    Term rebuild(const Node& node, const Arguments& args);
    /// Replaces the keys of `done` by their values, all at once. It uses `done` as its memory, too.
    Term substitute(Term term, Substitution& done);
    Term substitute(Term term, std::initializer_list<std::pair<const Term, Term>> pairs);
    /// Calls `action` once for each distinct subterm of the roots, arguments first.
    void visit(std::span<const Term> roots, const std::function<void(Term)>& action) const;
    [[nodiscard]] bool mentions(Term term, Term part) const;

  private:
    Term intern(Node node);
    Term junction(Op op, std::span<const Term> parts);
    Term member(Term state, std::int64_t set);
    std::int64_t number_of(const StateSet& set);

    std::deque<Node> nodes_;  // references stay valid while terms are added
    absl::flat_hash_map<Node, Term> known_;
    std::vector<Function> functions_;
    std::vector<std::string> variables_;
    std::map<std::string, std::int64_t> variable_numbers_;
    std::deque<StateSet> sets_;
    absl::flat_hash_map<StateSet, std::int64_t> set_numbers_;
    std::deque<std::vector<int>> tables_;
    std::map<std::vector<int>, std::int64_t> table_numbers_;
    absl::flat_hash_map<std::pair<Term, std::int64_t>, Term> members_;
};

}  // namespace smr::smt
