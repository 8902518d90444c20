// A sequential reference: a program whose operations run one at a time, each from its call to its return.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "verifier/explore/machine/machine.h"
#include "verifier/explore/search/packer.h"

namespace smr::properties {

/// The text of "stack", "queue", "set" or "map"; empty for any other name.
std::string_view builtin_reference(std::string_view name);

/// A built-in reference, or else the file at this path. Calls to a scheme do nothing in it. Throws InputError.
Model load_reference(const std::string& name_or_path);

/// Numbers the states of a reference as it meets them. It throws InputError where the reference faults or does not end.
class Reference {
  public:
    /// One way in which an operation can end.
    struct Answer {
        concrete::Word result;
        int state;
        auto operator<=>(const Answer&) const = default;
    };

    /// The model must outlive it.
    explicit Reference(const Model& model);
    Reference(const Reference&) = delete;
    Reference& operator=(const Reference&) = delete;

    std::vector<int> initial_states();
    /// None if the operation cannot run in this state, because it waits or an `assume` fails.
    const std::vector<Answer>& answers(int state, int operation, const std::vector<concrete::Word>& arguments);

  private:
    class Caller : public concrete::Machine {
      public:
        using Machine::Machine;

        int operation = 0;
        std::vector<concrete::Word> arguments;  ///< Those not yet read, last first.
        concrete::Word result = 0;

        int choose(int arms);
        concrete::Word input(ir::Type type);
        void finish(std::optional<concrete::Word> value) { result = value.value_or(0); }
    };

    /// Runs `init` and `init_thread` if the operation is Move::kInit.
    std::vector<Answer> run(const concrete::State& from, int operation, const std::vector<concrete::Word>& arguments);
    [[noreturn]] void fail(int pc, const std::string& what) const;

    const Model& model_;
    concrete::Layout layout_;
    concrete::Analysis analysis_;
    concrete::Packer packer_;
    Caller machine_;
    std::vector<std::string> states_;
    std::map<std::string, int, std::less<>> numbers_;
    std::map<std::tuple<int, int, std::vector<concrete::Word>>, std::vector<Answer>> answers_;
};

}  // namespace smr::properties
