// The state of one pass of lowering: what has been declared, the scopes that are open, and the code so far.
#pragma once

#include <fmt/core.h>

#include <deque>
#include <map>
#include <unordered_map>

#include "frontend/frontend.h"
#include "frontend/pseudo/lower/notes.h"
#include "frontend/pseudo/lower/operands.h"
#include "frontend/pseudo/syntax/ast.h"

namespace smr::lower {

/// A jump's destination until the procedure is complete.
using Label = int;

struct Parameter {
    const ast::Variable* syntax;
    Type type;
    bool reference = false;
    const ast::Expr* fallback = nullptr;  ///< Its default argument.
};

struct Function {
    const ast::Function* syntax;  ///< Its definition, or else its first prototype.
    int owner = -1;               ///< The struct of which it is a member.
    std::vector<Parameter> parameters;
    Type result;  ///< For a reference, a Cursor or an Address.
    bool returns_reference = false;
    bool is_static = false;
    bool is_inline = false;
    bool is_public = true;
    const ast::Role* role = nullptr;
    bool used = false;

    [[nodiscard]] bool has_self() const { return owner >= 0 && !is_static; }
};

using Symbol = std::variant<Value, Place, Type>;
using Scope = std::map<std::string, Symbol>;
using Overloads = std::map<std::string, std::vector<Function*>>;

struct Member {
    const ast::Variable* syntax;
    Type type;
    int first = 0;  ///< The number of the struct's variables that come before this member's.
};

struct Record {
    std::string name;
    const ast::Record* syntax = nullptr;
    int outer = -1;
    bool complete = false;
    bool constructs = false;  ///< It or a member has a constructor or an initialiser, or is boxed.
    bool destructs = false;
    std::vector<Member> members;
    int width = 0;  ///< The number of IR variables.
    int cells = 0;  ///< The number of scalars.
    Scope statics;
    Overloads methods;
    std::optional<std::vector<int>> fields;  ///< Its variables on the heap, once they are needed.
};

/// A global or thread-local variable, which `init` or `init_thread` initialises.
struct Static {
    const ast::Variable* syntax;
    Place place;
    int owner = -1;
    bool in_function = false;
};

/// What the scheme runs in place of its free on an object of a struct: a function of the program, or else `delete`.
struct Callback {
    Function* function = nullptr;
    int record = -1;
    bool operator==(const Callback&) const = default;
};

/// What comes into force at some point of a block and holds to its end. Entries form a tree, so the path between two
/// of them tells what a jump leaves and what it skips.
struct Entry {
    enum class Kind : std::uint8_t { Root, Variable, Object, Guard, Alias, Atomic, Expression };

    Kind kind = Kind::Root;
    std::optional<Place> place;
    Use use;        ///< For an Alias of a value, which has no place, and for a Guard.
    int owns = -1;  ///< For a Guard whose methods are called, the local that tells whether it holds its lock.
    int parent = -1;
    int depth = 0;
    bool atomic = false;  ///< Whether it was made in an atomic block.
};

struct Destination {
    Label label;
    int entry;
};

struct PendingJump {
    Label label;
    int entry;
    Position position;
    bool atomic;
};

/// One call of a function, or the evaluation of an initialiser.
struct Frame {
    const Function* function = nullptr;
    int owner = -1;
    std::optional<Place> self;
    std::vector<Scope> scopes;
    int entry = 0;  ///< The one that was in force at the call.

    std::optional<Label> end;  ///< Where a `return` leads; nothing if it ends the procedure.
    std::optional<Value> direct_result;
    std::optional<Place> result;
    int returns = 0;

    std::vector<Destination> breaks;
    std::vector<Destination> continues;
    std::map<std::string, Destination> labels;
    std::map<std::string, std::vector<PendingJump>> gotos;
    std::map<const ast::Stmt*, PendingJump> cases;
};

struct Context {
    Context(const Source& source, const ast::Unit& unit, const std::set<std::string>& api, const ReaderOptions& options,
            const Plan& plan, int& work)
        : source(source), unit(unit), api(api), options(options), plan(plan), next(plan), work(work) {}

    const Source& source;
    const ast::Unit& unit;
    const std::set<std::string>& api;
    const ReaderOptions& options;
    const Plan& plan;
    Plan next;
    int& work;
    bool exhausted = false;  ///< A limit on size was passed, which another pass would not mend.

    ir::Program program;
    std::deque<Record> records;
    std::map<std::string, int> record_names;
    std::deque<Function> functions;
    Overloads free_functions;
    Scope globals;
    std::multimap<std::string, Symbol> inner_enumerators;  ///< Those of enums in structs.
    std::vector<Static> statics;
    std::map<const ast::Variable*, Symbol> function_statics;
    std::vector<const ast::Expr*> file_lemmas;
    std::map<Target, int> tags;
    std::map<Site, std::set<std::int64_t>> enumerations;
    std::map<int, Place> sources;  ///< For each struct, the global that stands for the place that a client passes.
    std::vector<Callback> callbacks;
    Findings found;

    std::deque<Frame> frames;
    std::vector<Entry> entries = {Entry{}};
    int entry = 0;
    std::vector<std::pair<int, Use>> watched;  ///< Locals that values in use depend on.
    const ast::Expr* discarded = nullptr;      ///< The expression whose value nobody wants.
    bool in_lemma = false;
    std::size_t lemma_frames = 0;     ///< The number of frames where the lemma stands.
    std::vector<std::string> quotes;  ///< Those of that lemma.
    bool in_api = false;
    bool leaves_unset = false;  ///< C++ would give no value to what now gets no initialiser.
    int depth = 0;

    std::vector<ir::Instruction> code;
    std::vector<Note> notes;
    std::vector<int> labels;
    std::size_t instructions = 0;  ///< In the procedures that are complete.
    Position position;
    int call = -1;  ///< The call that is being inlined, as an index into Program::call_sites.
    bool atomic = false;

    Frame& frame() { return frames.back(); }

    template <class... Arguments>
    [[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) const {
        throw InputError(source, position, fmt::format(format, std::forward<Arguments>(arguments)...));
    }

    /// Lists the present line as one that leans on something.
    template <class... Arguments>
    void assume(const char* kind, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
        program.assumptions.push_back({kind, fmt::format(format, std::forward<Arguments>(arguments)...), position});
    }
    void note(Note::What what);

    /// Counts one unit against the limit on work.
    void spend();

    void emit(ir::Action action);
    Label label();
    void bind(Label label);
    void jump(Label to) { emit(ir::Jump{to}); }
    void branch(ir::Expr condition, Label if_true, Label if_false);
    void check(ir::Expr condition, ir::Fault fault);
    /// Hands over the code so far, with its labels resolved.
    std::vector<ir::Instruction> take_code();

    int temporary(const std::string& name, ir::Type type);
    [[nodiscard]] ir::Expr local(int variable) const {
        return {ir::Op::Local, program.locals[variable].type, variable};
    }
    /// A new temporary that holds the present value of `e`.
    ir::Expr copy(ir::Expr e, const std::string& name);
    [[nodiscard]] std::string text(const ast::Expr& e) const;
};

/// Gives a variable a value for as long as it lives.
template <class T>
class Setting {
  public:
    Setting(T& variable, T value) : variable_(variable), before_(std::exchange(variable, std::move(value))) {}
    ~Setting() { variable_ = std::move(before_); }
    Setting(const Setting&) = delete;
    Setting& operator=(const Setting&) = delete;

  private:
    T& variable_;
    T before_;
};

/// Goes one level into a construct, whose position code and errors then have.
class Inside {
  public:
    Inside(Context& c, Position position);

  private:
    Setting<Position> position_;
    Setting<int> depth_;
};

/// Makes the code that is emitted while it lives one step.
class AtomicBlock {
  public:
    explicit AtomicBlock(Context& c, ir::Atomic marker = {});
    ~AtomicBlock() { c_.atomic = outer_; }

  private:
    Context& c_;
    bool outer_;
};

/// Drops the code that is emitted while it lives, for expressions of which only the type or a constant is wanted.
class Unevaluated {
  public:
    explicit Unevaluated(Context& c);
    ~Unevaluated();
    [[nodiscard]] bool emitted() const { return c_.code.size() > size_; }
    [[nodiscard]] bool reads_memory() const;

  private:
    Context& c_;
    std::size_t size_;
    std::size_t notes_;
    std::size_t assumptions_;
    std::size_t calls_;
};

/// Values that were held while it lived are not needed after it.
class Holding {
  public:
    explicit Holding(Context& c) : c_(c), size_(c.watched.size()) {}
    ~Holding() { c_.watched.resize(size_); }

  private:
    Context& c_;
    std::size_t size_;
};

/// Opens a Frame, in which the caller's names are hidden.
class Activation {
  public:
    Activation(Context& c, int owner, std::optional<Place> self);
    ~Activation();

  private:
    Context& c_;
    Holding holding_;
};

}  // namespace smr::lower
