// The transitions of a program, labelled with what the properties speak of: who moves, calls, returns or waits.
#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/explore/explore.h"
#include "verifier/explore/machine/store_buffers.h"
#include "verifier/explore/search/packer.h"

namespace smr::properties {

using concrete::Word;

/// What each search is given.
struct Search {
    const Model& model;
    ExploreOptions options;
    int buffer;  ///< The capacity of each store buffer; 0 for sequential consistency.
    const Stop& stop;
};

/// A whole state.
struct World {
    concrete::State state;
    std::vector<concrete::Buffer> buffers;
};

struct Transition {
    enum class Kind : std::uint8_t {
        Steps,  ///< One or more steps of the thread, within one operation.
        Wait,   ///< The thread is blocked. That changes nothing, as if it spun.
        Flush,
        Other,  ///< `init`, or a free by the scheme.
    };

    Kind kind = Kind::Other;
    int thread = 0;
    concrete::Outcome outcome = concrete::Outcome::Done;
    std::optional<int> called;  ///< The operation that it starts.
    std::vector<Word> arguments;
    bool returned = false;  ///< It ends an operation, or `init_thread`.
    Word result = 0;
    bool spurious = false;  ///< A weak CAS failed in it for no reason.
};

struct Calculation {
    ir::Op op;
    Word a;
    Word b;
};

/// A machine that writes down what its steps do.
template <class Base>
class Observed : public Base {
  public:
    using Base::apply;
    using Base::Base;

    Transition seen;
    std::vector<Calculation>* tape = nullptr;  ///< If set, it gets each operation on two values.

    int choose(int arms) {
        const int arm = Base::choose(arms);
        if (this->pc() == this->model.idle) seen.called = arm;
        if (arm != 0 && std::get<ir::Choose>(this->model.code[this->pc()].action).spurious) seen.spurious = true;
        return arm;
    }
    Word input(ir::Type type) {
        const Word value = Base::input(type);
        if (seen.called && seen.arguments.size() < this->model.program.operations[*seen.called].parameters.size()) {
            seen.arguments.push_back(value);
        }
        return value;
    }
    Word apply(ir::Op op, Word a, Word b) {
        if (tape != nullptr) tape->push_back({op, a, b});
        return Base::apply(op, a, b);
    }
    void finish(std::optional<Word> result) {
        seen.returned = true;
        seen.result = result.value_or(0);
    }
};

class System {
  public:
    /// Steps are strung together as far as `analysis.mobility` allows, but never across a return.
    System(const Search& search, concrete::Analysis analysis);
    System(const System&) = delete;
    System& operator=(const System&) = delete;

    /// Sets the state that transitions start from. No bytes stand for the state before `init`.
    void load(std::string_view bytes);
    void load(World world);
    [[nodiscard]] const World& source() const { return source_; }

    /// Visits each transition that is not refused, always in the same order, with the machine in the state after it.
    void expand(absl::FunctionRef<void(const Transition&)> visit);
    /// Those in which one thread takes steps or waits.
    void expand_thread(int thread, absl::FunctionRef<void(const Transition&)> visit);

    /// The machine's state as bytes, which are valid until the next call.
    std::string_view pack() { return pack(machine.state, machine.buffers); }
    std::string_view pack(const concrete::State& state, const std::vector<concrete::Buffer>& buffers);
    [[nodiscard]] const concrete::Renaming& renaming() const { return packer_.renaming(); }

    const concrete::Layout layout;
    Observed<concrete::BufferedMachine> machine;

  private:
    void begin(Transition::Kind kind, int thread);
    void expand_scheme(absl::FunctionRef<void(const Transition&)> visit);
    concrete::Outcome run(int thread);
    concrete::Outcome step(int thread);
    concrete::Mobility mobility(int thread);
    [[nodiscard]] bool is_private(Word pointer, int thread) const;

    concrete::Analysis analysis_;
    concrete::Packer packer_;
    std::vector<int> operations_;
    World source_;
    bool before_init_ = true;
    std::vector<int> passed_;
    std::vector<std::vector<Word>> roots_;
    std::string bytes_;
};

}  // namespace smr::properties
