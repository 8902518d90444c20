// Ghost state that stands in for reachability, which no solver decides. Each node has at most one owner: a root, the
// link of another node, or a thread. A write to an owning place cuts its old target loose and gives it to the writer,
// takes the new target if the writer has it, and takes what that points to likewise.
//
// Without ancestry, a write moves only the nodes next to it. That is enough for most structures, and it keeps every
// lemma down to one quantified address. With ancestry, whole subtrees move.
#pragma once

#include <algorithm>
#include <vector>

#include "verifier/prove/ghost/plan.h"
#include "verifier/prove/system/store.h"

namespace smr::prover {

class Forest {
  public:
    /// A helper may link a node for which the function `unclaimed` is true; -1 stands for none.
    Forest(Terms& terms, const Signature& signature, ForestPlan plan, const std::vector<int>& private_links,
           bool ancestry, bool steals, bool links_retired, int unclaimed);

    void allocate(Store& store, Term address, Term thread) const;
    /// Gives the thread a node that no root or link owns.
    void hand_over(Store& store, Term address, Term thread) const;
    void release(Store& store, Term address) const;
    /// After `before` has been replaced at this site. `nearby` may be ends of the chain that starts at the new target.
    void write(Store& store, int site, const Arguments& args, Term before, Term thread, const Arguments& nearby,
               bool adopts_parts) const;

    [[nodiscard]] Formula linked(const Store& store, Term x) const;
    [[nodiscard]] Formula linked_below(const Store& store, int root, Term x) const;
    /// Whether x is below a root that owns through this link.
    [[nodiscard]] Formula follows(const Store& store, int link, Term x) const;
    [[nodiscard]] Formula owned_by(const Store& store, Term x, Term thread) const;
    /// Whether the place owns what it points to.
    [[nodiscard]] Formula owns(const Store& store, int site, const Arguments& args) const;
    /// Whether b is a or, with ancestry, below it.
    [[nodiscard]] Formula reaches(const Store& store, Term a, Term b) const;
    /// Whether a and b are in one structure, or with one thread.
    [[nodiscard]] Formula together(const Store& store, Term a, Term b) const;

    [[nodiscard]] const ForestPlan& plan() const { return plan_; }
    [[nodiscard]] const std::vector<int>& links() const { return links_; }
    [[nodiscard]] bool has_link(int site) const { return std::count(links_.begin(), links_.end(), site) > 0; }
    [[nodiscard]] bool has_ancestry() const { return above >= 0; }

    int home;         ///< 1 + the number of the root that a node is below, or 0.
    int owner;        ///< The thread that has a node which is not linked.
    int parent;       ///< The node whose link owns it.
    int via;          ///< 1 + the number of the root or link that owns it, or 0.
    int bucket = -1;  ///< The index of its root, if roots are arrays.
    int rank = -1;    ///< Without ancestry: it grows along links, which shows that they form no cycle.
    int above = -1;   ///< The transitive closure of `parent`.

  private:
    struct Slot {
        Term home, owner, parent, via, bucket;
    };

    [[nodiscard]] int number_of(int site) const;
    [[nodiscard]] Formula holds(const Store& store, int site, const Arguments& args, Term x) const;
    [[nodiscard]] Slot slot_at(const Store& store, int site, const Arguments& args) const;
    [[nodiscard]] Slot slot_with(Term thread) const;
    [[nodiscard]] std::vector<int> links_of(int site) const;
    [[nodiscard]] bool is_spine(int link) const;
    [[nodiscard]] Formula is_loose(const Store& store, Term x, Term thread) const;
    [[nodiscard]] Formula may_take(const Store& store, Term x, Term holder, Term thread) const;
    void move(Store& store, Term condition, Term x, const Slot& slot) const;
    void give_rank(Store& store, Term condition, Term x, Term holder) const;
    void cut(Store& store, Term condition, int site, Term x, Term thread) const;
    void adopt(Store& store, Term condition, int link, Term holder, Term thread, int depth) const;

    Terms& terms_;
    const Signature& signature_;
    ForestPlan plan_;
    bool steals_;
    bool links_retired_;  ///< A scheme keeps lists of retired nodes. In a structure, a link to one is merely stale.
    int unclaimed_;
    std::vector<int> links_;
};

}  // namespace smr::prover
