#include "verifier/prove/search/oracle.h"

#include "verifier/prove/tunables.h"

namespace smr::prover {

void Oracle::begin(smt::Term facts) {
    if (std::exchange(is_hard_, false)) z3_->pop();
    offered_.clear();
    facts_ = facts;
    quick_.begin(facts);
}

smt::Answer Oracle::check(std::span<const smt::Term> formulas) {
    ++checks_;
    if (stop_.raised()) return smt::Answer::Unknown;
    if (const smt::Answer answer = quick_.check(formulas); answer != smt::Answer::Unknown) return answer;
    if (!z3_) z3_.emplace(context_.emplace(terms_, stop_), kEffortOfACheck);
    if (!std::exchange(is_hard_, true)) {
        z3_->push();
        z3_->add(facts_);
    }
    for (const smt::Term formula : formulas) {
        if (offered_.insert(formula).second) z3_->offer(formula);
    }
    return z3_->check(formulas);
}

}  // namespace smr::prover
