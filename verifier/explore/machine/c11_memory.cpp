// The comments name RC11's relations: sb is program order, hb happens-before, mo the modification order, rb goes from a
// read to each write after the one that it read, and eco is the closure of mo, rb and reads-from.
#include "verifier/explore/machine/c11_memory.h"

#include <algorithm>
#include <utility>

#include "verifier/explore/machine/machine.h"

namespace smr::concrete {
namespace {

using EventKind = c11::Event::Kind;

constexpr int kMostAges = 64;
/// With more facts than this in use between steps, the oldest writes make way.
constexpr int kManyFacts = kMostFacts - 24;

bool is_write(Memo::Kind kind) { return kind == Memo::Kind::PlainWrite || kind == Memo::Kind::AtomicWrite; }
bool is_plain(Memo::Kind kind) { return kind == Memo::Kind::PlainWrite || kind == Memo::Kind::PlainRead; }

}  // namespace

C11Memory::C11Memory(const Layout& layout, bool real_time, int capacity)
    : layout_(layout),
      table_(classify_accesses(layout.model)),
      real_time_(real_time),
      capacity_(capacity),
      global_pointers_(layout.first_thread),
      field_pointers_(layout.row_size) {
    for (const int word : layout.global_pointers) global_pointers_[word] = true;
    for (const int word : layout.field_pointers) field_pointers_[word] = true;
}

void C11Memory::reset(World& world) const {
    world.histories = {.has_pasts = table_.has_pasts()};
    world.histories.threads.resize(layout_.threads);
}

ThreadViews& C11Memory::own(Machine& machine) { return machine.histories.threads[machine.thread()]; }

void C11Memory::record(Machine& machine, c11::Event event) {
    if (machine.execution == nullptr) return;
    event.thread = machine.is_scheme() ? Move::kScheme : machine.thread();
    if (event.kind != EventKind::Read) event.pc = machine.pc();
    machine.execution->push_back(event);
}

void C11Memory::record(Machine& machine, EventKind kind, const Touch& touch, ir::Order order, bool updates) {
    if (machine.execution == nullptr) return;
    record(machine, {kind, 0, touch.pc, order, address_of(touch.cell.address), touch.cell.variable,
                     static_cast<int>(touch.cell.index), touch.value, touch.age, updates});
}

std::int16_t C11Memory::new_bit(Machine& machine) {
    const std::int16_t bit = machine.histories.take_bit();
    if (bit == kNoFact) machine.refuse(Outcome::Crowded);
    return bit;
}

Histories::Span C11Memory::history(Machine& machine, int place) {
    Span span = machine.histories.find(place, Kind::Write);
    if (span.size() == 0) machine.histories.insert(span.end++, {place});
    return span;
}

/// Whether only the moving thread knows of the allocation. Whoever learns of it later learns of all accesses so far, so
/// the allocation can stand for them.
bool C11Memory::is_unshared(Machine& machine, int address) const {
    Histories& histories = machine.histories;
    const Span allocation = histories.find(layout_.row(address), Kind::PlainWrite);
    if (allocation.size() == 0) return false;
    const Facts bit = histories.memos[allocation.first].bits();
    const ThreadViews& views = own(machine);
    bool shared = false;
    histories.for_each_view([&](const View& view) {
        shared = shared || ((view.known & bit) != 0 && &view != &views.current && &view != &views.acquirable);
    });
    return !shared && (views.current.known & bit) != 0;
}

bool C11Memory::races(Machine& machine, int place, Kind kind, Facts known) {
    const Span span = machine.histories.within(place, place + 1);
    for (int i = span.first; i < span.end; ++i) {
        const Memo& earlier = machine.histories.memos[i];
        if (earlier.is_access() && (known & earlier.bits()) == 0 && (is_write(kind) || is_write(earlier.kind)) &&
            (is_plain(kind) || is_plain(earlier.kind))) {
            return true;
        }
    }
    return false;
}

/// An access replaces those that happen before it and that race with no more than it does.
void C11Memory::remember(Machine& machine, int place, Kind kind) {
    Histories& histories = machine.histories;
    const Facts known = own(machine).current.known;
    histories.remove_if(histories.within(place, place + 1), [&](const Memo& earlier) {
        return earlier.is_access() && (known & earlier.bits()) != 0 &&
               (earlier.kind == kind || earlier.kind == Kind::AtomicRead || kind == Kind::PlainWrite);
    });
    const std::int16_t bit = new_bit(machine);
    histories.insert(histories.find(place, kind).end, {.place = place, .kind = kind, .bit = bit});
    own(machine).current.known |= fact(bit);
}

void C11Memory::check_access(Machine& machine, const Touch& touch, Kind kind) {
    const int address = address_of(touch.cell.address);
    const Facts known = own(machine).current.known;
    const int life = layout_.row(address);
    if (races(machine, touch.place, kind, known) || (address != 0 && races(machine, life, Kind::PlainRead, known))) {
        const bool is_first = !machine.has_tripped();
        machine.trip(ir::Fault::DataRace, touch.cell.address);
        if (is_first) machine.fault.pc = touch.pc;
    }
    if (address != 0 && is_unshared(machine, address)) return;
    if (address != 0) remember(machine, life, Kind::PlainRead);
    if (table_.at[touch.pc].may_race) remember(machine, touch.place, kind);
}

/// Coherence: an access cannot come before a write that its thread knows of, or that a fence has put before it.
int C11Memory::pick_age(Machine& machine, int place, const Access& access, bool stores) {
    const Span span = history(machine, place);
    const std::vector<Memo>& memos = machine.histories.memos;
    const Facts bound = own(machine).current.known | own(machine).current.fenced;
    std::uint64_t ages = 1;
    for (int age = 1; !access.newest && age < std::min(span.size(), kMostAges); ++age) {
        const Memo& next = memos[span.end - age];
        if ((bound & fact(next.bit)) != 0 || (first_member_ && !next.wide)) break;
        if (!stores || !next.updates) ages |= std::uint64_t{1} << static_cast<unsigned>(age);
    }
    if (access.newest) return 0;
    if (!first_member_) return machine.pick_age(ages);
    // The members of an atomic struct have histories of the same length, back to a write of one member alone.
    const int age = first_member_->age;
    const Span first = machine.histories.find(first_member_->place, Kind::Write);
    const auto is_wide = [](const Memo& write) { return write.wide; };
    const auto newest = memos.begin() + first.end;
    if ((ages >> static_cast<unsigned>(age) & 1U) != 0 && std::all_of(newest - age, newest, is_wide)) return age;
    machine.refuse();
    return 0;
}

/// psc has sb;hb;sb only where each sb leads to another place. So `ordered` and `relayed` learn of each other once the
/// thread has an event elsewhere.
void C11Memory::pass_place(Machine& machine, std::optional<int> place) const {
    if (!table_.seq_cst_accesses) return;
    Histories& histories = machine.histories;
    bool stays = false;
    histories.remove_if({0, static_cast<int>(histories.memos.size())}, [&](const Memo& memo) {
        const bool is_own = memo.kind == Kind::LatestEvent && memo.thread == machine.thread();
        stays = stays || (is_own && memo.place == place);
        return is_own;
    });
    ThreadViews& views = own(machine);
    if (!stays) views.ordered = views.current.relayed |= views.ordered;
}

void C11Memory::leave_place(Machine& machine, int place) const {
    if (!table_.seq_cst_accesses || own(machine).ordered == own(machine).current.relayed) return;
    machine.histories.insert(machine.histories.find(place, Kind::LatestEvent).end,
                             {place, Kind::LatestEvent, static_cast<std::int8_t>(machine.thread())});
}

Word C11Memory::load(Machine& machine, const Cell<Word>& cell) {
    const Access& access = table_.at[machine.pc()];
    if (access.kind == Access::Kind::None) return machine.read(cell);
    Touch touch{cell, machine.index_of(cell), machine.pc()};
    if (access.kind == Access::Kind::Plain) {
        touch.value = machine.read(cell);
        pass_place(machine, touch.place);
        record(machine, EventKind::Read, touch, ir::Order::Plain, false);
        check_access(machine, touch, Kind::PlainRead);
        leave_place(machine, touch.place);
        return touch.value;
    }
    touch.age = pick_age(machine, touch.place, access, access.always_stores);
    if (!first_member_ && !access.newest) first_member_ = touch;
    touch.value = touch.age == 0 ? machine.read(cell)
                                 : machine.histories.memos[history(machine, touch.place).end - 1 - touch.age].value;
    if (access.kind == Access::Kind::Update) {
        reads_.push_back(touch);
        reads_are_open_ = true;
    } else {
        read(machine, touch, access.order, false);
    }
    return touch.value;
}

void C11Memory::finish_reads(Machine& machine, bool stores) {
    if (!std::exchange(reads_are_open_, false)) return;
    for (const Touch& touch : reads_) {
        read(machine, touch, stores ? table_.at[touch.pc].order : table_.at[touch.pc].failure, true);
    }
}

void C11Memory::read(Machine& machine, const Touch& touch, ir::Order order, bool updates) {
    pass_place(machine, touch.place);
    const Span span = history(machine, touch.place);
    const int position = span.end - 1 - touch.age;
    const std::vector<Memo>& memos = machine.histories.memos;
    ThreadViews& views = own(machine);
    (c11::acquires(order) ? views.current : views.acquirable).join(memos[position].view);
    for (int i = span.first; i <= position; ++i) views.current.known |= fact(memos[i].bit);
    if (table_.has_pasts()) order_read(machine, touch.place, position, order);
    record(machine, EventKind::Read, touch, order, updates);
    check_access(machine, touch, Kind::AtomicRead);
    leave_place(machine, touch.place);
}

void C11Memory::order_read(Machine& machine, int place, int position, ir::Order order) const {
    Histories& histories = machine.histories;
    ThreadViews& views = own(machine);
    Memo& source = histories.memos[position];
    const Facts fenced = views.current.fenced;
    Facts past = 0;
    if (order == ir::Order::SeqCst) {
        past = views.ordered | fenced;
        const Span writes = histories.find(place, Kind::SeqCstWrite);
        for (int i = writes.first; i < writes.end; ++i) {
            if ((views.current.known & histories.memos[i].bits()) != 0) past |= histories.memos[i].after_access;
        }
        views.ordered = past;
    }
    views.current.unfenced |= source.at_read | past;
    source.after_fence |= fenced;
    source.after_access |= fenced | past;
    if (position + 1 == histories.find(place, Kind::Write).end) return;
    // It is rb-before the next write.
    const Memo& next = histories.memos[position + 1];
    if ((past & fact(next.access_bit)) != 0 || (fenced & fact(next.bit)) != 0) machine.refuse();
    histories.spread(fact(next.bit), fenced);
    histories.spread(fact(next.access_bit), past);
}

void C11Memory::store(Machine& machine, const Cell<Word>& cell, Word value) {
    const Access& access = table_.at[machine.pc()];
    if (access.kind == Access::Kind::None) return machine.write(cell, value);
    finish_reads(machine, true);
    Touch touch{cell, machine.index_of(cell), machine.pc(), 0, value};
    const auto source =
        std::find_if(reads_.begin(), reads_.end(), [&](const Touch& r) { return r.place == touch.place; });
    const bool updates = source != reads_.end();
    machine.changed = machine.changed || !updates || source->value != value;
    if (updates) {
        touch.age = source->age;
    } else if (access.kind != Access::Kind::Plain) {
        touch.age = pick_age(machine, touch.place, access, true);
        if (!first_member_ && !access.newest) first_member_ = touch;
    }
    pass_place(machine, touch.place);
    const Span span = machine.histories.find(touch.place, Kind::Write);
    if (touch.age > 0 && machine.histories.memos[span.end - touch.age].updates) return machine.refuse();
    record(machine, EventKind::Write, touch, access.order, updates);
    check_access(machine, touch, access.kind == Access::Kind::Plain ? Kind::PlainWrite : Kind::AtomicWrite);
    if (access.kind == Access::Kind::Plain && span.size() == 0) {
        machine.write(cell, value);
    } else {
        write(machine, touch, access, updates);
    }
    leave_place(machine, touch.place);
}

/// The release sequence: a store passes on the view of a release fence before it, or of a release store to its place.
View C11Memory::released_view(Machine& machine, int place, const Access& access) {
    if (access.kind == Access::Kind::Plain) return {};
    Histories& histories = machine.histories;
    const Span heads = histories.find(place, Kind::ReleaseHead);
    int head = heads.first;
    while (head < heads.end && histories.memos[head].thread != machine.thread()) ++head;
    View view = c11::releases(access.order) ? own(machine).current : own(machine).released;
    if (head < heads.end) view.join(histories.memos[head].view);
    if (!access.heads_sequence) return view;
    if (head == heads.end)
        histories.insert(head, {place, Kind::ReleaseHead, static_cast<std::int8_t>(machine.thread())});
    return histories.memos[head].view = view;
}

void C11Memory::write(Machine& machine, const Touch& touch, const Access& access, bool updates) {
    Histories& histories = machine.histories;
    std::vector<Memo>& memos = histories.memos;
    const Span span = history(machine, touch.place);
    const int position = span.end - touch.age;
    const int address = address_of(touch.cell.address);
    const Facts newest = fact(memos[span.end - 1].bit);
    // Whoever reads an earlier write from now on has a race.
    const bool supersedes =
        access.kind == Access::Kind::Plain ||
        (address != 0 && (own(machine).current.known & newest) == newest && is_unshared(machine, address));
    if (touch.age == 0) {
        if (!supersedes) memos[position - 1].value = machine.read(touch.cell);
        machine.write(touch.cell, touch.value);
    }
    Memo added{.place = touch.place, .bit = new_bit(machine), .updates = updates, .value = touch.value};
    if (table_.seq_cst_accesses) added.access_bit = new_bit(machine);
    if (touch.age > 0) {
        const Facts next = fact(memos[position].bit);
        histories.for_each_view([&](View& view) { view.known |= (view.known & next) != 0 ? fact(added.bit) : 0; });
        histories.spread(next, fact(added.bit));
        histories.spread(fact(memos[position].access_bit), fact(added.access_bit));
    }
    histories.insert(position, added);
    for (int i = span.first; i <= position; ++i) own(machine).current.known |= fact(memos[i].bit);
    const Facts past = table_.has_pasts() ? order_write(machine, position, access.order) : 0;
    if (access.order == ir::Order::SeqCst && table_.seq_cst_accesses) {
        const std::int16_t bit = new_bit(machine);
        histories.insert(histories.find(touch.place, Kind::SeqCstWrite).end,
                         {.place = touch.place, .kind = Kind::SeqCstWrite, .bit = bit, .after_access = past});
        own(machine).current.known |= fact(bit);
    }
    const View view = released_view(machine, touch.place, access);
    memos[position].view = view;
    if (updates) memos[position].view.join(memos[position - 1].view);
    machine.stored = true;
    if (first_write_ && !access.newest) {
        memos[position].wide = true;
        const Span first = histories.find(first_write_->place, Kind::Write);
        if (first.size() > first_write_->age + 1) memos[first.end - 1 - first_write_->age].wide = true;
    }
    if (!first_write_) first_write_ = touch;
    if (supersedes) keep_newest_only(machine, touch.place);
}

/// Returns the past of the write, if it is seq_cst.
Facts C11Memory::order_write(Machine& machine, int position, ir::Order order) const {
    Histories& histories = machine.histories;
    ThreadViews& views = own(machine);
    const Memo& before = histories.memos[position - 1];
    Memo& added = histories.memos[position];
    const Facts fenced = views.current.fenced;
    const Facts inherited = before.after_access | added.bits() | fenced;
    const Facts past = order == ir::Order::SeqCst ? views.ordered |= inherited : 0;
    views.current.unfenced |= inherited | past;
    added.at_read = added.after_fence = before.after_fence | fact(added.bit) | fenced;
    added.after_access = inherited | past;
    if (position + 1 == histories.find(added.place, Kind::Write).end) return past;
    // It is mo-before the next write.
    const Memo& next = histories.memos[position + 1];
    if ((past & fact(next.access_bit)) != 0 || (fenced & fact(next.bit)) != 0) machine.refuse();
    histories.spread(fact(next.bit), fenced);
    histories.spread(fact(next.access_bit), past);
    return past;
}

void C11Memory::keep_newest_only(Machine& machine, int place) {
    Histories& histories = machine.histories;
    const Span span = histories.find(place, Kind::Write);
    histories.forget(Histories::make_oldest(histories.memos[span.end - 1]));
    histories.remove_if({span.first, span.end - 1}, [](const Memo& /*older*/) { return true; });
}

void C11Memory::fence(Machine& machine, ir::Order order) {
    finish_reads(machine, false);
    take_fence(machine, order, false);
}

void C11Memory::take_fence(Machine& machine, ir::Order order, bool in_turn) {
    record(machine, {.kind = EventKind::Fence, .order = order, .in_turn = in_turn});
    pass_place(machine, std::nullopt);
    Histories& histories = machine.histories;
    ThreadViews& views = own(machine);
    View& current = views.current;
    if (c11::acquires(order)) current.join(std::exchange(views.acquirable, {}));
    if (order == ir::Order::SeqCst && table_.has_pasts()) {
        current.fenced = current.unfenced |= in_turn ? histories.turn : 0;
        if (in_turn) histories.turn = current.fenced;
    } else if (in_turn) {
        current.known |= histories.turn;
        for (const Memo& memo : histories.memos)
            histories.turn |= memo.kind == Kind::Write ? current.known & memo.bits() : 0;
    }
    if (c11::releases(order) && table_.relaxed_stores) views.released = current;
}

void C11Memory::allocate(Machine& machine, int address) {
    finish_reads(machine, false);
    record(machine, {.kind = EventKind::Allocate, .address = address});
    pass_place(machine, std::nullopt);
    Histories& histories = machine.histories;
    histories.remove_if(histories.find(layout_.row(address), Kind::Freed), [&](const Memo& freed) {
        own(machine).current.join(freed.view);
        return true;
    });
    remember(machine, layout_.row(address), Kind::PlainWrite);
}

void C11Memory::release(Machine& machine, int address) {
    if (!machine.is_scheme()) {
        finish_reads(machine, false);
        pass_place(machine, std::nullopt);
    }
    record(machine, {.kind = EventKind::Free, .address = address});
    Histories& histories = machine.histories;
    const View& view = machine.is_scheme() ? histories.scheme : own(machine).current;
    const int life = layout_.row(address);
    if (races(machine, life, Kind::PlainWrite, view.known)) machine.trip(ir::Fault::UseAfterFree, pointer_to(address));
    histories.remove_if(histories.within(life, life + layout_.row_size), [](const Memo& /*any*/) { return true; });
    histories.insert(histories.find(life, Kind::Freed).end, {.place = life, .kind = Kind::Freed, .view = view});
}

void C11Memory::meet_scheme(Machine& machine) {
    finish_reads(machine, false);
    const Access& access = table_.at[machine.pc()];
    if (access.takes_over) {
        record(machine, {EventKind::TakeOver});
        pass_place(machine, std::nullopt);
        own(machine).current.join(machine.histories.scheme);
    }
    if (access.fences) take_fence(machine, ir::Order::SeqCst, true);
    if (access.hands_over) {
        record(machine, {EventKind::HandOver});
        pass_place(machine, std::nullopt);
        machine.histories.scheme.join(own(machine).current);
    }
}

void C11Memory::open_step(Machine& machine) {
    reads_.clear();
    reads_are_open_ = false;
    first_member_.reset();
    first_write_.reset();
    make_room(machine);
    const Access& access = table_.at[machine.pc()];
    in_block_ = access.is_block;
    if (access.fences && std::holds_alternative<ir::Atomic>(machine.model.code[machine.pc()].action)) {
        take_fence(machine, ir::Order::SeqCst, true);
    }
    if (access.arrives) arrive(machine);
    if (access.joins || (real_time_ && machine.pc() == machine.model.idle)) {
        record(machine, {EventKind::Call});
        pass_place(machine, std::nullopt);
        own(machine).current.join(machine.histories.clock);
    }
}

void C11Memory::make_room(Machine& machine) {
    for (int capacity = std::min(capacity_, kMostAges);
         capacity > 0 && count_facts(machine.histories.used) > kManyFacts; capacity /= 2) {
        trim(machine, capacity);
    }
}

void C11Memory::finish(Machine& machine) {
    if (!real_time_) return;
    close_step(machine);
    arrive(machine);
}

void C11Memory::arrive(Machine& machine) const {
    record(machine, {EventKind::Return});
    pass_place(machine, std::nullopt);
    machine.histories.clock.join(own(machine).current);
}

void C11Memory::close_step(Machine& machine) {
    finish_reads(machine, false);
    if (std::exchange(in_block_, false)) take_fence(machine, ir::Order::SeqCst, true);
}

}  // namespace smr::concrete
