// Strings steps together as the search for faults does. That moves a call later or a return earlier, never the other
// way, so an operation only overlaps fewer others, and a history that has no order still has none.
#include "verifier/properties/system.h"

#include <algorithm>
#include <utility>

#include "verifier/explore/search/transitions.h"
#include "verifier/semantics/flow.h"

namespace smr::properties {

using concrete::Outcome;

System::System(const Search& search, concrete::Analysis analysis)
    : layout(search.model, static_cast<int>(search.options.bounds.operations.size())),
      machine(layout, input_values(search.model, search.options.bounds.keys), search.buffer),
      analysis_(std::move(analysis)),
      packer_(layout, analysis_),
      operations_(search.options.bounds.operations),
      roots_(layout.threads) {
    machine.defers_garbage = true;
}

/// The buffers come first, after two bytes for their length.
std::string_view System::pack(const concrete::State& state, const std::vector<concrete::Buffer>& buffers) {
    if (!machine.has_buffers()) return packer_.pack(state);
    std::size_t numbers = buffers.size();
    for (int thread = 0; thread < layout.threads; ++thread) {
        roots_[thread].clear();
        for (const concrete::Pending& pending : buffers[thread]) {
            roots_[thread].push_back(pending.address);
            if (stores_pointer(layout.model, pending)) roots_[thread].push_back(pending.value);
            numbers += 4;
        }
    }
    const std::string_view rest = packer_.pack(state, roots_);
    const auto renamed = [&](Word pointer) {
        return concrete::pointer_to(renaming().addresses[concrete::address_of(pointer)]) + (pointer & 1);
    };
    bytes_.resize(concrete::NibbleWriter::kLongest * (numbers + 1));
    concrete::NibbleWriter out(&bytes_[2]);
    for (const int thread : renaming().threads) {
        out.write(buffers[thread].size());
        for (const concrete::Pending& pending : buffers[thread]) {
            const Word value = stores_pointer(layout.model, pending) ? renamed(pending.value) : pending.value;
            for (const Word word : {Word{pending.pc}, renamed(pending.address), pending.index}) out.write(word);
            out.write(concrete::fold_sign(value));
        }
    }
    const std::size_t length = out.finish().size();
    bytes_[0] = static_cast<char>(length % 256);
    bytes_[1] = static_cast<char>(length / 256);
    bytes_.resize(2 + length);
    return bytes_ += rest;
}

void System::load(std::string_view bytes) {
    before_init_ = bytes.empty();
    source_.buffers.resize(layout.threads);
    for (concrete::Buffer& buffer : source_.buffers) buffer.clear();
    if (before_init_) {
        source_.state = layout.blank(operations_);
        return;
    }
    if (machine.has_buffers()) {
        concrete::NibbleReader in(bytes.substr(2));
        for (concrete::Buffer& buffer : source_.buffers) {
            buffer.resize(in.read());
            for (concrete::Pending& pending : buffer) {
                pending = {static_cast<int>(in.read()), static_cast<Word>(in.read()), static_cast<Word>(in.read()),
                           concrete::unfold_sign(in.read())};
            }
        }
        bytes.remove_prefix(2 + static_cast<unsigned char>(bytes[0]) + 256 * static_cast<unsigned char>(bytes[1]));
    }
    packer_.unpack(bytes, source_.state);
}

void System::load(World world) {
    before_init_ = false;
    source_ = std::move(world);
}

void System::begin(Transition::Kind kind, int thread) {
    machine.state = source_.state;
    if (machine.has_buffers()) machine.buffers = source_.buffers;
    machine.log.clear();
    machine.seen = {kind, thread};
}

void System::expand(absl::FunctionRef<void(const Transition&)> visit) {
    if (before_init_) return expand_thread(Move::kInit, visit);
    for (int thread = 0; thread < layout.threads; ++thread) {
        expand_thread(thread, visit);
        if (source_.buffers[thread].empty()) continue;
        begin(Transition::Kind::Flush, thread);
        if (machine.flush(thread)) visit(machine.seen);
    }
    if (layout.model.subject == Subject::Structure && !analysis_.frees_eagerly) expand_scheme(visit);
}

void System::expand_thread(int thread, absl::FunctionRef<void(const Transition&)> visit) {
    const bool is_init = thread == Move::kInit;
    bool moves = false;
    bool waits = false;
    machine.chooser.restart();
    do {
        begin(is_init ? Transition::Kind::Other : Transition::Kind::Steps, thread);
        const Outcome outcome = machine.seen.outcome = is_init ? step(thread) : run(thread);
        waits = waits || outcome == Outcome::Waits;
        if (outcome == Outcome::Waits || outcome == Outcome::Refused) continue;
        moves = moves || !machine.seen.spurious;
        visit(machine.seen);
    } while (machine.chooser.advance());
    if (moves || !waits || is_init) return;
    begin(Transition::Kind::Wait, thread);
    visit(machine.seen);
}

void System::expand_scheme(absl::FunctionRef<void(const Transition&)> visit) {
    for (int address = 1; address < layout.rows(source_.state); ++address) {
        if (source_.state[layout.row(address)] != concrete::Retired) continue;
        for (int freer = -1; freer < (analysis_.freer_matters ? layout.threads : 0); ++freer) {
            begin(Transition::Kind::Other, Move::kScheme);
            if (concrete::take_free(machine, address, freer)) visit(machine.seen);
        }
    }
}

Outcome System::run(int thread) {
    constexpr std::size_t kMostSteps = 12;
    passed_.clear();
    for (bool committed = false; !machine.seen.returned && passed_.size() < kMostSteps;) {
        const int pc = layout.pc(machine.state, thread);
        if (std::count(passed_.begin(), passed_.end(), pc) != 0) break;
        if (machine.is_held_up(thread)) return passed_.empty() ? Outcome::Refused : Outcome::Done;
        const concrete::Mobility next = mobility(thread);
        if (committed && !next.may_advance) break;
        committed = committed || !next.may_delay;
        passed_.push_back(pc);
        if (const Outcome outcome = step(thread); outcome != Outcome::Done) return outcome;
        // No one can tell when a store to a private object leaves the buffer.
        const concrete::Buffer& buffer = machine.buffers[thread];
        while (!buffer.empty() && analysis_.mobility[buffer[0].pc].if_private &&
               is_private(buffer[0].address, thread)) {
            machine.flush(thread);
        }
    }
    return Outcome::Done;
}

Outcome System::step(int thread) {
    const Outcome outcome = concrete::take_step(machine, thread);
    if (outcome == Outcome::Done && machine.observed && analysis_.frees_eagerly) {
        concrete::free_eagerly(machine, analysis_.freer_matters);
    }
    return outcome;
}

concrete::Mobility System::mobility(int thread) {
    const int pc = layout.pc(machine.state, thread);
    const concrete::Mobility mobility = analysis_.mobility[pc];
    if (!mobility.if_private) return mobility;
    machine.act_as(thread);
    const ir::Place* place = flow::place_of(layout.model.code[pc].action);
    const Word pointer = Stepper<concrete::Machine>(layout.model, machine).evaluate(*place->base);
    return is_private(pointer, thread) ? mobility : concrete::Mobility{};
}

/// A flush could publish a pointer that is in a buffer, or write to the object for another thread.
bool System::is_private(Word pointer, int thread) const {
    const int address = concrete::address_of(pointer);
    for (int owner = 0; owner < layout.threads; ++owner) {
        for (const concrete::Pending& pending : machine.buffers[owner]) {
            if (owner != thread && concrete::address_of(pending.address) == address) return false;
            if (stores_pointer(layout.model, pending) && concrete::address_of(pending.value) == address) return false;
        }
    }
    return concrete::is_private(layout, packer_, machine.state, address, thread);
}

}  // namespace smr::properties
