// The syntax tree to the IR, checking names and types on the way. Expressions, calls and statements recur into each
// other, so their functions are declared together here, by the file that has them. All throw InputError.
#pragma once

#include <functional>
#include <span>

#include "frontend/fold.h"
#include "frontend/pseudo/lower/context.h"

namespace smr::lower {

using Arguments = std::span<const ast::Expr>;

/// Linux's `__GFP_ZERO`.
constexpr std::int64_t kZeroingFlag = 0x100;

// types.cpp

/// The type of the declaration `site`, which is null for a cast.
Type resolve(Context& c, const ast::Type& syntax, Site site = nullptr);
/// The type as the plan lays it out for the declaration `site`.
Type declared_at(Context& c, Type type, Site site);
Type pointer_to(Context& c, const Type& type);
/// Requires that pointers of this type, or in this array, be Addresses.
void pin(Context& c, const Type& type);
bool is_boxed(const Context& c, const Type& type);
/// Whether a pointer or reference to the one can stand for a place of the other.
bool same_shape(const Type& a, const Type& b);
std::string describe(const Context& c, const Type& type);

// layout.cpp

int width(const Context& c, const Type& type);
/// The number of scalars in a type that is about to be stored. Refuses one that cannot be.
int cells(Context& c, const Type& type);
Place allocate_variable(Context& c, const std::string& name, const Type& type, ir::Storage storage,
                        bool per_thread = false);
/// As `allocate_variable`, for a declaration, which may be that of a ghost.
Place allocate_declared(Context& c, const ast::Variable& variable, const Type& type, ir::Storage storage);
Place allocate_temporary(Context& c, const std::string& name, const Type& type);
const std::vector<int>& fields_of(Context& c, int record);
/// The IR variable at an offset into a target.
int variable_at(Context& c, const Target& target, int offset = 0);

// sizes.cpp

/// In bytes on 64-bit Linux. Where the source leaves it open, it is too large and never too small.
std::int64_t size_of(const Context& c, const Type& type);
/// A lower bound, which is 0 only for the first member.
std::int64_t offset_of(const Context& c, int record, const Member& member);
/// The offset of the one part of an object that a pointer to the inner struct can name, if it has one.
std::optional<std::int64_t> offset_within(const Context& c, int outer, int inner);
/// Lets a pointer that has been a `void*` come back as one to its object's first member.
void plan_first_members(Context& c);

// places.cpp

const Member* find_member(const Context& c, int record, const std::string& name);
Place member_of(Context& c, Place object, const Member& member);
Place element_of(Context& c, Place array, ir::Expr index);
/// The object behind the variable of a boxed struct; any other place as it is.
Place unbox(Context& c, Place place);
Place dereference(Context& c, const Value& pointer);
Value address_of(Context& c, const Place& place);
/// The object of which a pointer names this member. Unless the pointer is `never_null`, null gives what it does on a
/// machine: a pointer that is not null and leads nowhere.
Value container_of(Context& c, const Value& pointer, int outer, const Member& member, bool never_null);
/// A Cursor moved along its array.
Value advance(Context& c, Value cursor, const ir::Expr& distance);
/// Emits `access` for each location of the place, under a branch if there are several.
void for_each_location(Context& c, const Place& place, const std::function<void(const Place&)>& access);
/// The members of a struct, or the elements of an array, without unboxing them.
std::vector<Place> components(Context& c, const Place& place);

// memory.cpp

/// The order of an access that names none.
ir::Order natural_order(const Type& type);
Value read(Context& c, const Place& place, ir::Order order);
Value read(Context& c, const Operand& operand);
/// The value must have been converted to the place's type.
void write(Context& c, const Place& place, Value value, ir::Order order);
Value zero_value(Context& c, const Type& type);
/// Keeps a value or place right while other code runs, up to the end of the innermost Holding.
Value hold(Context& c, Value value, Use use, const std::string& name);
Place hold(Context& c, Place place, Use use);
/// A constant or a variable with the value of `e`, which can be repeated at no cost.
ir::Expr simple(Context& c, ir::Expr e, const std::string& name);

// conversions.cpp

Value convert(Context& c, Value value, const Type& type);
Value cast(Context& c, Value value, const Type& type);
/// The type in which two values are compared, or chosen between.
Type common_type(Context& c, const Value& a, const Value& b);
ir::Expr truth(Context& c, const Value& value);
ir::Expr as_number(Context& c, const Value& value);
ir::Expr as_address(Context& c, const Value& value);
ir::Expr are_equal(Context& c, const Value& a, const Value& b);

// names.cpp

const Symbol* find_in_blocks(Context& c, const std::string& name);
const Symbol* find_symbol(Context& c, const std::string& name, int owner);
/// Whether a name is written as `::x` or `space::x`, so that no local or member hides it.
bool is_at_file_level(const Context& c, const ast::Expr& name);
Operand lookup(Context& c, const ast::Expr& name);
void define(Context& c, Scope& scope, const std::string& name, Symbol symbol);
std::vector<std::string> visible_names(Context& c);
/// The struct that a qualifier such as `Stack::` names, or -1.
int record_named(Context& c, const std::string& name);

// expressions.cpp

Operand evaluate(Context& c, const ast::Expr& e);
Value value_of(Context& c, const ast::Expr& e);
Value value_as(Context& c, const ast::Expr& e, const Type& type);
/// As `value_of`, where a number is due: `nondet()` is then any integer.
Value number_of(Context& c, const ast::Expr& e);
Place place_of(Context& c, const ast::Expr& e);
Place as_place(Context& c, Operand operand, const ast::Expr& e);
/// `*e`, without taking an address where `e` is `&place` or `this`. With `by_arrow`, a struct's `operator->` counts.
Place pointee_of(Context& c, const ast::Expr& e, bool by_arrow = false);
Type type_of(Context& c, const ast::Expr& e);
void discard(Context& c, const ast::Expr& e);
std::optional<Value> try_constant(Context& c, const ast::Expr& e);
Value typed_constant(Context& c, const ast::Expr& e, const char* what);
std::int64_t constant(Context& c, const ast::Expr& e, const char* what);

// operators.cpp

Operand prefix(Context& c, const ast::Expr& e);
Value binary(Context& c, const ast::Expr& e);
Value combine(Context& c, const std::string& op, const Value& left, const Value& right);
Value assignment(Context& c, const ast::Expr& e);
Value increment(Context& c, const ast::Expr& e);

// conditions.cpp

void branch_on(Context& c, const ast::Expr& e, Label if_true, Label if_false);
ir::Expr truth_of(Context& c, const ast::Expr& e);
Value logical(Context& c, const ast::Expr& e);
/// With `by_address`, it chooses between pointers to its arms.
Value conditional(Context& c, const ast::Expr& e, bool by_address = false);
/// As `evaluate`, for what a reference or `this` is bound to: a `?:` between two places is a place. Unless it is
/// `read_only`, it refuses to give a copy where C++ gives the object itself.
Operand referent_of(Context& c, const ast::Expr& e, bool read_only);
/// Whether `evaluate` gives a copy of what is a place in C++.
bool is_copied_place(Context& c, const ast::Expr& e);
/// Emits a decision that jumps to one of two labels, and gives which as a value.
Value outcome(Context& c, const std::string& name, const std::function<void(Label if_true, Label if_false)>& decide);

// objects.cpp

/// Gives a new variable or object its first value. With `zeroed` it starts out as zero.
void initialize(Context& c, const Place& place, const ast::Expr* initializer, bool zeroed);
/// As `initialize`, for a local or a `new` with no initialiser, whose scalars C++ leaves without a value.
void initialize_by_default(Context& c, const Place& place, bool zeroed);
void initialize_members(Context& c, const Place& object, const ast::Function& constructor);
/// Notes that a place is zero only because the language of the checker says so.
void note_unset(Context& c, const Place& place);
Value value_from_list(Context& c, const ast::Expr& list, const Type& type);
Value allocate_object(Context& c, const Type& type, const std::string& name, bool zeroed);
Value new_object(Context& c, const ast::Expr& e);
void delete_object(Context& c, const ast::Expr& e);
/// Notes that the next instruction frees the pointer, or has the scheme free it.
void note_release(Context& c, const Value& pointer, Handed::To to);
void free_object(Context& c, const Value& pointer);
bool destructs(const Context& c, const Type& type);
void destroy(Context& c, const Place& place);

// calls.cpp

Operand call(Context& c, const ast::Expr& e);
/// The one of these that takes so many arguments, or null.
Function* overload_for(Context& c, const Overloads& overloads, const std::string& name, std::size_t arguments);

// sequencing.cpp

/// Operands that C may evaluate in any order. It lists an assumption if that order can matter to the thread itself.
class Unsequenced {
  public:
    explicit Unsequenced(Context& c);
    /// Ends an operand, which has given this.
    void next(const Operand& result);

  private:
    using Cell = std::pair<ir::Storage, int>;
    struct Effects {
        std::set<Cell> reads;
        std::set<Cell> writes;
        bool on_heap = false;
        bool releases = false;
    };

    [[nodiscard]] Effects effects_of(Operand result);
    static bool disturbs(const Effects& first, const Effects& second);

    Context& c_;
    std::size_t start_;
    int locals_;  ///< Those that are declared later belong to one operand.
    Effects earlier_;
};

// inlining.cpp

Operand inline_call(Context& c, Function& function, std::optional<Place> self, Arguments arguments);
/// Lowers the body of a function in the innermost Frame, which has its parameters.
void lower_body(Context& c, Function& function);
void lower_return(Context& c, const ast::Stmt& s);
/// Lists an assumption if a block's result points to one of its own locals, which are those from this index on.
void note_escape(Context& c, const Value& result, std::size_t first_local);
/// What a parameter or reference stands for, given its argument.
Symbol bind_name(Context& c, const Parameter& parameter, const ast::Expr& argument);

// statements.cpp

void lower(Context& c, const ast::Stmt& s);
Value statement_expression(Context& c, const ast::Expr& e);

// jumps.cpp

void push_entry(Context& c, Entry entry);
/// Emits the destructors and unlocks that are due on the way out to an enclosing entry.
void unwind(Context& c, int entry);
/// Emits the way from the present entry to another one in the same function.
void travel(Context& c, Destination destination);
/// Brings jumps from earlier in the function to the present point.
void land(Context& c, const std::vector<PendingJump>& jumps);
void lower_goto(Context& c, const ast::Stmt& s);
void lower_label(Context& c, const ast::Stmt& s);

/// A block's names and entries.
class BlockScope {
  public:
    explicit BlockScope(Context& c);
    /// Runs what is due when control reaches the end of the block.
    void close();

  private:
    Context& c_;
    Holding holding_;
    int entry_;
};

// declarations.cpp

void declare_file(Context& c);

// locals.cpp

void declare_local(Context& c, const ast::Declaration& declaration);
/// Declares a local variable for a place or value that is already there.
void declare_bound(Context& c, const ast::Variable& variable, const Operand& operand);

// procedures.cpp

/// Fills the program's procedures. With `check_unused`, it also lowers the helpers that nothing calls, for their
/// errors.
void lower_procedures(Context& c, bool check_unused);

// roles.cpp

/// Keeps each thread to one role, and each role to its number of threads.
class Roles {
  public:
    Roles(Context& c, const std::vector<Function*>& operations);
    void claim(const ast::Role& written);

  private:
    struct Role {
        int number = 0;
        std::optional<std::int64_t> threads;
        std::optional<Place> taken;
    };

    Context& c_;
    std::map<std::string, Role> roles_;
    std::optional<Place> own_;
};

// lemmas.cpp

ir::Lemma lemma_from(Context& c, Arguments arguments);
/// The value of `any`, of a predicate, or of `any->field`; nothing if `e` is none of these.
std::optional<Operand> lemma_word(Context& c, const ast::Expr& e);

}  // namespace smr::lower
