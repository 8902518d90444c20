// Type-stable memory. An object of such a struct is never freed. Its free marks it as pooled, and an allocation may
// take a pooled one with the fields that it has. So a stale pointer may be used, and sees whatever is there by then.
#include <algorithm>
#include <utility>
#include <variant>

#include "verifier/semantics/passes.h"
#include "verifier/semantics/splice.h"

namespace smr::linking {
namespace {

class Pools {
  public:
    explicit Pools(ir::Program& program)
        : program_(program),
          pool_(splicing::add(program.fields, {.name = "pool", .hidden = true})),
          use_(splicing::add(program.fields, {.name = "pooled", .hidden = true})),
          seen_(splicing::add(program.locals, {.name = "pool", .temporary = true})) {}

    /// The scheme's free of such an object is a free like any other.
    void add_callback() {
        const int object = splicing::add(program_.locals, {.name = "object", .type = {ir::Kind::Pointer}});
        const int callback = static_cast<int>(program_.callbacks.size());
        std::optional<Position> first;
        for (ir::Procedure* procedure : ir::procedures(program_)) {
            for (ir::Instruction& instruction : procedure->code) {
                auto* event = std::get_if<ir::Event>(&instruction.action);
                if (event == nullptr || event->name != "retire" || event->arguments.empty()) continue;
                if (event->callback >= 0 || pools_of(event->arguments[0]).empty()) continue;
                event->callback = callback;
                first = first.value_or(instruction.position);
            }
        }
        if (!first) return;
        program_.callbacks.push_back({.name = "return_to_pool",
                                      .position = *first,
                                      .parameters = {object},
                                      .code = {{ir::Free{splicing::local(program_, object)}, *first}, {ir::Return{}}}});
    }

    [[nodiscard]] std::optional<splicing::Fragment> replacement(const ir::Instruction& instruction) const {
        const auto* allocation = std::get_if<ir::New>(&instruction.action);
        if (allocation != nullptr && program_.structs[allocation->structure].type_stable) {
            return take(*allocation, instruction.position);
        }
        const auto* release = std::get_if<ir::Free>(&instruction.action);
        if (release == nullptr || pools_of(release->pointer).empty()) return std::nullopt;
        if (release->reclaims) refuse(instruction.position, "an SMR implementation cannot free type-stable memory");
        return give_back(release->pointer, instruction.position);
    }

  private:
    enum Use : std::uint8_t { InUse, Pooled, Leaving };

    [[noreturn]] void refuse(Position position, const std::string& cause) const {
        throw InputError(program_.sources[position.file], position, cause);
    }

    static ir::Place field(int index, const ir::Expr& object) { return {ir::Storage::Field, index, object}; }

    [[nodiscard]] ir::Expr seen_is(int value) const {
        return splicing::equal(splicing::local(program_, seen_), splicing::number(value));
    }

    [[nodiscard]] std::vector<int> pools_of(const ir::Expr& pointer) const {
        std::vector<int> pools;
        for (int structure = 0; structure < std::ssize(program_.structs); ++structure) {
            const bool stable = program_.structs[structure].type_stable;
            if (stable && splicing::may_point_to(program_, pointer.type.pointee, structure)) pools.push_back(structure);
        }
        return pools;
    }

    /// Zeroing a pooled object takes a step for each field, which a stale reader may see.
    [[nodiscard]] splicing::Fragment take(const ir::New& allocation, Position position) const {
        if (allocation.elements) refuse(position, "type-stable memory cannot hold an array of a chosen length");
        const ir::Expr object = splicing::local(program_, allocation.target);
        const int pool = allocation.structure + 1;
        constexpr int kReuse = 4;
        constexpr int kEnd = 10;
        splicing::Fragment code = splicing::atomically(
            {ir::Choose{{1, kReuse}}, allocation, ir::Store{field(pool_, object), splicing::number(pool)},
             ir::Jump{kEnd}, ir::Input{allocation.target, ir::Input::Among::Allocated},
             ir::Load{seen_, field(pool_, object)}, ir::Assume{seen_is(pool)}, ir::Load{seen_, field(use_, object)},
             ir::Assume{seen_is(Pooled)}, ir::Store{field(use_, object), splicing::number(InUse)}},
            position);
        const std::size_t fresh_leaves = kReuse;
        for (const int member :
             allocation.zeroed ? program_.structs[allocation.structure].fields : std::vector<int>()) {
            const ir::Variable& variable = program_.fields[member];
            for (int i = 0; !variable.hidden && i < std::max(variable.length, 1); ++i) {
                ir::Place place = field(member, object);
                if (variable.length > 0) place.index = splicing::number(i);
                code.push_back({ir::Store{place, {ir::Op::Constant, variable.type}}, position});
            }
        }
        code[fresh_leaves].action = ir::Jump{static_cast<int>(code.size())};
        return code;
    }

    [[nodiscard]] splicing::Fragment give_back(const ir::Expr& object, Position position) const {
        const ir::Expr is_null = splicing::equal(object, {ir::Op::Constant, object.type});
        const std::vector<int> pools = pools_of(object);
        const bool shrinks = std::ranges::any_of(pools, [&](int pool) { return program_.structs[pool].pool_shrinks; });
        constexpr int kNoPool = 3;
        constexpr int kInPool = 5;
        constexpr int kStays = 8;
        constexpr int kLeaves = 10;
        std::vector<ir::Action> actions{ir::Branch{is_null, kNoPool, 1},
                                        ir::Load{seen_, field(pool_, object)},
                                        ir::Branch{seen_is(0), kNoPool, kInPool},
                                        ir::Free{object},
                                        ir::Jump{},
                                        ir::Load{seen_, field(use_, object)},
                                        ir::Check{seen_is(InUse), ir::Fault::DoubleFree},
                                        shrinks ? ir::Action(ir::Choose{{kStays, kLeaves}}) : ir::Jump{kStays},
                                        ir::Store{field(use_, object), splicing::number(Pooled)},
                                        ir::Jump{}};
        if (shrinks) {
            actions.insert(actions.end(),
                           {ir::Store{field(use_, object), splicing::number(Leaving)},
                            ir::Event{"retire", ir::Phase::Enter, {object}}, ir::Event{"retire", ir::Phase::Exit}});
        }
        actions[kInPool - 1] = actions[kLeaves - 1] = ir::Jump{static_cast<int>(actions.size())};
        return splicing::atomically(actions, position);
    }

    ir::Program& program_;
    int pool_;  ///< The field with an object's struct plus one, if that is type-stable.
    int use_;   ///< The field with its Use.
    int seen_;
};

}  // namespace

void add_pools(ir::Program& program) {
    if (std::ranges::none_of(program.structs, &ir::Struct::type_stable)) return;
    Pools pools(program);
    pools.add_callback();
    for (ir::Procedure* procedure : ir::procedures(program)) {
        splicing::replace(procedure->code, [&](const ir::Instruction& each) { return pools.replacement(each); });
    }
}

}  // namespace smr::linking
