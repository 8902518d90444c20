// Leaving and entering blocks. On the way out destructors run and guards unlock. On the way in, past a declaration,
// the variable becomes zero, as it would have at the declaration.
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

int common_entry(Context& c, int a, int b) {
    while (a != b) {
        c.spend();
        int& deeper = c.entries[a].depth > c.entries[b].depth ? a : b;
        deeper = c.entries[deeper].parent;
    }
    return a;
}

void enter_past(Context& c, const Entry& entry) {
    switch (entry.kind) {
        case Entry::Kind::Variable:
            write(c, *entry.place, zero_value(c, entry.place->type), ir::Order::Plain);
            return note_unset(c, *entry.place);
        case Entry::Kind::Atomic: c.fail("a jump into an atomic block is not supported; jump to the block itself");
        case Entry::Kind::Expression: c.fail("a jump into an expression is not allowed");
        case Entry::Kind::Alias:
            if (!entry.place) return void(c.next.assigned.insert(entry.use));
            break;
        default: break;
    }
    c.fail("this jump skips the initialisation of '{}'; put that in a block of its own", entry.place->name);
}

}  // namespace

void push_entry(Context& c, Entry entry) {
    entry.parent = c.entry;
    entry.depth = c.entries[c.entry].depth + 1;
    entry.atomic = c.atomic;
    c.entry = static_cast<int>(c.entries.size());
    c.entries.push_back(std::move(entry));
}

void unwind(Context& c, int entry) {
    const Setting present(c.entry, c.entry);
    while (c.entry != entry) {
        c.spend();
        const Entry left = c.entries[c.entry];
        c.entry = left.parent;
        // An Atomic entry was made just outside its block.
        if (left.kind == Entry::Kind::Atomic) c.atomic = left.atomic;
        if (left.kind == Entry::Kind::Object) destroy(c, *left.place);
        if (left.kind == Entry::Kind::Guard) close_guard(c, left);
    }
}

void travel(Context& c, Destination destination) {
    const Setting atomic(c.atomic, c.atomic);
    const int common = common_entry(c, c.entry, destination.entry);
    unwind(c, common);
    for (int entry = destination.entry; entry != common; entry = c.entries[entry].parent)
        enter_past(c, Entry(c.entries[entry]));
    c.jump(destination.label);
}

void land(Context& c, const std::vector<PendingJump>& jumps) {
    const Destination here{c.label(), c.entry};
    c.jump(here.label);
    for (const PendingJump& jump : jumps) {
        const Setting position(c.position, jump.position);
        const Setting entry(c.entry, jump.entry);
        const Setting atomic(c.atomic, jump.atomic);
        c.bind(jump.label);
        travel(c, here);
    }
    c.bind(here.label);
}

void lower_goto(Context& c, const ast::Stmt& s) {
    Frame& frame = c.frame();
    if (const auto earlier = frame.labels.find(s.label); earlier != frame.labels.end())
        return travel(c, earlier->second);
    frame.gotos[s.label].push_back({c.label(), c.entry, c.position, c.atomic});
    c.jump(frame.gotos[s.label].back().label);
}

void lower_label(Context& c, const ast::Stmt& s) {
    Frame& frame = c.frame();
    if (const auto waiting = frame.gotos.extract(s.label)) land(c, waiting.mapped());
    const Destination here{c.label(), c.entry};
    if (!frame.labels.emplace(s.label, here).second) c.fail("the label '{}' is defined twice", s.label);
    c.bind(here.label);
}

BlockScope::BlockScope(Context& c) : c_(c), holding_(c), entry_(c.entry) { c.frame().scopes.emplace_back(); }

void BlockScope::close() {
    unwind(c_, entry_);
    c_.entry = entry_;
    c_.frame().scopes.pop_back();
}

}  // namespace smr::lower
