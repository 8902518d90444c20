// How the words that the analysis found are kept in the IR.
//
// A word is an IR address and a number. The address stands for one offset of its object, the anchor, and the number is
// the distance from there; with a null address it is the word itself. Anchors are chosen so that pointers which meet
// have the same distance: a list's head and the link in each item are both at their anchors. So the number is nearly
// always a constant, and needs no variable.
#pragma once

#include <map>
#include <vector>

#include "frontend/clang/analysis/analysis.h"

namespace smr::compiled {

struct Shape {
    bool has_pointer = false;
    bool has_number = false;
    std::int64_t inside = 0;   ///< The number beside an address, if that is constant.
    std::int64_t outside = 0;  ///< The number beside null, likewise.
    std::int64_t mark = 0;     ///< What the address's mark adds to the number.
    int fixed = -1;            ///< The boxed global or thread-local whose address it always is.
    int object = -1;           ///< One that stands for all that it points to.
    bool is_flag = false;      ///< Its number is 0 or 1.
};

class Placement {
  public:
    explicit Placement(Analysis& analysis);

    /// The number of a word that points to this target, apart from its stride.
    [[nodiscard]] std::int64_t origin(const Target& target) const;
    [[nodiscard]] std::int64_t anchor(int object) const { return anchors_[object]; }
    /// The first of the objects whose pointers meet with this one's.
    [[nodiscard]] int family(int object) const { return families_[object]; }
    /// The numbers of a value, beside null or beside any address.
    [[nodiscard]] Numbers numbers(const Abstract& value) const;
    const Shape& shape(ValueId value_id);

    [[nodiscard]] bool knows(int cell) const { return cell >= 0 && cell < std::ssize(leaders_); }
    /// The cell that stands for all that share this one's variable.
    [[nodiscard]] int leader(int cell) const;
    [[nodiscard]] std::vector<int> followers(int first) const;
    /// All that a leader's variable may hold.
    [[nodiscard]] ValueId contents(int leader) const { return contents_[leader]; }

  private:
    void choose_anchors();
    void align(const std::vector<Target>& targets);
    void share_fields();
    [[nodiscard]] Numbers outside(const Abstract& value) const;

    Analysis& analysis_;
    std::vector<std::int64_t> addresses_;
    std::vector<std::int64_t> anchors_;
    std::vector<int> families_;
    std::vector<int> leaders_;
    std::vector<ValueId> contents_;
    std::map<ValueId, Shape> shapes_;
};

}  // namespace smr::compiled
