// Follows the renamings, and writes garbage into the move that allocated it.
#include "verifier/explore/search/schedule_builder.h"

#include <numeric>

namespace smr::concrete {

ScheduleBuilder::ScheduleBuilder(int threads, Setting setting) : schedule_{threads, {}, setting}, threads_(threads) {
    std::iota(threads_.begin(), threads_.end(), 0);
}

int ScheduleBuilder::real_thread(Word thread) const { return thread < 0 ? static_cast<int>(thread) : threads_[thread]; }

int ScheduleBuilder::real_address(Word address) {
    if (address == 0) return 0;
    int& real = addresses_[address];
    if (real == 0) real = ++addresses_used_;
    return real;
}

Word ScheduleBuilder::real_value(const Decision& decision) {
    switch (decision.kind) {
        case Decision::Kind::Address: return real_address(decision.value);
        case Decision::Kind::Pointer:
            return pointer_to(real_address(address_of(decision.value))) + (decision.value & 1);
        case Decision::Kind::Freer: return real_thread(decision.value);
        default: return decision.value;
    }
}

void ScheduleBuilder::add(const Log& log) {
    std::vector<Move>& moves = schedule_.moves;
    for (std::size_t i = 0; i < log.size(); ++i) {
        const Decision& decision = log[i];
        if (decision.kind == Decision::Kind::Mover) {
            moves.push_back({real_thread(decision.value), {}});
        } else if (decision.kind == Decision::Kind::Flusher) {
            moves.push_back({real_thread(decision.value), {}, true});
        } else if (decision.kind == Decision::Kind::Deferred) {
            garbage_[{real_address(decision.value), decision.offset}] = {moves.size() - 1, moves.back().choices.size()};
            moves.back().choices.push_back(0);
        } else if (decision.kind == Decision::Kind::Settles) {
            const auto [move, choice] = garbage_.at({real_address(decision.value), decision.offset});
            moves[move].choices[choice] = real_value(log[++i]);
        } else {
            moves.back().choices.push_back(real_value(decision));
        }
    }
}

void ScheduleBuilder::rename(const Renaming& renaming) {
    const std::vector<int> threads = threads_;
    for (std::size_t i = 0; i < threads.size(); ++i) threads_[i] = threads[renaming.threads[i]];
    std::map<Word, int> addresses;
    for (const auto& [old, real] : addresses_) {
        if (renaming.addresses[old] != 0) addresses[renaming.addresses[old]] = real;
    }
    addresses_ = std::move(addresses);
}

}  // namespace smr::concrete
