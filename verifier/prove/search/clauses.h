// Candidate lemmas, and how each stands in each scope: true on all samples or not, given up or not, in use or not.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "verifier/prove/earlier.h"
#include "verifier/prove/predicates/components.h"
#include "verifier/prove/search/locks.h"

namespace smr::prover {

/// The counterexample that a clause was last invented for.
struct Origin {
    int scope;
    Row failure;
    bool is_far_fetched;  ///< Nothing short and near would do.
};

enum class Usage : std::uint8_t { Never, InUse, Dropped };

struct Clause {
    Term formula;
    std::vector<std::pair<Term, bool>> literals;  ///< None for a law, an axiom or a derived lemma.
    std::string text;
    int cost = 0;
    int axiom = -1;
    unsigned variables = 0;                   ///< One bit for each of Signature::bound that it mentions.
    std::vector<unsigned> literal_variables;  ///< The same for each literal.
    bool mentions_self = false;
    bool mentions_u = false;
    bool is_exposed = false;  ///< It speaks of shared memory, and not of what this thread owns or is promised there.
    bool is_suspect = false;  ///< It was given up in some scope, or the samples hardly test it.
    bool was_given_up = false;
    bool is_rule = false;     ///< It is a hint, or one atom that is a lemma by itself, and so likely to be true.
    bool is_derived = false;  ///< It is what another lemma needs one step earlier, and no clause of atoms.
    int root = -1;            ///< If so, the lemma that all that is for.
    Term protector = kFalse;  ///< If it speaks of what a lock protects, and not of that lock; see Locks::protector_of.
    bool is_monitored = false;  ///< It is, or it serves, a lemma for when a lock is free.
    Usage usage = Usage::Never;
    std::optional<Origin> origin;
    FunctionMask reads = 0;
    ComponentMask components = 0;
    smt::StateSet excused;  ///< If it speaks of where `u` is: the locations at which it asks nothing of `u`.
};

/// That a clause holds in a scope.
struct Claim {
    int scope;
    int clause;
    auto operator<=>(const Claim&) const = default;
    template <class Hash>
    friend Hash AbslHashValue(Hash hash, Claim claim) {
        return Hash::combine(std::move(hash), claim.scope, claim.clause);
    }
};

unsigned bound_variables_in(const System& system, Term term);

class Clauses {
  public:
    Clauses(System& system, const Vocabulary& vocabulary, const Sampler& sampler, const Locks& locks);

    int intern(int scope, std::span<const Literal> found);
    /// A formula that must hold at a location if a plausible lemma is to hold after the next step, and so needs no
    /// samples.
    Claim derive(int location, Term formula, const std::string& text, int served);
    /// Whether it is a clause that was given up, with a condition on some `n`, `u` or `i` that the rest does not
    /// mention.
    [[nodiscard]] bool is_padded(int clause) const;
    /// How little the samples test the clause; see RowTable::weakness.
    [[nodiscard]] double weakness(int scope, std::span<const Literal> literals) const;
    [[nodiscard]] const Clause& operator[](int clause) const { return clauses_[clause]; }
    [[nodiscard]] int size() const { return static_cast<int>(clauses_.size()); }
    /// The laws and the axioms are the clauses below this number.
    [[nodiscard]] int laws() const { return laws_; }
    /// Whether it is a law, a rule or a hint, which the search does not do without until it fails.
    [[nodiscard]] bool is_firm(int clause) const { return clause < laws_ || clauses_[clause].is_rule; }
    /// The clause itself, unless it is derived.
    [[nodiscard]] int root_of(int clause) const { return clauses_[clause].is_derived ? clauses_[clause].root : clause; }
    [[nodiscard]] std::optional<Literal> literal(int scope, Term atom) const;

    /// Its literals in this scope; none if the scope lacks one of its atoms.
    const std::vector<Literal>& literals(Claim claim) { return standing(claim).literals; }
    /// It holds on all samples, and has not been given up.
    bool plausible(Claim claim);
    /// The widest plausible claim that makes the clause true at a location, or at all of them for -1.
    std::optional<Claim> widest(int location, int clause);

    void give_up(Claim claim) {
        standing(claim).given_up = true;
        clauses_[claim.clause].is_suspect = clauses_[claim.clause].was_given_up = true;
    }
    /// Whether it would be a new lemma at one location that other threads' steps may break.
    bool is_risky(Claim claim) {
        return claim.scope < vocabulary_.everywhere && clauses_[claim.clause].is_exposed && !is_used(claim);
    }
    /// For as long as this is on, such a claim counts as implausible.
    void shun_risks(bool shuns) { shuns_risks_ = shuns; }
    void note_origin(int clause, Origin origin) { clauses_[clause].origin = std::move(origin); }
    bool is_used(Claim claim) { return standing(claim).used; }
    void use(Claim claim);
    /// The other clauses of several literals count as unused again.
    void drop_unless(const std::vector<bool>& is_needed);
    /// Lets the lemma count as one that has been used, if some scope has its predicates. If there are `kept`
    /// locations, it is taken to hold at just those of them at which it did, whatever the samples say.
    void recommend(const EarlierLemma& lemma, std::span<const int> kept);
    /// The clauses that a proof has used in some scope.
    [[nodiscard]] const std::vector<int>& used() const { return used_; }

  private:
    struct Standing {
        std::vector<Literal> literals;
        int rows_checked = 0;
        int version = -1;
        bool refuted = false;
        bool given_up = false;
        bool used = false;
    };

    Standing& standing(Claim claim);
    int add(Clause clause);
    [[nodiscard]] bool says_lock_is_held(int scope, Literal literal) const;
    void offer_to_holder(int clause);
    std::optional<int> read(int scope, const std::string& text);
    void widen(int scope, std::vector<Literal>& literals, Clause& clause) const;

    System& system_;
    const Vocabulary& vocabulary_;
    const Sampler& sampler_;
    const Locks& locks_;
    std::deque<Clause> clauses_;
    int laws_ = 0;
    bool shuns_risks_ = false;
    absl::flat_hash_map<std::vector<std::pair<Term, bool>>, int> numbers_;
    absl::flat_hash_map<Term, int> derived_;
    std::vector<absl::flat_hash_map<Term, int>> atoms_;
    std::deque<Standing> standings_;
    /// For each scope and clause. Most clauses never come up in most scopes, and have none.
    std::vector<std::vector<Standing*>> standing_of_;
    std::vector<int> used_;
};

}  // namespace smr::prover
