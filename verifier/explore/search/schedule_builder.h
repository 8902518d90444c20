// Turns the logs of a search, whose states are renamed after each step, into the Schedule of one real run.
#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "verifier/explore/machine/chooser.h"
#include "verifier/explore/machine/world.h"
#include "verifier/semantics/schedule.h"

namespace smr::concrete {

class ScheduleBuilder {
  public:
    ScheduleBuilder(int threads, Setting setting);

    /// Appends moves. An address that the current state did not know gets a number that the run has never used.
    void add(const Log& log);
    /// The moves that follow start from the renamed state.
    void rename(const Renaming& renaming);

    [[nodiscard]] const Schedule& schedule() const { return schedule_; }

  private:
    [[nodiscard]] int real_thread(Word thread) const;
    int real_address(Word address);
    Word real_value(const Decision& decision);

    Schedule schedule_;
    std::vector<int> threads_;
    std::map<Word, int> addresses_;
    int addresses_used_ = 0;
    /// For a real address and a word of it, the move and the choice that hold its garbage.
    std::map<std::pair<int, int>, std::pair<std::size_t, std::size_t>> garbage_;
};

}  // namespace smr::concrete
