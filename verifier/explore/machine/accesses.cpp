// docs/memory-models.md lists what each construct is taken for. The calls of a spec are told apart by its tables alone.
#include "verifier/explore/machine/accesses.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <variant>

#include "automata/events.h"
#include "verifier/explore/execution.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/step.h"

namespace smr::concrete {
namespace {

using Form = ir::Atomic::Form;

/// What an event does to the automata that hold a promise of the scheme.
struct Bearing {
    bool moves = false;
    bool moves_others = false;  ///< A copy that watches another thread, as a retire does.
    bool leaves_start = false;
    bool may_wait = false;
};

Bearing bearing_of(const automata::Spec& spec, int event) {
    Bearing bearing;
    for (const automata::Automaton& automaton : spec.automata) {
        if (!automata::binds_scheme(automaton)) continue;
        bearing.may_wait = bearing.may_wait || (automata::is_exit(event) && automata::may_forbid(automaton, event));
        for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
            for (int state = 0; state < std::ssize(automaton.states); ++state) {
                const int next = automaton.next(state, event, match);
                if (next == state || next == automata::kFinal) continue;
                bearing.moves = true;
                bearing.moves_others = bearing.moves_others || (match & automata::kByFirstThread) == 0;
                bearing.leaves_start = bearing.leaves_start || state == 0;
            }
        }
    }
    return bearing;
}

/// A protection starts at the exit of its call, unless no automaton looks at that.
Access access_of_event(const automata::Spec& spec, const ir::Event& event) {
    if (spec.calls[event.call].kind == automata::Call::Kind::Alloc) return {};
    const Bearing exit = bearing_of(spec, automata::exit_event(event.call));
    if (event.phase == ir::Phase::Exit) {
        return {.fences = exit.moves || exit.may_wait, .hands_over = exit.moves, .takes_over = exit.may_wait};
    }
    const Bearing enter = bearing_of(spec, automata::enter_event(event.call));
    const bool retires = event.call == automata::kRetire;
    return {.fences = retires || enter.moves_others || (enter.leaves_start && !exit.moves),
            .hands_over = retires || enter.moves};
}

bool is_lock(const ir::Program& program, const ir::Place& place) {
    return variable_of(program, place.storage, place.variable).type.kind == ir::Kind::Lock;
}

/// A lock is taken with an acquire and given up with a release, whatever its spelling says.
ir::Order order_for(const ir::Program& program, const ir::Place& place, ir::Order order, bool updates) {
    if (!is_lock(program, place) || order != ir::Order::SeqCst) return order;
    return updates ? ir::Order::Acquire : ir::Order::AcquireRelease;
}

/// For each instruction, whether it stores to an object that its thread has allocated and not yet let out of its
/// locals.
std::vector<bool> initialising_stores(const Model& model) {
    using Fresh = std::set<int>;
    std::vector<std::optional<Fresh>> before(model.code.size());
    const auto is_fresh = [](const Fresh& fresh, const ir::Expr& e) {
        return e.op == ir::Op::Local && fresh.contains(static_cast<int>(e.value));
    };
    before[model.start].emplace();
    for (std::vector<int> open{model.start}; !open.empty();) {
        const int pc = open.back();
        open.pop_back();
        const ir::Action& action = model.code[pc].action;
        Fresh fresh = *before[pc];
        const auto* assign = std::get_if<ir::Assign>(&action);
        const auto* store = std::get_if<ir::Store>(&action);
        const bool copies = assign != nullptr && is_fresh(fresh, assign->value);
        const bool stores_address = store != nullptr && store->value.type.kind == ir::Kind::Pointer &&
                                    store->place.storage != ir::Storage::Local;
        const bool is_link = stores_address && store->place.base && is_fresh(fresh, *store->place.base);
        if ((stores_address && !is_link) || std::holds_alternative<ir::Event>(action)) fresh.clear();
        if (const std::optional<int> target = flow::written(action)) {
            fresh.erase(*target);
            if (copies || std::holds_alternative<ir::New>(action)) fresh.insert(*target);
        }
        for (const int next : flow::successors(model, pc)) {
            const bool is_new = !before[next];
            if (is_new) before[next] = fresh;
            if (std::erase_if(*before[next], [&](int local) { return !fresh.contains(local); }) > 0 || is_new) {
                open.push_back(next);
            }
        }
    }
    std::vector<bool> initialises(model.code.size());
    for (std::size_t pc = 0; pc < model.code.size(); ++pc) {
        const auto* store = std::get_if<ir::Store>(&model.code[pc].action);
        initialises[pc] =
            store != nullptr && before[pc] && store->place.base && is_fresh(*before[pc], *store->place.base);
    }
    return initialises;
}

class AccessClassifier {
  public:
    explicit AccessClassifier(const Model& model) : model_(model), size_(static_cast<int>(model.code.size())) {}

    AccessTable run() {
        table_.at.resize(size_);
        for (int pc = model_.start; pc < size_; ++pc) classify(pc);
        for (int pc = model_.start; pc < size_; ++pc) {
            if (const auto* block = std::get_if<ir::Atomic>(&model_.code[pc].action)) classify_block(pc, *block);
        }
        table_.is_sequential = settle_if_sequential();
        compare_accesses();
        for (int pc = model_.start; pc < size_; ++pc) note_features(pc);
        if (table_.is_sequential) table_.seq_cst_accesses = table_.seq_cst_fences = false;
        find_early_fences();
        return std::move(table_);
    }

  private:
    /// How the threads' code uses a variable.
    struct Usage {
        bool plain_loads = false;
        bool late_plain_stores = false;
        bool late_atomic_stores = false;
        bool relaxed_stores = false;
        bool newest = false;
    };

    [[nodiscard]] bool is_store(int pc) const { return std::holds_alternative<ir::Store>(model_.code[pc].action); }

    void classify(int pc) {
        const ir::Action& action = model_.code[pc].action;
        Access& access = table_.at[pc];
        if (const ir::Place* place = flow::place_of(action);
            place != nullptr && !is_bookkeeping(model_.program, *place)) {
            const ir::Order order = is_store(pc) ? std::get<ir::Store>(action).order : std::get<ir::Load>(action).order;
            access.order = order_for(model_.program, *place, order, false);
            access.kind = order == ir::Order::Plain ? Access::Kind::Plain : Access::Kind::Atomic;
        }
        if (model_.subject != Subject::Structure) return;
        if (const auto* event = std::get_if<ir::Event>(&action)) access = access_of_event(model_.spec, *event);
        access.takes_over = access.takes_over || std::holds_alternative<ir::Collect>(action);
    }

    void classify_block(int marker, const ir::Atomic& block) {
        const std::vector<int> members = members_of_block(model_, marker);
        const bool branches = std::any_of(members.begin(), members.end(),
                                          [&](int pc) { return flow::successors(model_, pc).size() > 1; });
        const bool passes = passes_object(model_, marker);
        const bool stores = std::any_of(members.begin(), members.end(), [&](int pc) { return is_store(pc); });
        for (const int pc : members) {
            Access& access = table_.at[pc];
            // The fence of a call that loads from a place comes before the load.
            if (block.form == Form::Load && std::holds_alternative<ir::Event>(model_.code[pc].action)) {
                table_.at[marker].fences = table_.at[marker].fences || access.hands_over;
                access.fences = false;
            }
            const ir::Place* place = flow::place_of(model_.code[pc].action);
            if (place == nullptr) continue;
            const bool updates = block.form == Form::Update;
            const bool keeps_books = access.kind == Access::Kind::None;
            if (keeps_books && passes && place->storage == ir::Storage::Field) {
                access = {.kind = Access::Kind::Atomic, .order = ir::Order::AcquireRelease, .newest = true};
                continue;
            }
            if (keeps_books && updates && place->storage == ir::Storage::Global) {
                table_.at[marker].arrives = c11::releases(block.order);
                table_.at[marker].joins = c11::acquires(block.order);
            }
            if (keeps_books) continue;
            if (block.form == Form::Block) {
                access = {Access::Kind::Atomic, ir::Order::AcquireRelease};
                access.newest = table_.at[marker].fences = table_.at[marker].is_block = true;
                continue;
            }
            access.kind = updates ? Access::Kind::Update : Access::Kind::Atomic;
            access.order = std::max(order_for(model_.program, *place, block.order, updates), ir::Order::Relaxed);
            access.failure = std::max(order_for(model_.program, *place, block.failure, updates), ir::Order::Relaxed);
            access.always_stores = updates && stores && !branches;
        }
    }

    /// If all atomic accesses but those to locks are seq_cst, then up to its first race each execution is an
    /// interleaving.
    bool settle_if_sequential() {
        for (int pc = model_.start; pc < size_; ++pc) {
            const Access& access = table_.at[pc];
            if (access.kind < Access::Kind::Atomic) continue;
            const bool fails_weakly =
                access.kind == Access::Kind::Update && !access.always_stores && access.failure != ir::Order::SeqCst;
            if ((access.order != ir::Order::SeqCst || fails_weakly) &&
                !is_lock(model_.program, *flow::place_of(model_.code[pc].action)))
                return false;
        }
        for (Access& access : table_.at) access.newest = access.kind >= Access::Kind::Atomic;
        return true;
    }

    /// A store that initialises an object comes before all else that happens to it, or else races with the allocation.
    void compare_accesses() {
        const std::vector<bool> initialises = initialising_stores(model_);
        std::map<std::pair<ir::Storage, int>, Usage> usages;
        const auto usage_at = [&](int pc) -> Usage& {
            const ir::Place* place = flow::place_of(model_.code[pc].action);
            return usages[{place->storage, place->variable}];
        };
        for (int pc = model_.start; pc < size_; ++pc) {
            const Access& access = table_.at[pc];
            if (access.kind == Access::Kind::None) continue;
            const bool plain = access.kind == Access::Kind::Plain;
            Usage& usage = usage_at(pc);
            usage.newest = usage.newest || access.newest;
            if (!is_store(pc)) usage.plain_loads = usage.plain_loads || plain;
            if (is_store(pc) && !initialises[pc]) (plain ? usage.late_plain_stores : usage.late_atomic_stores) = true;
            if (is_store(pc) && !plain && !c11::releases(access.order)) usage.relaxed_stores = true;
        }
        for (int pc = model_.start; pc < size_; ++pc) {
            Access& access = table_.at[pc];
            if (access.kind == Access::Kind::None) continue;
            const Usage& usage = usage_at(pc);
            const bool plain = access.kind == Access::Kind::Plain;
            access.may_race = usage.late_plain_stores ||
                              (is_store(pc) ? plain || usage.plain_loads : plain && usage.late_atomic_stores);
            access.heads_sequence = is_store(pc) && c11::releases(access.order) && usage.relaxed_stores;
            access.meets_newest = usage.newest;
            access.initialises = initialises[pc];
        }
    }

    void note_features(int pc) {
        const Access& access = table_.at[pc];
        const auto* fence = std::get_if<ir::Fence>(&model_.code[pc].action);
        const ir::Order fenced = fence != nullptr ? fence->order : ir::Order::Plain;
        const bool is_atomic = access.kind >= Access::Kind::Atomic;
        table_.seq_cst_accesses |= access.order == ir::Order::SeqCst || access.failure == ir::Order::SeqCst;
        table_.seq_cst_fences |= fenced == ir::Order::SeqCst;
        table_.joins |= access.joins;
        table_.turns |= access.fences;
        table_.relaxed_stores |= is_atomic && is_store(pc) && !c11::releases(access.order);
        table_.acquire_fences |= access.fences || c11::acquires(fenced);
        table_.frees |= std::holds_alternative<ir::Free>(model_.code[pc].action);
    }

    /// The greatest solution: a path that never comes to a fence does nothing that could tell.
    void find_early_fences() {
        for (int pc = model_.start; pc < size_; ++pc) {
            const ir::Action& action = model_.code[pc].action;
            Access& access = table_.at[pc];
            const bool tells =
                (access.kind != Access::Kind::None && !(access.initialises && access.kind == Access::Kind::Plain)) ||
                access.hands_over || access.arrives || std::holds_alternative<ir::Fence>(action) ||
                std::holds_alternative<ir::Free>(action) || std::holds_alternative<ir::Collect>(action);
            access.fences_first = access.fences || !tells;
        }
        for (bool changed = true; std::exchange(changed, false);) {
            for (int pc = size_ - 1; pc >= model_.start; --pc) {
                Access& access = table_.at[pc];
                if (!access.fences_first || access.fences) continue;
                for (const int next : flow::successors(model_, pc)) access.fences_first &= table_.at[next].fences_first;
                changed = changed || !access.fences_first;
            }
        }
    }

    const Model& model_;
    const int size_;
    AccessTable table_;
};

}  // namespace

std::vector<int> members_of_block(const Model& model, int marker) {
    std::set<int> members;
    for (std::vector<int> open = flow::successors(model, marker); !open.empty();) {
        const int pc = open.back();
        open.pop_back();
        if (!model.code[pc].atomic || !members.insert(pc).second) continue;
        for (const int next : flow::successors(model, pc)) open.push_back(next);
    }
    return {members.begin(), members.end()};
}

bool passes_object(const Model& model, int marker) {
    std::set<int> read;
    for (const int pc : members_of_block(model, marker)) {
        const ir::Action& action = model.code[pc].action;
        const ir::Place* place = flow::place_of(action);
        if (place == nullptr || place->storage != ir::Storage::Field || !model.program.fields[place->variable].hidden)
            continue;
        if (std::holds_alternative<ir::Load>(action)) read.insert(place->variable);
        if (std::holds_alternative<ir::Store>(action) && read.contains(place->variable)) return true;
    }
    return false;
}

bool is_bookkeeping(const ir::Program& program, const ir::Place& place) {
    const ir::Variable& variable = variable_of(program, place.storage, place.variable);
    return place.storage == ir::Storage::Local || variable.hidden || variable.temporary || variable.ghost;
}

AccessTable classify_accesses(const Model& model) { return AccessClassifier(model).run(); }

}  // namespace smr::concrete
