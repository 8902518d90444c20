// Runs the transition system on small worlds. It evaluates the very terms that the solver gets, ghost state included.
#pragma once

#include <optional>
#include <vector>

#include "verifier/prove/sample/random.h"
#include "verifier/prove/system/system.h"
#include "verifier/semantics/schedule.h"
#include "verifier/smt/evaluator.h"

namespace smr::prover {

using smt::Word;
using smt::World;

/// A set of functions. Two may share a bit, which costs no more than some needless work.
using FunctionMask = std::uint64_t;
constexpr FunctionMask mask_of(std::int64_t function) { return FunctionMask{1} << (function % 64); }

struct Taken {
    int transition = 0;
    FunctionMask changed = 0;
    FunctionMask shared = 0;  ///< What changed of that which is not the mover's alone.
};

class Simulator {
  public:
    /// Real threads are numbered from 1 to `threads`.
    Simulator(System& system, int addresses, int threads);

    [[nodiscard]] const smt::Layout& layout() const { return layout_; }
    [[nodiscard]] int location(const World& world, int thread) const {
        return world[layout_[system_.signature.location].offset + thread];
    }
    [[nodiscard]] bool is_retired(const World& world, int address) const {
        return world[layout_[system_.signature.retired].offset + address] != 0;
    }

    // Each takes one enabled transition at random, a faulty one if it can, and a faulty one leaves the world as it is.
    std::optional<Taken> start(World& world, Random& random) { return take(menus_[init_menu_], world, 0, random); }
    /// A thread between operations mostly starts the `favourite`, if there is one.
    std::optional<Taken> step(World& world, int thread, Random& random, int favourite = -1) {
        favourite_ = favourite;
        return take(menus_[location(world, thread)], world, thread, random);
    }
    std::optional<Taken> collect(World& world, int address, Random& random) {
        return take(menus_[init_menu_ + 1], world, 0, random, address);
    }

    /// From now on threads start only the operations of this component, or all for -1.
    void keep_to(int component, std::span<const int> component_of_operation) {
        component_ = component;
        component_of_operation_ = component_of_operation;
    }

    /// Takes the next of three ways with the choices within operations: mostly the first arm, mostly another, or any. A
    /// program that may start over at each step would otherwise never get far.
    void change_leaning() { leaning_ = system_.model.subject == Subject::Structure ? (leaning_ + 2) % 3 - 1 : -1; }
    void prefer_new_keys(bool prefer) { prefers_new_keys_ = prefer; }
    /// The choices of the transition that was taken last, as a Move has them.
    void append_choices(const Taken& taken, std::vector<Word>& choices) const;

  private:
    /// A formula, for all or some values of `u`, `w` and `n`.
    struct Quantified {
        smt::Evaluator formula;
        int first_threads;
        int second_threads;
    };
    /// Writes that range over the same parameters.
    struct Writes {
        struct Write {
            int function;
            int first_output;  ///< The value, and then the arguments.
        };
        smt::Evaluator values;
        std::vector<Write> writes;
        std::vector<std::pair<Word, Word>> ranges;  ///< Of the parameters, but for the one in the lanes.
        bool has_lanes;
    };
    struct Option {
        int transition;
        int operation;
        std::optional<Quantified> witness;
        std::optional<Quantified> universal;
        std::vector<Writes> effects;
        std::vector<int> dying;  ///< The functions of the scalar locals that are dead afterwards.
    };
    /// The transitions that leave one location.
    struct Menu {
        std::vector<Term> inputs;  ///< `self`, and then the variables of the choices.
        std::vector<Choice::Kind> kinds;
        std::vector<Option> options;
        std::optional<smt::Evaluator> guards;
    };
    struct Pending {
        int cell;
        Word value;
        int function;
        bool shared;
    };

    void compile(Menu& menu);
    Quantified quantify(const Menu& menu, Term formula);
    std::vector<Writes> compile_effects(const Menu& menu, const Transition& transition);
    Word draw(Choice::Kind kind, const World& world, int thread, Random& random) const;
    [[nodiscard]] int weight_of(const Option& option, bool starts) const;
    void load(smt::Evaluator& evaluator) const;
    bool somewhere(Quantified& quantified, const World& world, Word wanted) const;
    void gather(Writes& group, const World& world, std::size_t parameter);
    std::optional<Taken> take(Menu& menu, World& world, int thread, Random& random, int address = 0);

    System& system_;
    smt::Layout layout_;
    std::vector<Menu> menus_;
    int init_menu_;
    std::vector<Word> numbers_;
    Word key_stride_;
    std::vector<int> key_fields_;
    int favourite_ = -1;
    int leaning_ = -1;
    bool prefers_new_keys_ = false;
    int component_ = -1;
    std::span<const int> component_of_operation_;
    std::vector<int> sets_;
    const Menu* last_menu_ = nullptr;
    std::vector<Word> values_;
    std::vector<Pending> pending_;
};

}  // namespace smr::prover
