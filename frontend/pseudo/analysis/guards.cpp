// Objects that know what they are. A pointer to a member has its object's address, and its type tells which member it
// names. So whether it may be freed, or followed to a field, depends only on the kind of the object. Where a pointer
// may hold a wrong kind, the allocations of that kind set a hidden flag, and the free or the access tests it first:
//
//     struct Node dummy;  ...  free(head);    becomes    dummy.`static Node` = true;  ...  check !head->`static Node`
#include <fmt/format.h>

#include <algorithm>

#include "frontend/pseudo/analysis/analysis.h"
#include "frontend/pseudo/analysis/origins.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

using Kinds = std::set<ObjectKind>;

struct Guard {
    ir::Expr pointer;
    int flag;
    ir::Fault fault;
};

class Guards {
  public:
    explicit Guards(Context& c) : c_(c), origins_(c.program, c.found.static_objects) {}

    void run() {
        const std::vector<ir::Procedure*> procedures = ir::procedures(c_.program);
        std::vector<std::map<int, Guard>> guards(procedures.size());
        for (std::size_t i = 0; i < procedures.size(); ++i) {
            for (const Note& note : c_.found.notes[i]) {
                if (const auto* handed = std::get_if<Handed>(&note.what)) survey(*handed);
            }
        }
        for (std::size_t i = 0; i < procedures.size(); ++i) guards[i] = guards_for(*procedures[i], c_.found.notes[i]);
        if (flags_.empty()) return;
        for (std::size_t i = 0; i < procedures.size(); ++i) insert(*procedures[i], guards[i]);
        for (const auto& [structure, flag] : holders_) c_.program.structs[structure].fields.push_back(flag);
    }

  private:
    [[nodiscard]] const std::string& name_of(int record) const { return c_.records[record].name; }

    /// Of a pointer to this struct into such an object; a `void*` counts as one to its start.
    [[nodiscard]] std::int64_t offset_in(const ObjectKind& kind, int record) const {
        return record < 0 ? 0 : offset_within(c_, kind.record, record).value_or(0);
    }

    void survey(const Handed& handed) {
        for (const ObjectKind& kind : origins_.of(handed.pointer).kinds) {
            if (handed.to == Handed::To::Scheme) watched_at_[kind.record].insert(offset_in(kind, handed.record));
            if (handed.record < 0 && handed.to != Handed::To::Untyped) used_untyped_.insert(kind.record);
        }
    }

    /// Whether `container_of` can make a pointer to the outer struct from a part of an object that has none.
    [[nodiscard]] bool is_false_container(const ObjectKind& kind, int outer) const {
        const auto leads_there = [&](const std::pair<int, int>& step) {
            return offset_within(c_, step.first, outer) && !offset_within(c_, kind.record, step.first) &&
                   offset_within(c_, kind.record, step.second);
        };
        return !offset_within(c_, kind.record, outer) &&
               std::any_of(c_.found.containers.begin(), c_.found.containers.end(), leads_there);
    }

    [[nodiscard]] bool has_field(int record, int field) const {
        const std::vector<int>& fields = c_.program.structs[record].fields;
        return std::find(fields.begin(), fields.end(), field) != fields.end();
    }

    /// The struct that declares a field. Those that embed it have it too, and are larger.
    [[nodiscard]] int owner_of(int field) const {
        int owner = -1;
        for (int record = 0; record < std::ssize(c_.records); ++record) {
            if (has_field(record, field) && (owner < 0 || offset_within(c_, owner, record))) owner = record;
        }
        return owner;
    }

    [[nodiscard]] bool lies_beyond(const ObjectKind& kind, int owner, int field) const {
        const std::string& path = c_.program.fields[field].name;
        const Member* member = find_member(c_, owner, path.substr(0, path.find('.')));
        if (member == nullptr) return false;
        const std::int64_t bytes =
            member->type.is_scalar() && !member->type.is(Form::Lock) ? size_of(c_, member->type) : 1;
        return offset_of(c_, owner, *member) + bytes > size_of(c_, {Form::Record, kind.record});
    }

    /// Whether a pointer into such an object can lose its type, and one to the owner be made of it. If not, the two
    /// only share the base of a Cursor, whose tag keeps them apart.
    [[nodiscard]] bool may_be_cast(const ObjectKind& kind, int owner) const {
        const auto is_part = [&](int record) { return offset_within(c_, kind.record, record).has_value(); };
        const auto has_owner = [&](int record) { return offset_within(c_, record, owner).has_value(); };
        const auto finds_owner = [&](const std::pair<int, int>& step) { return has_owner(step.first); };
        return std::any_of(c_.found.erased.begin(), c_.found.erased.end(), is_part) &&
               (std::any_of(c_.found.restored.begin(), c_.found.restored.end(), has_owner) ||
                std::any_of(c_.found.containers.begin(), c_.found.containers.end(), finds_owner));
    }

    /// The kinds of object in which this field of another struct lies outside.
    Kinds without_field(const Kinds& kinds, int field) {
        Kinds wrong;
        for (const ObjectKind& kind : kinds) {
            if (has_field(kind.record, field)) continue;
            const int owner = owner_of(field);
            const bool cast = may_be_cast(kind, owner);
            if (is_false_container(kind, owner) || (cast && lies_beyond(kind, owner, field))) {
                wrong.insert(kind);
            } else if (cast) {
                c_.assume("cast",
                          "what is used as a '{}' here is never a '{}', whose fields would overlap with its own",
                          name_of(owner), name_of(kind.record));
            }
        }
        return wrong;
    }

    /// Whether each pointer into such an object that loses its type is one into its middle.
    [[nodiscard]] bool is_untyped_inside(const ObjectKind& kind) const {
        std::set<std::int64_t> offsets;
        for (const int record : c_.found.erased) {
            if (const auto offset = offset_within(c_, kind.record, record)) offsets.insert(*offset);
        }
        return !offsets.empty() && !offsets.contains(0);
    }

    [[nodiscard]] bool is_inside(const ObjectKind& kind, int record) const {
        return record < 0 ? is_untyped_inside(kind) : offset_in(kind, record) > 0 || is_false_container(kind, record);
    }

    Kinds not_to_be_freed(const Kinds& kinds, const Handed& handed) {
        Kinds wrong;
        for (const ObjectKind& kind : kinds) {
            if (kind.is_static || (handed.to == Handed::To::Free && is_inside(kind, handed.record))) wrong.insert(kind);
        }
        return wrong;
    }

    /// Whether a pointer to a member that has lost its type can be taken for a pointer to another part.
    [[nodiscard]] bool may_be_mistaken(const ObjectKind& kind, int record) const {
        const auto is_other_part = [&](int other) { return other != record && offset_within(c_, kind.record, other); };
        return used_untyped_.contains(kind.record) ||
               std::any_of(c_.found.restored.begin(), c_.found.restored.end(), is_other_part);
    }

    void review(const Handed& handed, const Origins& origins, const ir::Action& next) {
        const bool compared = handed.to == Handed::To::Scheme || handed.to == Handed::To::Set;
        const auto* event = std::get_if<ir::Event>(&next);
        const bool retires = event != nullptr && event->name == "retire";
        if (compared && origins.marked && !retires) {
            c_.assume("marked-argument", "the {} takes this pointer for its address alone, even if it has a mark",
                      handed.to == Handed::To::Set ? "set" : "scheme");
        }
        for (const ObjectKind& kind : origins.kinds) {
            const bool confused = handed.to == Handed::To::Scheme    ? watched_at_[kind.record].size() > 1
                                  : handed.to == Handed::To::Untyped ? may_be_mistaken(kind, handed.record)
                                                                     : handed.to == Handed::To::Implementation;
            if (confused && offset_in(kind, handed.record) > 0) {
                c_.assume("member-address", "a pointer to the '{}' in a '{}' is taken for one to the whole object",
                          name_of(handed.record), name_of(kind.record));
            }
            if (handed.to != Handed::To::Scheme && retires && handed.record != kind.record &&
                c_.records[kind.record].destructs)
                c_.assume("not-run", "the scheme frees this '{}' without running its destructor", name_of(kind.record));
        }
    }

    int flag_for(const Kinds& wrong, const Kinds& all) {
        const auto [known, fresh] = flags_.emplace(wrong, static_cast<int>(c_.program.fields.size()));
        if (fresh) {
            std::vector<std::string> names;
            for (const ObjectKind& kind : wrong)
                names.push_back((kind.is_static ? "static_" : "") + name_of(kind.record));
            c_.program.fields.push_back(
                {.name = fmt::format("is_{}", fmt::join(names, "_or_")), .type = {ir::Kind::Bool}, .hidden = true});
        }
        for (const ObjectKind& kind : all) holders_.emplace(kind.record, known->second);
        return known->second;
    }

    std::map<int, Guard> guards_for(const ir::Procedure& procedure, const std::vector<Note>& notes) {
        std::map<int, Guard> guards;
        for (const Note& note : notes) {
            const auto* handed = std::get_if<Handed>(&note.what);
            if (handed == nullptr) continue;
            c_.position = note.position;
            const Origins origins = origins_.of(handed->pointer);
            review(*handed, origins, procedure.code[note.pc].action);
            if (handed->to != Handed::To::Free && handed->to != Handed::To::Implementation) continue;
            if (const Kinds wrong = not_to_be_freed(origins.kinds, *handed); !wrong.empty())
                guards.emplace(note.pc, Guard{handed->pointer, flag_for(wrong, origins.kinds), ir::Fault::InvalidFree});
        }
        for (int pc = 0; pc < std::ssize(procedure.code); ++pc) {
            const auto* load = std::get_if<ir::Load>(&procedure.code[pc].action);
            const auto* store = std::get_if<ir::Store>(&procedure.code[pc].action);
            const ir::Place* place = load != nullptr ? &load->place : store != nullptr ? &store->place : nullptr;
            if (place == nullptr || !place->base) continue;
            c_.position = procedure.code[pc].position;
            const Kinds kinds = origins_.of(*place->base).kinds;
            if (const Kinds wrong = without_field(kinds, place->variable); !wrong.empty())
                guards.emplace(pc, Guard{*place->base, flag_for(wrong, kinds), ir::Fault::OutOfBounds});
        }
        return guards;
    }

    /// The test, as instructions from `first` on. Null is left to the instruction that follows.
    std::vector<ir::Action> test_of(const Guard& guard, int first) {
        const ir::Expr address =
            guard.fault == ir::Fault::InvalidFree ? apply(ir::Op::Unmark, guard.pointer) : guard.pointer;
        const bool marked = origins_.of(guard.pointer).marked;
        const ir::Expr base = marked ? address : guard.pointer;
        c_.program.locals.push_back(
            {.name = c_.program.fields[guard.flag].name, .type = {ir::Kind::Bool}, .temporary = true});
        const int flag = static_cast<int>(c_.program.locals.size()) - 1;
        return {ir::Branch{apply(ir::Op::Equal, base, null_pointer()), first + 3, first + 1},
                ir::Load{flag, {ir::Storage::Field, guard.flag, base}},
                ir::Check{apply(ir::Op::Not, c_.local(flag)), guard.fault}};
    }

    void insert(ir::Procedure& procedure, const std::map<int, Guard>& guards) {
        std::vector<ir::Instruction> code;
        std::vector<int> moved;
        std::vector<std::size_t> originals;
        for (int pc = 0; pc < std::ssize(procedure.code); ++pc) {
            const ir::Instruction& instruction = procedure.code[pc];
            const auto add = [&](ir::Action action) {
                code.push_back({std::move(action), instruction.position, instruction.atomic});
            };
            moved.push_back(static_cast<int>(code.size()));
            if (const auto guard = guards.find(pc); guard != guards.end()) {
                for (ir::Action& action : test_of(guard->second, moved.back())) add(std::move(action));
            }
            originals.push_back(code.size());
            add(instruction.action);
            const auto* allocation = std::get_if<ir::New>(&instruction.action);
            for (const auto& [kinds, flag] : flags_) {
                if (allocation != nullptr && kinds.contains(origins_.kind_of(*allocation)))
                    add(ir::Store{{ir::Storage::Field, flag, c_.local(allocation->target)}, boolean(true)});
            }
        }
        for (const std::size_t pc : originals) for_each_destination(code[pc].action, [&](int& to) { to = moved[to]; });
        procedure.code = std::move(code);
    }

    Context& c_;
    OriginAnalysis origins_;
    std::map<Kinds, int> flags_;             ///< The hidden field that is set in objects of just these kinds.
    std::set<std::pair<int, int>> holders_;  ///< The structs in which each flag is looked for.
    std::map<int, std::set<std::int64_t>> watched_at_;  ///< For each struct, the offsets of what the scheme is given.
    std::set<int> used_untyped_;                        ///< Structs that are freed or watched through a `void*`.
};

}  // namespace

void guard_objects(Context& c) {
    for (const Position position : c.found.uses_marks ? c.found.shifted_nulls : std::set<Position>{}) {
        c.position = position;
        c.assume("container-of-null", "what 'container_of' makes of null is not given to an operation on marks");
    }
    Guards(c).run();
}

}  // namespace smr::lower
