// The door to Z3. Whatever Z3 cannot or may not finish is Answer::Unknown, and each of its errors is an exception.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "verifier/semantics/stop.h"
#include "verifier/smt/term.h"
#include "verifier/smt/world.h"

namespace smr::smt {

enum class Answer : std::uint8_t { Unsatisfiable, Satisfiable, Unknown };

/// A model. Address 0 and the threads 0, 1 and 2 are the constants with those numbers.
struct Counterexample {
    Layout layout;
    World world;
    absl::flat_hash_map<Term, Word> variables;
};

class Translator;

/// A Z3 context. It and its solvers belong to one thread. It only reads the terms.
class Context {
  public:
    Context(const Terms& terms, const Stop& stop);
    ~Context();
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;

    /// An SMT-LIB script that asks whether the formulas can all hold.
    std::string script(const std::string& title, std::span<const Term> formulas);

  private:
    friend class Solver;
    class Watch;
    std::unique_ptr<Translator> translator_;
    std::unique_ptr<Watch> watch_;
    const Stop& stop_;
};

class Solver {
  public:
    /// Each check may use `effort` of Z3's resource units, which do not depend on the clock; 0 sets no limit.
    Solver(Context& context, unsigned effort);
    ~Solver();
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;

    void add(Term formula);
    /// Adds a formula that counts only in the checks that name it.
    void offer(Term formula);
    void push();
    void pop();

    Answer check(std::span<const Term> offered = {});
    /// After Unsatisfiable: some of the named formulas, which are enough for that answer.
    std::vector<Term> core();
    /// After Satisfiable.
    Counterexample counterexample(std::span<const Term> variables);

  private:
    struct Handle;
    std::unique_ptr<Handle> handle_;
    Context& context_;
};

}  // namespace smr::smt
