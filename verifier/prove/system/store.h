// A state part-way through a step: each changed function, written in terms of the state before the step.
#pragma once

#include <map>
#include <vector>

#include "verifier/prove/system/signature.h"

namespace smr::prover {

class Store {
  public:
    struct Update {
        Term body;  ///< Over Signature::parameters.
        /// Outside these arguments the function is as before. A parameter in its own place stands for all values.
        std::vector<Arguments> regions;
    };

    Store(Terms& terms, const Signature& signature) : terms_(&terms), signature_(&signature) {}

    [[nodiscard]] Term read(int function, const Arguments& args) const;
    Formula operator()(int function, const Arguments& args) const { return of(read(function, args)); }
    [[nodiscard]] Formula of(Term term) const { return {*terms_, term}; }
    /// An argument that is the function's own parameter for that place stands for all values.
    void write(int function, const Arguments& args, Term value, Term condition = kTrue);
    void clear(int function, const Arguments& args);
    /// Drops the update of a function.
    void forget(int function) { updates_.erase(function); }
    [[nodiscard]] Arguments parameters(int function) const;

    /// What the term, which speaks of the state now, says of the state before the step.
    Term before_step(Term term, smt::Substitution& memory) const;

    [[nodiscard]] bool changes(int function) const { return updates_.contains(function); }
    [[nodiscard]] const std::map<int, Update>& updates() const { return updates_; }

  private:
    Terms* terms_;
    const Signature* signature_;
    std::map<int, Update> updates_;
};

}  // namespace smr::prover
