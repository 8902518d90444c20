// Conflict-driven clause learning modulo a theory, for formulas of a few thousand clauses. It never forgets a clause
// and allocates nothing once it is warm, since a question takes less time to answer than a general solver takes to set
// up.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "verifier/smt/solver.h"

namespace smr::smt::quick {

/// Twice a variable's number, plus one if it is negated.
using Lit = int;
constexpr Lit kTruth = 0;
constexpr Lit negated(Lit lit) { return lit ^ 1; }
constexpr int variable_of(Lit lit) { return lit >> 1; }
constexpr bool is_positive(Lit lit) { return (lit & 1) == 0; }

class Theory {
  public:
    virtual ~Theory() = default;

    /// Takes on a literal that has become true. If it cannot, it adds true literals that contradict each other.
    virtual bool accept(Lit lit, std::vector<Lit>& conflict) = 0;
    /// Adds the true literals from which it implied this one.
    virtual void explain(Lit lit, std::vector<Lit>& causes) = 0;
    /// The literal or its negation, whichever is less likely to cause a conflict.
    virtual Lit prefer(Lit lit) = 0;
    virtual void open_level() = 0;
    virtual void return_to(int level) = 0;
};

class Sat {
  public:
    explicit Sat(Theory& theory) : theory_(theory) {}

    void clear();
    /// The theory hears of atoms only. Variables and clauses are added after `rewind`.
    Lit add_variable(bool is_atom);
    void add_clause(std::span<const Lit> clause);
    void add_clause(std::initializer_list<Lit> clause) { add_clause(std::span(clause.begin(), clause.size())); }
    /// Makes the literal the first decision.
    void favour(Lit lit);
    void rewind() { return_to(0); }

    Answer solve(std::span<const Lit> assumptions, int most_conflicts);
    /// After Unsatisfiable: the assumptions that were needed.
    [[nodiscard]] const std::vector<Lit>& core() const { return core_; }

    [[nodiscard]] bool is_true(Lit lit) const { return values_[lit] > 0; }
    [[nodiscard]] bool is_open(Lit lit) const { return values_[lit] == 0; }
    /// For the theory, which explains the literal if it is asked to.
    void imply(Lit lit) { assign(lit, kByTheory); }

  private:
    static constexpr int kNone = -1;
    static constexpr int kByTheory = -2;
    /// A clause is its size, the next clause that watches each of its first two literals, and its literals.
    static constexpr int kHeader = 3;

    struct Variable {
        int level = 0;
        int reason = kNone;
        int before = kNone;  ///< Decisions go along a list, to whose front the variables of a conflict move.
        int after = kNone;
        int priority = 0;
        bool is_atom = false;
        bool was_true = false;
        bool seen = false;
    };

    [[nodiscard]] int level() const { return static_cast<int>(levels_.size()); }
    Variable& about(Lit lit) { return variables_[variable_of(lit)]; }
    void assign(Lit lit, int reason);
    int store(std::span<const Lit> clause);
    bool visit_watchers(Lit lit);
    bool propagate();
    void open_level();
    void return_to(int level);
    void add_causes(Lit lit, std::vector<Lit>& causes);
    void move_to_front(int variable);
    bool is_redundant(Lit lit);
    void learn();
    void trace_core();
    bool assume(std::span<const Lit> assumptions);
    bool decide();

    Theory& theory_;
    std::vector<std::int8_t> values_;
    std::vector<int> watchers_;
    std::vector<Variable> variables_;
    std::vector<int> clauses_;
    std::vector<Lit> trail_;
    std::vector<int> levels_;
    std::size_t propagated_ = 0;
    std::size_t accepted_ = 0;
    int first_ = kNone;
    int last_ = kNone;
    int cursor_ = kNone;  ///< All variables before it have values.
    bool is_contradictory_ = false;
    std::vector<Lit> conflict_;
    std::vector<Lit> scratch_;
    std::vector<int> involved_;
    std::vector<Lit> core_;
};

}  // namespace smr::smt::quick
