// The objects of a program, and how each is cut into cells. A cell is a stretch of bytes that no access splits, so the
// accesses decide the layout, and casts and unions need no rule of their own. An array that is indexed by a variable
// is folded: its elements share the cells of the first.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "frontend/clang/module.h"

namespace smr::compiled {

struct Array {
    std::int64_t start = 0;  ///< Within the first element of each array around it.
    std::int64_t stride = 0;
    std::int64_t count = 0;  ///< 0 if it reaches to the end of an allocated object.
    bool operator==(const Array&) const = default;
};

struct Object {
    /// A Heap object stands for all allocations of one type, and a Variable for one variable of one inlined call.
    enum class Kind : std::uint8_t { Global, ThreadLocal, Variable, Heap, Function };
    Kind kind = Kind::Heap;
    std::string name;
    int type = -1;
    std::int64_t size = -1;  ///< The greatest, if it varies; -1 until it is allocated.
    int index = -1;          ///< Into Module::globals or Module::functions.
    Location location;
    bool varies = false;     ///< Its size is chosen when it is allocated.
    bool boxed = false;      ///< A variable that is put on the heap, since its address is shared or meets the heap's.
    bool is_client = false;  ///< An SMR implementation is handed it, and cannot know its size.
    bool is_open_ended = false;    ///< The real one may be longer, as may what an operation's argument points to.
    bool holds_sentinels = false;  ///< A retire may be given several of its members. To do so is beyond the model.
    bool is_singleton = false;     ///< A Global that `init` allocates.
    bool is_freed_at_end = false;  ///< A singleton that the teardown may free.
    bool type_stable = false;
    bool pool_shrinks = false;
    std::vector<Array> folded;  ///< Outer ones first.
    std::map<std::int64_t, int> cells;

    /// Whether it has an address of the IR. Any other object's address is a constant number.
    [[nodiscard]] bool is_allocated() const { return kind == Kind::Heap || boxed; }
};

struct Cell {
    int object = 0;
    std::int64_t offset = 0;
    std::int64_t size = 0;
    bool is_lock = false;
    bool is_set = false;
};

/// What the types say of an offset in an object.
struct Member {
    std::string path;  ///< Such as ".link.next" or "[2]". Folded arrays have no index.
    int type = -1;     ///< Of the scalar that starts there, if one does.
};

/// What a type has at some byte. In a union or an array of bytes, it may be anything.
enum class Declared : std::uint8_t { Anything, Pointer, SmallNumber };

class Memory {
  public:
    /// How far what was learned from the old layout still holds.
    enum class Change : std::uint8_t { None, Grown, Reshaped };

    explicit Memory(const std::vector<Type>& types) : types_(types) {}

    int add(Object object);
    void box(int object);
    void note_size(int object_index, std::int64_t least, std::int64_t most);
    void note(Change how) { change = std::max(change, how); }

    /// Folds the array at this offset that a step of `scale` bytes goes through. False if there is none.
    bool fold(int object_index, std::int64_t offset, std::int64_t scale);
    /// Whether a step of this many bytes goes through an array that is folded.
    [[nodiscard]] bool is_folded(int object, std::int64_t offset, std::int64_t scale) const;
    /// The stride of an array in which two offsets are the same member of two elements, or 0.
    [[nodiscard]] std::int64_t common_stride(int object, std::int64_t a, std::int64_t b) const;
    /// The same place in the first element of each folded array.
    [[nodiscard]] std::int64_t first(int object, std::int64_t offset) const;
    /// The folded arrays that an offset lies in, outer ones first.
    [[nodiscard]] std::vector<Array> dimensions(int object, std::int64_t offset) const;

    /// Makes cells of these bytes, with cuts at both ends.
    void cover(int object, std::int64_t offset, std::int64_t size);
    /// The cells' parts within these bytes, each as its distance from `offset` and its size.
    [[nodiscard]] std::vector<std::pair<std::int64_t, std::int64_t>> spans(int object, std::int64_t offset,
                                                                           std::int64_t size) const;
    /// The cell that starts there, or -1.
    [[nodiscard]] int cell_at(int object, std::int64_t offset) const;

    [[nodiscard]] Member member(int object_index, std::int64_t offset, std::int64_t size) const;
    [[nodiscard]] Declared declared(int object, std::int64_t offset) const;
    /// Where the array that ends a type starts, if there is one.
    [[nodiscard]] std::optional<Array> tail_of(int type) const;

    std::deque<Object> objects;
    std::vector<Cell> cells;
    Change change = Change::None;

  private:
    struct Level {
        Array array;
        std::int64_t base;  ///< Its start within the element that the offset lies in.
    };
    [[nodiscard]] std::vector<Level> levels(int object_index, std::int64_t offset) const;
    [[nodiscard]] const Type::Member* member_at(const Type& record, std::int64_t offset, std::int64_t size,
                                                bool open) const;
    [[nodiscard]] int level_for(const std::vector<Level>& chain, std::int64_t scale) const;
    [[nodiscard]] std::int64_t room(int object, std::int64_t offset) const;
    void cut(int object, std::int64_t offset);

    const std::vector<Type>& types_;
};

}  // namespace smr::compiled
