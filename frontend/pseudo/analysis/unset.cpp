// Reads of what has no value yet. From each note it walks every path of the procedure until the place is written. The
// walk knows the flags and the loop counters that are constant on its path, so these list nothing:
//
//     if (pop(&value)) use(value);            for (int i = 0; i < 4; ++i) links[i] = null;
//
// A field is followed for as long as only the thread's own variables point to its object. After that any read of the
// field, anywhere, counts.
#include <algorithm>

#include "frontend/pseudo/analysis/analysis.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

constexpr int kMostVisits = 20'000;  ///< For one note.
constexpr int kMostVisitsInAll = 2'000'000;
constexpr int kLongestArray = 64;
constexpr std::size_t kMostKnown = 6;

using Known = std::map<int, std::int64_t>;

std::optional<std::int64_t> value_on_path(const ir::Expr& e, const Known& known) {
    if (e.op == ir::Op::Local) {
        const auto found = known.find(static_cast<int>(e.value));
        return found == known.end() ? std::nullopt : std::optional(found->second);
    }
    if (e.operands.empty()) return constant_of(e);
    const auto a = value_on_path(e.operands[0], known);
    if (e.op == ir::Op::Not && a) return *a == 0 ? 1 : 0;
    const auto b = e.operands.size() == 2 ? value_on_path(e.operands[1], known) : std::nullopt;
    const auto is_small = [](std::optional<std::int64_t> x) { return x && *x >= -ir::kMaxVal && *x <= ir::kMaxVal; };
    if (!is_small(a) || !is_small(b) || e.op > ir::Op::Multiply) return std::nullopt;
    return constant_of(apply(e.op, number(*a), number(*b)));
}

/// Whether the local is in a part of the expression that C evaluates on this path.
bool needs_local(const ir::Expr& e, int local, const Known& known) {
    if (e.op == ir::Op::Local) return e.value == local;
    const auto needs = [&](const ir::Expr& operand) { return needs_local(operand, local, known); };
    const bool lazy = e.op == ir::Op::Select || e.op == ir::Op::And || e.op == ir::Op::Or;
    const auto test = lazy ? value_on_path(e.operands[0], known) : std::nullopt;
    if (!test) return std::any_of(e.operands.begin(), e.operands.end(), needs);
    if (e.op == ir::Op::Select) return needs(e.operands[*test != 0 ? 1 : 2]);
    return (*test != 0) == (e.op == ir::Op::And) && needs(e.operands[1]);
}

struct Path {
    int pc = 0;
    std::uint64_t unset = 0;  ///< A bit for each element.
    std::set<int> aliases;    ///< The locals that point to the object and, in `init`, the complements of such globals.
    Known known;
    auto operator<=>(const Path&) const = default;
};

class Walk {
  public:
    Walk(const ir::Program& program, ir::Procedure& procedure, int& visits)
        : program_(program), code_(procedure.code), alone_(&procedure == &program.init), visits_(visits) {}

    /// Whether the place may be read, or for a field be seen by others, while it is unset.
    bool exposes(int pc, const ir::Place& place) {
        place_ = &place;
        length_ = (place.base ? program_.fields : program_.locals)[place.variable].length;
        Path start{pc, length_ == 0               ? 1
                       : length_ >= kLongestArray ? ~std::uint64_t{0}
                                                  : (std::uint64_t{1} << length_) - 1};
        if (const std::uint64_t element = element_of(place, {}); element != 0) start.unset = element;
        if (place.base && place.base->op != ir::Op::Local) return true;
        if (place.base) start.aliases.insert(static_cast<int>(place.base->value));
        std::set<Path> seen;
        std::vector<Path> open = {std::move(start)};
        while (!open.empty()) {
            Path path = std::move(open.back());
            open.pop_back();
            if (!seen.insert(path).second) continue;
            if (std::ssize(seen) > kMostVisits || ++visits_ > kMostVisitsInAll || uses(path)) return true;
            if (path.unset != 0 && (!place.base || !path.aliases.empty())) advance(std::move(path), open);
        }
        return false;
    }

  private:
    /// The bit of the element that an access names, or 0 if that is not known.
    [[nodiscard]] std::uint64_t element_of(const ir::Place& place, const Known& known) const {
        if (length_ == 0) return 1;
        const auto index = place.index && length_ <= kLongestArray ? value_on_path(*place.index, known) : std::nullopt;
        return index && *index >= 0 && *index < length_ ? std::uint64_t{1} << *index : 0;
    }

    static bool is_alias(const ir::Expr& e, const Path& path) {
        if (e.op == ir::Op::Mark || e.op == ir::Op::Unmark) return is_alias(e.operands[0], path);
        return e.op == ir::Op::Local && path.aliases.contains(static_cast<int>(e.value));
    }

    static bool may_be_alias(const ir::Expr& e, const Path& path) {
        const auto holds = [&](const ir::Expr& operand) { return may_be_alias(operand, path); };
        return e.type.kind == ir::Kind::Pointer &&
               (is_alias(e, path) || std::any_of(e.operands.begin(), e.operands.end(), holds));
    }

    [[nodiscard]] bool names_variable(const ir::Place& place) const {
        return place.storage == place_->storage && place.variable == place_->variable;
    }

    /// Whether the instruction reads what is unset, or lets the object out of sight. It takes in what is written.
    bool uses(Path& path) const {
        ir::Action& action = code_[path.pc].action;
        if (const auto* load = std::get_if<ir::Load>(&action); load != nullptr && names_variable(load->place)) {
            const std::uint64_t element = element_of(load->place, path.known);
            const bool same_object = !place_->base || may_be_alias(*load->place.base, path);
            if (same_object && (element == 0 || (element & path.unset) != 0)) return true;
        }
        if (const auto* store = std::get_if<ir::Store>(&action); store != nullptr && names_variable(store->place)) {
            if (!place_->base || is_alias(*store->place.base, path))
                path.unset &= ~element_of(store->place, path.known);
        }
        if (place_->base) return path.unset != 0 && escapes(action, path);
        if (length_ > 0 || std::holds_alternative<ir::Lemma>(action)) return false;
        bool reads = false;
        for_each_read(action, [&](int& local) { reads = reads || local == place_->variable; });
        const auto* assign = std::get_if<ir::Assign>(&action);
        const auto* end = std::get_if<ir::Return>(&action);
        if (reads && (assign != nullptr || end != nullptr))
            reads = needs_local(assign != nullptr ? assign->value : *end->value, place_->variable, path.known);
        if (const int* target = assigned_slot(action); target != nullptr && *target == place_->variable) path.unset = 0;
        return reads;
    }

    bool escapes(ir::Action& action, Path& path) const {
        const auto set = [&](int variable, bool holds) {
            holds ? void(path.aliases.insert(variable)) : void(path.aliases.erase(variable));
        };
        const auto is_own_global = [&](const ir::Place& place) {
            return alone_ && place.storage == ir::Storage::Global && !place.index;
        };
        if (const auto* assign = std::get_if<ir::Assign>(&action)) {
            if (may_be_alias(assign->value, path) && !is_alias(assign->value, path)) return true;
            set(assign->target, is_alias(assign->value, path));
        } else if (const auto* store = std::get_if<ir::Store>(&action)) {
            if (may_be_alias(store->value, path) && !(is_own_global(store->place) && is_alias(store->value, path)))
                return true;
            if (is_own_global(store->place)) set(~store->place.variable, is_alias(store->value, path));
        } else if (const auto* load = std::get_if<ir::Load>(&action)) {
            set(load->target, is_own_global(load->place) && path.aliases.contains(~load->place.variable));
        } else if (const auto* update = std::get_if<ir::SetUpdate>(&action)) {
            return may_be_alias(update->element, path);
        } else if (const auto* event = std::get_if<ir::Event>(&action)) {
            return event->callback >= 0 && may_be_alias(event->arguments[0], path);
        } else if (const auto* release = std::get_if<ir::Free>(&action)) {
            if (is_alias(release->pointer, path)) path.aliases.clear();
        } else if (std::holds_alternative<ir::Return>(action)) {
            const auto outlives = [&](int alias) { return alias < 0 || program_.locals[alias].per_thread; };
            return std::any_of(path.aliases.begin(), path.aliases.end(), outlives);
        } else if (const int* target = assigned_slot(action)) {
            set(*target, false);
        }
        return false;
    }

    void learn(ir::Action& action, Known& known) const {
        const int* target = assigned_slot(action);
        if (target == nullptr) return;
        const auto* assign = std::get_if<ir::Assign>(&action);
        const auto value = assign != nullptr ? value_on_path(assign->value, known) : std::nullopt;
        const bool matters =
            length_ > 0 || program_.locals[*target].type.kind == ir::Kind::Bool || program_.locals[*target].temporary;
        known.erase(*target);
        // The earliest variable makes room, since helpers and inner loops declare theirs later.
        if (!value || !matters || *value < -1 || *value > kLongestArray) return;
        if (known.size() == kMostKnown) known.erase(known.begin());
        known.emplace(*target, *value);
    }

    void advance(Path path, std::vector<Path>& open) const {
        ir::Action& action = code_[path.pc].action;
        const auto go = [&](int pc) {
            open.push_back(path);
            open.back().pc = pc;
        };
        const auto* test = std::get_if<ir::Check>(&action);
        if (test != nullptr && value_on_path(test->condition, path.known) == 0) return;
        if (const auto* branch = std::get_if<ir::Branch>(&action)) {
            if (const auto holds = value_on_path(branch->condition, path.known))
                return go(*holds != 0 ? branch->if_true : branch->if_false);
        }
        learn(action, path.known);
        if (falls_through(action)) go(path.pc + 1);
        for_each_destination(action, [&](int& to) { go(to); });
    }

    const ir::Program& program_;
    std::vector<ir::Instruction>& code_;
    bool alone_;  ///< No other thread runs, so a global is as good as a local.
    int& visits_;
    const ir::Place* place_ = nullptr;
    int length_ = 0;
};

/// A failed assertion and `assume(false)` end a path.
std::vector<bool> reached_instructions(std::vector<ir::Instruction>& code) {
    std::vector<bool> reached(code.size());
    std::vector<int> open = {0};
    while (!open.empty()) {
        const int pc = open.back();
        open.pop_back();
        if (reached[pc]) continue;
        reached[pc] = true;
        const auto* test = std::get_if<ir::Check>(&code[pc].action);
        const auto* filter = std::get_if<ir::Assume>(&code[pc].action);
        if ((test != nullptr && constant_of(test->condition) == 0) ||
            (filter != nullptr && constant_of(filter->condition) == 0))
            continue;
        if (falls_through(code[pc].action)) open.push_back(pc + 1);
        for_each_destination(code[pc].action, [&](int& to) { open.push_back(to); });
    }
    return reached;
}

std::set<int> loaded_fields(const ir::Program& program) {
    std::set<int> fields;
    for (const ir::Procedure* procedure : ir::procedures(program)) {
        for (const ir::Instruction& instruction : procedure->code) {
            const auto* load = std::get_if<ir::Load>(&instruction.action);
            if (load != nullptr && load->place.base) fields.insert(load->place.variable);
        }
    }
    return fields;
}

}  // namespace

void review_unset(Context& c) {
    const std::set<int> loaded = loaded_fields(c.program);
    const std::vector<ir::Procedure*> procedures = ir::procedures(c.program);
    int visits = 0;
    for (std::size_t i = 0; i < procedures.size(); ++i) {
        const std::vector<bool> reached = reached_instructions(procedures[i]->code);
        for (const Note& note : c.found.notes[i]) {
            if (note.pc >= std::ssize(reached) || !reached[note.pc]) continue;
            if (const auto* assumption = std::get_if<ir::Assumption>(&note.what))
                c.program.assumptions.push_back(*assumption);
            const auto* unset = std::get_if<Unset>(&note.what);
            if (unset == nullptr) continue;
            const ir::Place& place = unset->place;
            const ir::Variable& variable = (place.base ? c.program.fields : c.program.locals)[place.variable];
            if (variable.ghost || (place.base && !loaded.contains(place.variable))) continue;
            if (!Walk(c.program, *procedures[i], visits).exposes(note.pc, place)) continue;
            c.position = note.position;
            if (place.base) {
                c.assume("zeroed-new",
                         "the field '{}' of a new object is zero, and it may be read before it is written",
                         variable.name);
            } else {
                c.assume("zeroed-local", "'{}' starts as zero, and it may be read before it is written", unset->name);
            }
        }
    }
}

}  // namespace smr::lower
