// A view is only ever hashed. A collision costs a starting point, and nothing else.
#include "verifier/explore/search/views.h"

#include <algorithm>
#include <utility>

#include "verifier/explore/machine/chooser.h"
#include "verifier/explore/machine/reachability.h"

namespace smr::concrete {

Viewer::Viewer(const Layout& layout, const Analysis& analysis, Detail detail)
    : layout_(layout),
      detail_(detail),
      global_numbers_(relevant_numbers(layout, analysis, ir::Storage::Global)),
      field_numbers_(relevant_numbers(layout, analysis, ir::Storage::Field)) {}

void Viewer::see(Word word) { hash_ = mix(hash_, word); }

void Viewer::see_number(Word number) {
    see(std::clamp(number, -detail_.ceiling, detail_.ceiling));
    for (const int word : frame_->numbers) {
        const Word own = (*state_)[layout_.thread(thread_) + word];
        see((number > own ? 1 : 0) - (number < own ? 1 : 0));
    }
}

void Viewer::see_pointer(Word pointer) {
    if (pointer == kUnread || address_of(pointer) == 0) {
        see(pointer);
        return;
    }
    const int address = address_of(pointer);
    const auto known = std::find(met_.begin(), met_.end(), address);
    see(2 * (known - met_.begin() + 1) + (pointer & 1));
    if (known != met_.end()) return;
    met_.push_back(address);
    const Word* row = &(*state_)[layout_.row(address)];
    see(row[Layout::kStatus]);
    for (const int set : frame_->sets) see(row[layout_.membership(thread_, set)]);
    Word others = 0;
    for (int watcher = 0; watcher < std::ssize(layout_.watchers); ++watcher) {
        const Word copy = row[layout_.first_copy + watcher];
        if (layout_.watchers[watcher].thread == thread_) {
            see(copy);
        } else {
            others = std::max(others, copy);
        }
    }
    // An implementation answers for what the other threads hold. A structure can rely only on its own thread.
    if (layout_.model.subject != Subject::Structure) see(others);
}

void Viewer::see_fields(int address) {
    const Word* row = &(*state_)[layout_.row(address)];
    for (const int field : layout_.field_pointers) see_pointer(row[field]);
    for (const int field : field_numbers_) see_number(row[field]);
}

std::uint64_t Viewer::view(const State& state, int thread, const Frame& frame) {
    state_ = &state;
    thread_ = thread;
    frame_ = &frame;
    met_.clear();
    hash_ = 0;
    const Word* words = &state[layout_.thread(thread)];
    see(words[Layout::kPc]);
    for (const int word : frame.numbers) see_number(words[word]);
    for (const int global : global_numbers_) see_number(state[global]);
    for (const int word : frame.pointers) see_pointer(words[word]);
    for (const int global : layout_.global_pointers) see_pointer(state[global]);
    for (std::size_t i = 0, roots = detail_.fields ? met_.size() : 0; i < roots; ++i) see_fields(met_[i]);
    std::uint64_t members = 0;
    for (const int set : frame.sets) {
        // Only which kinds of member there are, since their order and number are accidents.
        for (int address = layout_.rows(state) - 1; address > 0; --address) {
            if (state[layout_.row(address) + layout_.membership(thread, set)] == 0) continue;
            const std::uint64_t outer = std::exchange(hash_, set);
            const std::size_t known = met_.size();
            see_pointer(pointer_to(address));
            met_.resize(known);
            members |= std::uint64_t{1} << (std::exchange(hash_, outer) % 64);
        }
    }
    see(static_cast<Word>(members));
    // Between operations, a fuller structure is news.
    if (words[Layout::kPc] == layout_.model.idle) {
        const std::vector<bool> reachable = reachable_addresses(layout_, state);
        see(std::count(reachable.begin(), reachable.end(), true));
    }
    return hash_;
}

}  // namespace smr::concrete
