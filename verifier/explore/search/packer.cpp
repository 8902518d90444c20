// Chooses the renaming, drops what cannot matter again, and writes the rest.
#include "verifier/explore/search/packer.h"

#include <algorithm>
#include <numeric>
#include <variant>

#include "verifier/explore/machine/chooser.h"
#include "verifier/explore/search/relevance.h"

namespace smr::concrete {
namespace {

void add_words(const ir::Variable& variable, int offset, std::vector<int>& words) {
    for (int i = 0; i < words_of(variable); ++i) words.push_back(offset + i);
}

Frame frame_of(const Layout& layout, const Analysis& analysis, const std::vector<int>& locals) {
    Frame frame;
    for (const int local : locals) {
        const ir::Variable& variable = layout.model.program.locals[local];
        if (variable.type.kind == ir::Kind::AddressSet) {
            frame.sets.push_back(local);
        } else if (analysis.relevant[local]) {
            add_words(variable, layout.locals[local],
                      variable.type.kind == ir::Kind::Pointer ? frame.pointers : frame.numbers);
        }
    }
    return frame;
}

}  // namespace

std::vector<int> relevant_numbers(const Layout& layout, const Analysis& analysis, ir::Storage storage) {
    const ir::Program& program = layout.model.program;
    const bool global = storage == ir::Storage::Global;
    const std::vector<ir::Variable>& variables = global ? program.globals : program.fields;
    std::vector<int> words;
    for (int v = 0; v < std::ssize(variables); ++v) {
        if (variables[v].type.kind != ir::Kind::Pointer && analysis.relevant[variable_number(program, storage, v)]) {
            add_words(variables[v], global ? layout.globals[v] : layout.fields[v], words);
        }
    }
    return words;
}

Packer::Packer(const Layout& layout, const Analysis& analysis, Memory* memory)
    : layout_(layout),
      analysis_(analysis),
      memory_(memory),
      global_numbers_(relevant_numbers(layout, analysis, ir::Storage::Global)),
      field_numbers_(relevant_numbers(layout, analysis, ir::Storage::Field)),
      own_copies_(layout.threads) {
    const Model& model = layout.model;
    std::vector<int> all(model.program.locals.size());
    std::iota(all.begin(), all.end(), 0);
    const bool drops = analysis.drops_dead_locals;
    for (std::size_t pc = 0; pc < model.code.size(); ++pc) {
        frames_.push_back(model.yields[pc] ? frame_of(layout, analysis, drops ? model.live[pc] : all) : Frame{});
        const auto* event = std::get_if<ir::Event>(&model.code[pc].action);
        pending_calls_.push_back(event != nullptr && event->phase == ir::Phase::Exit ? event->call : -1);
    }
    frames_.push_back(drops && !analysis.setting.leaks ? Frame{} : frames_[model.idle]);
    for (const Watcher& watcher : layout.watchers) {
        if (watcher.thread >= 0 && (watcher.second_thread < 0 || watcher.second_thread == watcher.thread)) {
            own_copies_[watcher.thread].push_back(layout.copy(watcher));
        }
    }
    renaming_.threads.resize(layout.threads);
}

const Frame& Packer::frame(const State& state, int thread) const {
    return layout_.is_finished(state, thread) ? frames_.back() : frames_[layout_.pc(state, thread)];
}

void Packer::number(Word pointer) {
    const int address = address_of(pointer);
    if (pointer == kUnread || address == 0 || renaming_.addresses[address] != 0) return;
    renaming_.addresses[address] = static_cast<int>(order_.size());
    order_.push_back(address);
}

void Packer::walk_heap() {
    for (; walked_ < order_.size(); ++walked_) {
        if (renaming_.hollow[order_[walked_]]) continue;
        const Word* row = &(*state_)[layout_.row(order_[walked_])];
        for (const int field : layout_.field_pointers) number(row[field]);
    }
}

/// Walks the heap, and also follows the outdated pointers that can still be read in the objects that it meets.
void Packer::walk_roots() {
    walk_heap();
    for (; !roots_.empty() && rooted_ < order_.size(); ++rooted_) {
        if (renaming_.hollow[order_[rooted_]]) continue;
        for (const Root& root : roots_) {
            if (root.address == order_[rooted_]) number(root.pointer);
        }
        walk_heap();
    }
}

std::uint64_t Packer::own_copies(int address, int thread) const {
    std::uint64_t hash = 0;
    for (const int copy : own_copies_[thread]) hash = mix(hash, (*state_)[layout_.row(address) + copy]);
    return hash;
}

/// Addresses that the globals reach have their numbers by now. The others are told by what they hold.
std::uint64_t Packer::pointee_signature(Word pointer, int thread) const {
    const int address = address_of(pointer);
    if (address == 0 || renaming_.addresses[address] != 0) return encode_pointer(pointer);
    const Word* row = &(*state_)[layout_.row(address)];
    std::uint64_t hash = mix(own_copies(address, thread), 2 * row[Layout::kStatus] + (pointer & 1));
    for (const int field : field_numbers_) hash = mix(hash, row[field]);
    for (const int field : layout_.field_pointers) {
        hash = mix(hash, row[field] == kUnread ? -1 : static_cast<Word>(encode_pointer(row[field])));
    }
    return hash;
}

std::uint64_t Packer::signature(int thread) const {
    const Word* words = &(*state_)[layout_.thread(thread)];
    const Frame& live = frame(*state_, thread);
    std::uint64_t hash = memory_ != nullptr ? memory_->signature(*world_, thread) : 0;
    for (const int word : live.numbers) hash = mix(hash, words[word]);
    for (const int word : live.pointers) hash = mix(hash, static_cast<Word>(pointee_signature(words[word], thread)));
    for (const int address : order_) hash = mix(hash, static_cast<Word>(own_copies(address, thread)));
    for (const int set : live.sets) {
        std::uint64_t sum = 0;
        for (int address = 0; address < std::ssize(renaming_.addresses); ++address) {
            if ((*state_)[layout_.row(address) + layout_.membership(thread, set)] == 0) continue;
            sum += mix(1, static_cast<Word>(pointee_signature(pointer_to(address), thread)));
        }
        hash = mix(hash, static_cast<Word>(sum));
    }
    return hash;
}

void Packer::order_threads() {
    std::vector<int>& threads = renaming_.threads;
    std::iota(threads.begin(), threads.end(), 0);
    if (!analysis_.thread_symmetry) return;
    // Threads mostly differ in where they are, and then their signatures are never computed.
    const auto precedes = [&](int a, int b) {
        const Word* first = &(*state_)[layout_.thread(a)];
        const Word* second = &(*state_)[layout_.thread(b)];
        for (const int word : {Layout::kPc, Layout::kOperationsLeft}) {
            if (first[word] != second[word]) return first[word] < second[word];
        }
        return signature(a) < signature(b);
    };
    for (std::size_t i = 1; i < threads.size(); ++i) {
        for (std::size_t j = i; j > 0 && precedes(threads[j], threads[j - 1]); --j)
            std::swap(threads[j], threads[j - 1]);
    }
}

void Packer::select_columns(const State& state) {
    const auto old = [&](int thread) { return thread < 0 ? thread : renaming_.threads[thread]; };
    members_.clear();
    for (const int thread : renaming_.threads) {
        for (const int set : frame(state, thread).sets) members_.push_back(layout_.membership(thread, set));
    }
    copies_.clear();
    lone_copies_.clear();
    for (const Watcher& w : layout_.watchers) {
        const bool watches = layout_.model.spec.automata[w.automaton].watches_address;
        (watches ? copies_ : lone_copies_).push_back(layout_.copy({w.automaton, old(w.thread), old(w.second_thread)}));
    }
}

bool Packer::is_listed(int address) const {
    const Word* row = &(*state_)[layout_.row(address)];
    return std::any_of(members_.begin(), members_.end(), [&](int member) { return row[member] != 0; });
}

/// Nothing points to the address. It can come back only by being allocated, and an unknown address can stand in for it
/// then if the automata are no stricter about that one.
bool Packer::may_forget(int address) const {
    const Word* row = &(*state_)[layout_.row(address)];
    const Word* unknown = &(*state_)[layout_.row(0)];
    if (row[Layout::kStatus] == Retired && !analysis_.drops_retired) return false;
    for (int copy = layout_.first_copy; copy < layout_.row_size; ++copy) {
        if (row[copy] == unknown[copy]) continue;
        const Watcher& watcher = layout_.watchers[copy - layout_.first_copy];
        const int call = watcher.thread < 0 ? -1 : pending_calls_[layout_.pc(*state_, watcher.thread)];
        if (!analysis_.forgetting[watcher.automaton].allows(call, unknown[copy], row[copy])) return false;
    }
    return true;
}

/// First the members of Lists, then the addresses that only the automata remember.
void Packer::number_the_rest() {
    for (const bool listed : {true, false}) {
        if (listed && members_.empty()) continue;
        sorted_.clear();
        for (int address = 1; address < std::ssize(renaming_.addresses); ++address) {
            if (renaming_.addresses[address] != 0 || (listed ? !is_listed(address) : may_forget(address))) continue;
            const Word* row = &(*state_)[layout_.row(address)];
            std::uint64_t hash = mix(0, row[Layout::kStatus]);
            for (const int member : members_) hash = mix(hash, row[member]);
            for (const int copy : copies_) hash = mix(hash, row[copy]);
            sorted_.emplace_back(hash, address);
            const bool awaits_callback = row[Layout::kStatus] == Retired && layout_.model.program.callback_field >= 0;
            renaming_.hollow[address] = !listed && !analysis_.has_open_pointers && !awaits_callback;
        }
        std::sort(sorted_.begin(), sorted_.end());
        for (const auto& [hash, address] : sorted_) number(pointer_to(address));
        walk_roots();
    }
}

void Packer::keep_addresses() {
    order_.assign(*std::max_element(order_.begin(), order_.end()) + 1, 0);
    for (int address = 1; address < std::ssize(order_); ++address) {
        if (renaming_.addresses[address] != 0) order_[address] = renaming_.addresses[address] = address;
    }
}

std::uint64_t Packer::encode_pointer(Word pointer) const {
    const auto address = static_cast<std::uint64_t>(renaming_.addresses[address_of(pointer)]);
    return layout_.model.uses_marks ? 2 * address + (pointer & 1) : address;
}

Word Packer::decode_pointer(std::uint64_t code) const {
    return layout_.model.uses_marks ? static_cast<Word>(code) : pointer_to(static_cast<Word>(code));
}

/// In a field the code 0 stands for kUnread. Adding one to the folded kUnread wraps to just that.
void Packer::write_row(NibbleWriter& out, int address) const {
    const Word* row = &(*state_)[layout_.row(address)];
    out.write(row[Layout::kStatus]);
    if (row[Layout::kStatus] == Unused) return;
    for (const int member : members_) out.write(row[member]);
    for (const int copy : copies_) out.write(row[copy]);
    if (row[Layout::kStatus] == Free) return;
    if (renaming_.hollow[address]) row = &(*state_)[layout_.row(0)];
    for (const int field : layout_.field_pointers)
        out.write(row[field] == kUnread ? 0 : encode_pointer(row[field]) + 1);
    for (const int field : field_numbers_) out.write(fold_sign(row[field]) + 1);
}

void Packer::read_row(NibbleReader& in, Word* row) const {
    row[Layout::kStatus] = static_cast<Word>(in.read());
    if (row[Layout::kStatus] == Unused) return;
    for (const int member : members_) row[member] = static_cast<Word>(in.read());
    for (const int copy : copies_) row[copy] = static_cast<Word>(in.read());
    if (row[Layout::kStatus] == Free) return;
    for (const int field : layout_.field_pointers) {
        const std::uint64_t code = in.read();
        row[field] = code == 0 ? kUnread : decode_pointer(code - 1);
    }
    for (const int field : field_numbers_) row[field] = unfold_sign(in.read() - 1);
}

std::string_view Packer::pack(World& world) {
    const State& state = world.state;
    world_ = &world;
    state_ = &state;
    if (memory_ != nullptr) {
        memory_->trim(world);
        roots_.clear();
        memory_->add_roots(world, roots_);
        rooted_ = 0;
    }
    renaming_.addresses.assign(layout_.rows(state), 0);
    renaming_.hollow.assign(renaming_.addresses.size(), false);
    order_.assign(1, 0);
    walked_ = 1;
    for (const int global : layout_.global_pointers) number(state[global]);
    walk_heap();
    order_threads();
    for (const int thread : renaming_.threads) {
        for (const int word : frame(state, thread).pointers) number(state[layout_.thread(thread) + word]);
        for (const Root& root : roots_) {
            if (root.thread == thread) number(root.pointer);
        }
    }
    walk_roots();
    for (const Root& root : roots_) {
        if (root.thread == Root::kNone && root.address == Root::kNone) number(root.pointer);
    }
    walk_roots();
    select_columns(state);
    number_the_rest();
    if (!analysis_.address_symmetry) keep_addresses();

    const std::size_t room =
        NibbleWriter::kLongest * (state.size() + 2 + (memory_ != nullptr ? memory_->packed_numbers(world) : 0));
    if (buffer_.size() < room) buffer_.resize(room);
    NibbleWriter out(buffer_.data());
    out.write(order_.size());
    for (const int global : layout_.global_pointers) out.write(encode_pointer(state[global]));
    for (const int global : global_numbers_) out.write(fold_sign(state[global]));
    for (const int thread : renaming_.threads) {
        const Word* words = &state[layout_.thread(thread)];
        const Frame& live = frame(state, thread);
        out.write(words[Layout::kPc] - layout_.model.start);
        out.write(words[Layout::kOperationsLeft] - kUnlimited);
        for (const int word : live.pointers) out.write(encode_pointer(words[word]));
        for (const int word : live.numbers) out.write(fold_sign(words[word]));
    }
    for (const auto* column : {&members_, &copies_, &lone_copies_}) {
        for (const int offset : *column) out.write(state[layout_.row(0) + offset]);
    }
    for (std::size_t i = 1; i < order_.size(); ++i) write_row(out, order_[i]);
    if (memory_ != nullptr) memory_->pack(world, renaming_, out);
    return out.finish();
}

void Packer::unpack(std::string_view bytes, World& world) {
    State& state = world.state;
    NibbleReader in(bytes);
    const int rows = static_cast<int>(in.read());
    state.assign(layout_.row(rows), 0);
    for (const int global : layout_.global_pointers) state[global] = decode_pointer(in.read());
    for (const int global : global_numbers_) state[global] = unfold_sign(in.read());
    for (int thread = 0; thread < layout_.threads; ++thread) {
        Word* words = &state[layout_.thread(thread)];
        words[Layout::kPc] = static_cast<Word>(in.read()) + layout_.model.start;
        words[Layout::kOperationsLeft] = static_cast<Word>(in.read()) + kUnlimited;
        const Frame& live = frame(state, thread);
        for (const int word : live.pointers) words[word] = decode_pointer(in.read());
        for (const int word : live.numbers) words[word] = unfold_sign(in.read());
    }
    std::iota(renaming_.threads.begin(), renaming_.threads.end(), 0);
    select_columns(state);
    Word* unknown = &state[layout_.row(0)];
    for (const auto* column : {&members_, &copies_, &lone_copies_}) {
        for (const int offset : *column) unknown[offset] = static_cast<Word>(in.read());
    }
    for (int address = 1; address < rows; ++address) {
        Word* row = &state[layout_.row(address)];
        std::copy(unknown + layout_.first_copy, unknown + layout_.row_size, row + layout_.first_copy);
        read_row(in, row);
    }
    if (memory_ != nullptr) memory_->unpack(in, world);
}

}  // namespace smr::concrete
