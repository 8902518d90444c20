// The machine under C11 against RC11 itself: litmus tests with known answers, and every execution of random programs.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <set>
#include <sstream>

#include "tests/explore/fixtures.h"
#include "verifier/explore/exhaustive.h"
#include "verifier/explore/trace/axioms.h"

namespace smr::testing {
namespace {

using ir::Order;

constexpr std::array kOrderWords{"na", "rlx", "acq", "rel", "ar", "sc"};
constexpr std::array kOrderSpellings{"", "relaxed", "acquire", "release", "acq_rel", "seq_cst"};
constexpr int kPlaces = 3;

struct Instruction {
    /// R loads, W stores, X exchanges, C is a CAS and F a fence. r and w are plain accesses to one further place, made
    /// only if the thread's latest load gave `expected`.
    char kind = 'R';
    int place = 0;
    Order order = Order::Relaxed;
    int value = 0;
    int expected = 0;
    Order failure = Order::Relaxed;

    [[nodiscard]] bool loads() const { return kind == 'R' || kind == 'X' || kind == 'C'; }
    [[nodiscard]] bool may_store() const { return kind == 'W' || kind == 'X' || kind == 'C'; }
};
using Litmus = std::vector<std::vector<Instruction>>;
/// What each load gave, thread by thread, and then the last value of each place.
using Values = std::vector<std::int64_t>;

struct Behaviours {
    std::set<Values> outcomes;
    bool races = false;
};

/// Such as "Wx1.rlx F.sc Ry.acq | Xy2.ar".
Litmus parse_litmus(const std::string& text) {
    Litmus litmus(1);
    std::istringstream words(text);
    for (std::string word; words >> word;) {
        if (word == "|") {
            litmus.emplace_back();
            continue;
        }
        const auto order = std::find(kOrderWords.begin(), kOrderWords.end(), word.substr(word.find('.') + 1));
        litmus.back().push_back({word[0], word[0] == 'F' ? 0 : word[1] - 'x',
                                 static_cast<Order>(order - kOrderWords.begin()), word[2] - '0'});
    }
    return litmus;
}

std::string litmus_source(const Litmus& litmus) {
    const auto spelled = [](Order order) {
        return fmt::format("std::memory_order_{}", kOrderSpellings.at(static_cast<int>(order)));
    };
    std::string globals;
    std::string code;
    int loads = 0;
    for (std::size_t thread = 0; thread < litmus.size(); ++thread) {
        code += fmt::format("[[role(r{0}, 1)]] void t{0}() {{\n int r = 0;\n", thread);
        for (const Instruction& i : litmus[thread]) {
            const std::string order = spelled(i.order);
            if (i.kind == 'R') code += fmt::format(" r = P{}.load({});", i.place, order);
            if (i.kind == 'W') code += fmt::format(" P{}.store({}, {});", i.place, i.value, order);
            if (i.kind == 'X') code += fmt::format(" r = P{}.exchange({}, {});", i.place, i.value, order);
            if (i.kind == 'C')
                code += fmt::format(" r = {}; P{}.compare_exchange_strong(r, {}, {}, {});", i.expected, i.place,
                                    i.value, order, spelled(i.failure));
            if (i.kind == 'F') code += fmt::format(" std::atomic_thread_fence({});", order);
            if (i.kind == 'r') code += fmt::format(" if (r == {}) assert(Plain < 2);", i.expected);
            if (i.kind == 'w') code += fmt::format(" if (r == {}) Plain = 1;", i.expected);
            // A local is no event, so what a thread has seen is kept in locals until it ends.
            if (i.loads()) code += fmt::format(" int seen{} = r;", loads++);
            code += "\n";
        }
        for (auto load = loads - std::ranges::count_if(litmus[thread], &Instruction::loads); load < loads; ++load) {
            globals += fmt::format("int Seen{};\n", load);
            code += fmt::format(" Seen{0} = seen{0};\n", load);
        }
        code += "}\n";
    }
    return globals + "std::atomic<int> P0, P1, P2;\nint Plain;\n" + code;
}

class OutcomeCollector : public concrete::Observer {
  public:
    OutcomeCollector(const concrete::Layout& layout, int values) : Observer({}), layout_(layout), values_(values) {}

    bool enters(int /*worker*/, concrete::Record /*state*/, const concrete::World& world) override {
        for (int thread = 0; thread < layout_.threads; ++thread) {
            if (!layout_.is_finished(world.state, thread)) return true;
        }
        Values values;
        for (int i = 0; i < values_; ++i) {
            const std::string name =
                i < values_ - kPlaces ? fmt::format("Seen{}", i) : fmt::format("P{}", i - values_ + kPlaces);
            const std::vector<ir::Variable>& globals = layout_.model.program.globals;
            values.push_back(
                world.state[layout_.globals[std::ranges::find(globals, name, &ir::Variable::name) - globals.begin()]]);
        }
        outcomes.insert(values);
        return true;
    }

    std::set<Values> outcomes;

  private:
    const concrete::Layout& layout_;
    int values_;
};

Behaviours searched_behaviours(const Litmus& litmus, bool partial_order) {
    const Model model = linked({"litmus.cpp", litmus_source(litmus)}, "gc");
    const ExploreOptions options{.bounds = {std::vector<int>(litmus.size(), 1)},
                                 .reductions = {.partial_order = partial_order},
                                 .setting = {MemoryModel::C11}};
    concrete::Analysis analysis = concrete::analyse_for(model, options);
    analysis.relevant.assign(analysis.relevant.size(), true);
    analysis.stops_at_returns = true;
    const Stop stop;
    const concrete::SearchPlan plan = concrete::plan_search(model, options, stop);
    const concrete::Layout layout(model, static_cast<int>(litmus.size()));
    int values = kPlaces;
    for (const auto& thread : litmus) values += static_cast<int>(std::ranges::count_if(thread, &Instruction::loads));
    OutcomeCollector collector(layout, values);
    const concrete::SearchResult found = concrete::Search(model, analysis, plan, &collector).run();
    const std::string verdict = verdict_of(concrete::conclude_search(model, plan, found, stop));
    CHECK(verdict == (found.fault ? "data-race" : "bounded"));
    return {found.fault ? std::set<Values>() : collector.outcomes, found.fault.has_value()};
}

/// Tries each choice of reads-from and of modification order, and keeps those that the axioms accept.
class Enumerator {
  public:
    explicit Enumerator(const Litmus& litmus) {
        for (int thread = 0; thread < std::ssize(litmus); ++thread) {
            for (const Instruction& instruction : litmus[thread]) items_.push_back({instruction, thread});
        }
    }

    Behaviours run() {
        choose_sources(0);
        if (found_.races) found_.outcomes.clear();
        return found_;
    }

  private:
    struct Item : Instruction {
        int thread = 0;
        int source = -1;
    };

    [[nodiscard]] int value_read(const Item& item) const { return item.source < 0 ? 0 : items_[item.source].value; }
    [[nodiscard]] bool stores(const Item& item) const {
        return item.may_store() && (item.kind != 'C' || value_read(item) == item.expected);
    }

    void choose_sources(std::size_t next) {
        if (next == items_.size()) {
            if (sort_items()) choose_orders(0);
            return;
        }
        Item& item = items_[next];
        for (item.source = item.loads() ? static_cast<int>(items_.size()) - 1 : -1; item.source >= 0; --item.source) {
            if (items_[item.source].may_store() && items_[item.source].place == item.place) choose_sources(next + 1);
        }
        choose_sources(next + 1);
    }

    /// Puts each write before its reads. False if there is a cycle, or if a read's write does not happen.
    bool sort_items() {
        run_.clear();
        const auto has_run = [&](int item) { return std::ranges::count(run_, item) > 0; };
        for (std::size_t round = 0; round < items_.size(); ++round) {
            for (int i = 0; i < std::ssize(items_); ++i) {
                const Item& item = items_[i];
                const bool is_next = !has_run(i) && (i == 0 || items_[i - 1].thread != item.thread || has_run(i - 1));
                if (is_next && (item.source < 0 || (has_run(item.source) && stores(items_[item.source]))))
                    run_.push_back(i);
            }
        }
        return run_.size() == items_.size();
    }

    void choose_orders(int place) {
        if (place == kPlaces) return judge();
        std::vector<int>& order = orders_.at(place);
        order.clear();
        for (int i = 0; i < std::ssize(items_); ++i) {
            if (stores(items_[i]) && items_[i].place == place) order.push_back(i);
        }
        const auto is_hopeless = [&] {
            for (std::size_t i = 0; i < order.size(); ++i) {
                const Item& write = items_[order[i]];
                if (write.loads() && write.source != (i == 0 ? -1 : order[i - 1])) return true;
                if (i > 0 && items_[order[i - 1]].thread == write.thread && order[i - 1] > order[i]) return true;
            }
            return false;
        };
        do {
            if (!is_hopeless()) choose_orders(place + 1);
        } while (std::next_permutation(order.begin(), order.end()));
    }

    /// The writes that have run before the item, and that follow this one in the modification order.
    [[nodiscard]] int age(int item, int write) const {
        const std::vector<int>& order = orders_.at(items_[item].place);
        const auto has_run = [&](int other) { return std::ranges::find(run_, other) < std::ranges::find(run_, item); };
        return static_cast<int>(
            std::count_if(write < 0 ? order.begin() : std::ranges::find(order, write) + 1, order.end(), has_run));
    }

    [[nodiscard]] c11::Execution execution() const {
        using Kind = c11::Event::Kind;
        c11::Execution events;
        std::array<int, 4> latest{};
        for (const int i : run_) {
            const Item& item = items_[i];
            if (item.kind == 'F') events.push_back({Kind::Fence, item.thread, 0, item.order});
            if (item.loads()) {
                const Order order = item.kind == 'C' && !stores(item) ? item.failure : item.order;
                events.push_back(
                    {Kind::Read, item.thread, 0, order, 0, item.place, 0, value_read(item), age(i, item.source)});
                latest.at(item.thread) = value_read(item);
            }
            if (stores(item))
                events.push_back(
                    {Kind::Write, item.thread, 0, item.order, 0, item.place, 0, item.value, age(i, i), item.loads()});
            if ((item.kind == 'r' || item.kind == 'w') && latest.at(item.thread) == item.expected) {
                events.push_back(
                    {item.kind == 'r' ? Kind::Read : Kind::Write, item.thread, 0, Order::Plain, 0, kPlaces});
            }
        }
        return events;
    }

    void judge() {
        c11::Execution events = execution();
        const c11::Execution together = events;
        // Until it races, a plain access orders nothing, whichever way it goes.
        for (int e = 0; e < std::ssize(events); ++e) events[e].index = events[e].order == Order::Plain ? e : 0;
        if (c11::Graph(events).broken_axiom() != nullptr) return;
        const c11::Graph graph(together);
        for (int e = 0; e < std::ssize(together); ++e) found_.races = found_.races || graph.rival_of(e);
        Values values;
        for (const Item& item : items_) {
            if (item.loads()) values.push_back(value_read(item));
        }
        for (const std::vector<int>& order : orders_) values.push_back(order.empty() ? 0 : items_[order.back()].value);
        found_.outcomes.insert(values);
    }

    std::vector<Item> items_;
    std::vector<int> run_;
    std::array<std::vector<int>, kPlaces> orders_;
    Behaviours found_;
};

Litmus random_litmus(concrete::Random& random) {
    const auto one_of = [&](std::initializer_list<Order> orders) {
        return orders.begin()[random.below(static_cast<int>(orders.size()))];
    };
    const int seq_cst_share = random.below(4);
    const auto order = [&](std::initializer_list<Order> weak) {
        return random.below(4) < seq_cst_share ? Order::SeqCst : one_of(weak);
    };
    const std::string kinds = std::array{"RRRWWWF", "RRRWWWXCF", "RRWWXCFrw", "RW"}.at(random.below(4));
    const int places = 2 + random.below(4) / 3;
    Litmus litmus(2 + random.below(4) / 2 + random.below(4) / 3);
    std::array<int, kPlaces> written{};
    for (std::vector<Instruction>& thread : litmus) {
        for (int length = litmus.size() == 2 ? 3 + random.below(2)
                                             : 2 + random.below(5 - static_cast<int>(litmus.size()));
             length > 0; --length) {
            Instruction i{kinds[random.below(static_cast<int>(kinds.size()))], random.below(places)};
            if (i.may_store()) i.value = ++written.at(i.place);
            i.expected = random.below(3);
            i.failure = order({Order::Relaxed, Order::Acquire});
            i.order = i.kind == 'R'   ? i.failure
                      : i.kind == 'W' ? order({Order::Relaxed, Order::Release})
                      : i.kind == 'F' ? one_of({Order::Acquire, Order::Release, Order::SeqCst, Order::SeqCst})
                                      : order({Order::Relaxed, Order::Acquire, Order::Release, Order::AcquireRelease});
            thread.push_back(i);
        }
    }
    return litmus;
}

TEST_CASE("the litmus tests have the outcomes that RC11 gives them") {
    struct Shape {
        const char* name;
        const char* code;
        Values outcome;  ///< The loads, and perhaps the last values.
        bool allowed;
    };
    const std::vector<Shape> shapes{
        {"SB", "Wx1.rel Ry.acq | Wy1.rel Rx.acq", {0, 0}, true},
        {"SB+sc", "Wx1.sc Ry.sc | Wy1.sc Rx.sc", {0, 0}, false},
        {"SB+sc+acq", "Wx1.sc Ry.sc | Wy1.sc Rx.acq", {0, 0}, true},
        {"SB+fences", "Wx1.rlx F.sc Ry.rlx | Wy1.rlx F.sc Rx.rlx", {0, 0}, false},
        {"SB+fence+sc", "Wx1.rlx F.sc Ry.rlx | Wy1.sc Rx.sc", {0, 0}, false},
        {"SB+acq_rel fences", "Wx1.rlx F.ar Ry.rlx | Wy1.rlx F.ar Rx.rlx", {0, 0}, true},
        {"SB+an sc access is no fence", "Wx1.rlx Xz1.sc Ry.rlx | Wy1.rlx F.sc Rx.rlx", {0, 0, 0}, true},
        {"SB+rfis", "Wx1.rel Rx.sc Ry.sc | Wy1.rel Ry.sc Rx.sc", {1, 0, 1, 0}, true},
        {"MP", "Wx1.rlx Wy1.rlx | Ry.rlx Rx.rlx", {1, 0}, true},
        {"MP+rel+acq", "Wx1.rlx Wy1.rel | Ry.acq Rx.rlx", {1, 0}, false},
        {"MP+rel", "Wx1.rlx Wy1.rel | Ry.rlx Rx.rlx", {1, 0}, true},
        {"MP+fences", "Wx1.rlx F.rel Wy1.rlx | Ry.rlx F.acq Rx.rlx", {1, 0}, false},
        {"MP+release sequence", "Wx1.rlx Wy1.rel Wy2.rlx | Ry.acq Rx.rlx", {2, 0}, false},
        {"MP+update", "Wx1.rlx Wy1.rel | Xy2.rlx | Ry.acq Rx.rlx", {1, 2, 0}, false},
        {"MP+store", "Wx1.rlx Wy1.rel | Ry.rlx Wy2.rlx | Ry.acq Rx.rlx", {1, 2, 0}, true},
        {"LB", "Rx.rlx Wy1.rlx | Ry.rlx Wx1.rlx", {1, 1}, false},
        {"CoRR", "Wx1.rlx | Rx.rlx Rx.rlx", {1, 0}, false},
        {"CoRR2", "Wx1.rlx | Wx2.rlx | Rx.rlx Rx.rlx | Rx.rlx Rx.rlx", {1, 2, 2, 1}, false},
        {"atomicity", "Xx1.rlx | Xx2.rlx", {0, 0}, false},
        {"2+2W", "Wx1.rel Wy2.rel | Wy1.rel Wx2.rel", {1, 1}, true},
        {"2+2W+sc", "Wx1.sc Wy2.sc | Wy1.sc Wx2.sc", {1, 1}, false},
        {"R", "Wx1.rel Wy1.rel | Wy2.rel Rx.acq", {0, 1, 2}, true},
        {"R+fences", "Wx1.rlx F.sc Wy1.rlx | Wy2.rlx F.sc Rx.rlx", {0, 1, 2}, false},
        {"S", "Wx2.rlx Wy1.rel | Ry.acq Wx1.rlx", {1, 2}, false},
        {"WRC", "Wx1.rlx | Rx.rlx Wy1.rel | Ry.acq Rx.rlx", {1, 1, 0}, false},
        {"RWC+acq+sc", "Wx1.sc | Rx.acq Ry.sc | Wy1.sc Rx.sc", {1, 0, 0}, true},
        {"RWC+fences", "Wx1.rlx | Rx.rlx F.sc Ry.rlx | Wy1.rlx F.sc Rx.rlx", {1, 0, 0}, false},
        {"W+RWC", "Wx1.rlx Wz1.rel | Rz.acq F.sc Ry.rlx | Wy1.rlx F.sc Rx.rlx", {1, 0, 0}, false},
        {"IRIW", "Wx1.rel | Wy1.rel | Rx.acq Ry.acq | Ry.acq Rx.acq", {1, 0, 1, 0}, true},
        {"IRIW+acq+sc", "Wx1.sc | Wy1.sc | Rx.acq Ry.sc | Ry.acq Rx.sc", {1, 0, 1, 0}, true},
        {"IRIW+sc", "Wx1.sc | Wy1.sc | Rx.sc Ry.sc | Ry.sc Rx.sc", {1, 0, 1, 0}, false},
        {"IRIW+fences", "Wx1.rlx | Wy1.rlx | Rx.rlx F.sc Ry.rlx | Ry.rlx F.sc Rx.rlx", {1, 0, 1, 0}, false},
        {"Z6.U", "Wx1.sc Wy1.rel | Xy2.sc Ry.rlx | Wy3.sc Rx.sc", {1, 3, 0}, true},
        {"strongly happens before", "Wx1.sc Wy1.rel | Ry.acq Rz.sc | Wz1.sc Rx.sc", {1, 0, 0}, false},
    };
    for (const Shape& shape : shapes) {
        INFO(std::string(shape.name));
        const Litmus litmus = parse_litmus(shape.code);
        const std::set<Values> outcomes = searched_behaviours(litmus, true).outcomes;
        const auto is_asked = [&](const Values& values) {
            return std::equal(shape.outcome.begin(), shape.outcome.end(), values.begin());
        };
        CHECK(std::ranges::any_of(outcomes, is_asked) == shape.allowed);
        CHECK(outcomes == Enumerator(litmus).run().outcomes);
    }
}

TEST_CASE("random programs have just the outcomes and races of their RC11 executions") {
    const char* asked = std::getenv("SMRCHECK_ROUNDS");
    int racy = 0;
    for (int round = 0; round < (asked != nullptr ? std::atoi(asked) : 200); ++round) {
        concrete::Random random(round);
        const Litmus litmus = random_litmus(random);
        INFO(litmus_source(litmus));
        const Behaviours wanted = Enumerator(litmus).run();
        const Behaviours found = searched_behaviours(litmus, round % 4 != 0);
        REQUIRE(found.races == wanted.races);
        REQUIRE(found.outcomes.size() == wanted.outcomes.size());
        REQUIRE(found.outcomes == wanted.outcomes);
        racy += wanted.races ? 1 : 0;
    }
    CHECK(racy > 0);
}

}  // namespace
}  // namespace smr::testing
