// Evaluates a fixed list of terms on many worlds. Sampling spends its time here, so instructions of one kind run in one
// tight loop, and what depends on the lane variable is computed for a group of addresses at once.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "verifier/smt/term.h"
#include "verifier/smt/world.h"

// A function with this mark is compiled twice, and the loader picks the version that the processor can run. That
// happens before ThreadSanitizer is ready.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define SMR_WIDE_VECTORS __attribute__((target_clones("avx2", "default"), flatten))
#else
#define SMR_WIDE_VECTORS
#endif

namespace smr::smt {

using Lanes = Word __attribute__((vector_size(sizeof(Word) * kLanes), aligned(sizeof(Word))));

class Evaluator {
  public:
    /// The caller gives the values of `inputs`, which are variables or constants. Other variables are 0.
    Evaluator(const Terms& terms, const Layout& layout, std::span<const Term> outputs, std::span<const Term> inputs,
              std::optional<Term> lane = std::nullopt);

    void set(std::size_t input, Word value) { words_[input] = value; }
    /// Computes what does not depend on the lane variable.
    void run(const World& world);
    /// After `run`: computes the rest, for the addresses from `first` on.
    void run_lanes(const World& world, int first);

    [[nodiscard]] bool varies(std::size_t output) const { return outputs_[output].varies; }
    [[nodiscard]] Word word(std::size_t output) const { return words_[outputs_[output].slot]; }
    [[nodiscard]] const Lanes& lanes(std::size_t output) const { return lanes_[outputs_[output].slot].value; }
    [[nodiscard]] Word at(std::size_t output, int lane) const {
        return varies(output) ? lanes(output)[lane] : word(output);
    }

    // clang-format off
    enum class Code : std::uint8_t {
        Spread, Read, Scale, Clamp, Table, Not, And, Or, Ite, Equal, Less, Add, Subtract, Multiply, Divide, Remainder
    };
    // clang-format on
    struct Instruction {
        int target = 0;
        int a = 0;
        int b = 0;
        int c = 0;  ///< A third register, or a number.
    };
    struct Batch {
        Code code;
        std::vector<Instruction> instructions;
    };
    struct Register {
        int slot = 0;
        bool varies = false;
        int depth = 0;
    };

  private:
    class Compiler;
    struct LaneRegister {
        Lanes value;
    };

    std::vector<Batch> word_code_;
    std::vector<Batch> lane_code_;
    std::vector<Word> words_;
    std::vector<LaneRegister> lanes_;
    std::vector<Word> tables_;
    std::vector<Register> outputs_;
};

}  // namespace smr::smt
