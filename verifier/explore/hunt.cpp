// Exhaustive searches find every shallow fault and give bounds to report; random walks find the deep ones. Their
// shares of work are counted in instructions, so the outcome does not depend on timing.
#include "verifier/explore/hunt.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "verifier/explore/search/ladder.h"
#include "verifier/explore/search/relevance.h"
#include "verifier/explore/search/search.h"
#include "verifier/explore/search/walker.h"
#include "verifier/explore/trace/replay.h"

namespace smr {
namespace {

constexpr std::int64_t kHuntMemory = std::int64_t{256} << 20;
/// After this much, the walks get half as much work as the exhaustive searches, since most of what they find is early.
constexpr std::int64_t kWorkAsEquals = 3'000'000;
constexpr std::int64_t kWalkingSlice = 10000;
constexpr int kSlicesBetweenReports = 64;
/// The steps of the first episodes of walking. Each round of episodes is twice as long as the last, up to a limit.
constexpr std::int64_t kFirstEpisode = 8000;
constexpr int kMostEpisodeDoublings = 9;

/// What the walks of one episode have to work with. Small worlds make coincidences likely, and large ones make long
/// structures and high counts possible.
struct World {
    int threads;
    int keys;
    int spare_addresses;
    concrete::Detail detail;
};
constexpr std::array<World, 10> kWorlds{{{2, 3, 5, {1, true}},
                                         {2, 2, 3, {8, false}},
                                         {3, 2, 5, {2, true}},
                                         {2, 4, 8, {12, true}},
                                         {3, 2, 4, {3, false}},
                                         {3, 3, 7, {1, true}},
                                         {2, 2, 40, {2000, true}},
                                         {4, 2, 6, {2, true}},
                                         {2, 8, 16, {0, true}},
                                         {6, 3, 8, {8, true}}}};

bool inputs_matter(const Model& model, const concrete::Analysis& analysis) {
    return std::any_of(model.code.begin(), model.code.end(), [&](const ir::Instruction& instruction) {
        const auto* input = std::get_if<ir::Input>(&instruction.action);
        if (input == nullptr || !analysis.relevant[input->target]) return false;
        const ir::Kind kind = model.program.locals[input->target].type.kind;
        return kind == ir::Kind::Data || kind == ir::Kind::Int;
    });
}

std::vector<std::int64_t> some_of(std::vector<std::int64_t> values, int count, concrete::Random& random) {
    while (std::ssize(values) > count) values.erase(values.begin() + random.below(static_cast<int>(values.size())));
    return values;
}

class Hunt {
  public:
    Hunt(const Model& model, const HuntOptions& options, const Stop& stop)
        : model_(model),
          options_(options),
          stop_(stop),
          analysis_(concrete::analyse(model, {}, options.setting)),
          ladder_(inputs_matter(model, analysis_)),
          random_(options.seed),
          reached_(model.code.size()) {}

    HuntResult run() {
        while (goes_on()) {
            if (const std::optional<concrete::Rung> rung = ladder_.next()) {
                climb(*rung);
            } else {
                walk_until(walking_work_ + kWalkingSlice);
            }
        }
        end_episode();
        result_.searched = ladder_.finished();
        result_.unreached = concrete::unreached_lines(model_, reached_);
        result_.reached = reached_;
        return std::move(result_);
    }

  private:
    [[nodiscard]] bool goes_on() const {
        const bool tired = options_.effort > 0 && searching_work_ + walking_work_ >= options_.effort;
        return !result_.violation && !stop_.raised() && !tired;
    }

    void note_reached(const std::vector<std::uint8_t>& reached) {
        for (std::size_t pc = 0; pc < reached.size(); ++pc) reached_[pc] |= reached[pc];
    }

    void climb(const concrete::Rung& rung) {
        const std::int64_t earlier = searching_work_;
        const auto proceed = [&](std::int64_t /*states*/, std::int64_t work) {
            searching_work_ = earlier + work;
            walk_until(std::min(searching_work_, (searching_work_ + kWorkAsEquals) / 2));
            return goes_on() && work < rung.allowance();
        };
        const concrete::SearchPlan plan{concrete::threads_for(model_, rung.bounds.operations),
                                        input_values(model_, rung.bounds.keys), 1, kHuntMemory, proceed};
        const concrete::SearchResult found = concrete::Search(model_, analysis_, plan).run();
        if (found.beyond_limit) result_.beyond_limit = model_.code[*found.beyond_limit].position;
        searching_work_ = earlier + found.work;
        result_.states += found.states;
        note_reached(found.reached);
        if (found.fault && !result_.violation) result_.violation = confirm(model_, *found.fault, stop_);
        result_.filled = result_.filled || (found.complete() && found.filled);
        if (found.complete()) ladder_.finish(rung.bounds, found.work);
        if (found.interrupted && found.shortfall.empty()) ladder_.postpone(rung);
    }

    void end_episode() {
        if (!walker_) return;
        result_.random_steps += walker_->steps();
        note_reached(walker_->machine().reached);
        walker_.reset();
    }

    void begin_episode() {
        end_episode();
        const World& world = kWorlds[episodes_ % kWorlds.size()];
        const int round = static_cast<int>(episodes_++ / kWorlds.size());
        episode_steps_ = kFirstEpisode << std::min(round, kMostEpisodeDoublings);
        InputValues values = input_values(model_, world.keys);
        if (random_.below(2) == 0) {
            const InputValues wide = wide_input_values(model_, world.keys);
            const int count = random_.below(2) == 0 ? world.keys + 1 : kMaxKeys * kMaxKeys;
            values = {some_of(wide.keys, count, random_), some_of(wide.integers, count, random_)};
        }
        walker_ = std::make_unique<concrete::Walker>(
            model_, analysis_,
            concrete::WalkPlan{world.threads, std::move(values), world.spare_addresses, world.detail, random_.next()});
    }

    void walk_until(std::int64_t work) {
        while (walking_work_ < work && goes_on()) {
            if (!walker_ || walker_->steps() > episode_steps_ || walker_->dry_steps() > episode_steps_ / 2)
                begin_episode();
            const std::int64_t before = walker_->machine().work;
            const std::optional<Schedule> fault = walker_->walk();
            walking_work_ += walker_->machine().work - before;
            if (fault) result_.violation = confirm(model_, *fault, stop_);
        }
        if (options_.pause) options_.pause(searching_work_ + walking_work_);
        if (options_.progress && ++slices_ % kSlicesBetweenReports == 0) {
            options_.progress(fmt::format("{} states and {} random steps without a fault", result_.states,
                                          result_.random_steps + (walker_ ? walker_->steps() : 0)));
        }
    }

    const Model& model_;
    const HuntOptions& options_;
    const Stop& stop_;
    const concrete::Analysis analysis_;
    concrete::Ladder ladder_;
    concrete::Random random_;
    std::vector<std::uint8_t> reached_;
    std::unique_ptr<concrete::Walker> walker_;
    std::size_t episodes_ = 0;
    std::int64_t episode_steps_ = 0;
    std::int64_t searching_work_ = 0;
    std::int64_t walking_work_ = 0;
    std::int64_t slices_ = 0;
    HuntResult result_;
};

}  // namespace

HuntResult hunt(const Model& model, const HuntOptions& options, const Stop& stop) {
    return Hunt(model, options, stop).run();
}

}  // namespace smr
