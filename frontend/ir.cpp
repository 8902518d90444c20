// The names of faults, which are part of the JSON format, and the parts of a program.
#include "frontend/ir.h"

namespace smr::ir {
namespace {

template <class Whole>
auto procedures_of(Whole& program) {
    std::vector all{&program.init, &program.init_thread};
    for (auto& operation : program.operations) all.push_back(&operation);
    for (auto& callback : program.callbacks) all.push_back(&callback);
    if (program.exit_thread) all.push_back(&*program.exit_thread);
    if (program.teardown) all.push_back(&*program.teardown);
    return all;
}

}  // namespace

std::vector<Procedure*> procedures(Program& program) { return procedures_of(program); }
std::vector<const Procedure*> procedures(const Program& program) { return procedures_of(program); }

const char* fault_name(Fault fault) {
    switch (fault) {
        case Fault::UseAfterFree: return "use-after-free";
        case Fault::NullDereference: return "null-dereference";
        case Fault::MarkedDereference: return "marked-dereference";
        case Fault::OutOfBounds: return "out-of-bounds";
        case Fault::DoubleRetire: return "double-retire";
        case Fault::InvalidRetire: return "invalid-retire";
        case Fault::DoubleFree: return "double-free";
        case Fault::Protocol: return "protocol";
        case Fault::Assertion: return "assertion";
        case Fault::ForbiddenFree: return "forbidden-free";
        case Fault::FreeWithoutRetire: return "free-without-retire";
        case Fault::EarlyReturn: return "early-return";
        case Fault::InvalidFree: return "invalid-free";
        case Fault::DataRace: return "data-race";
        case Fault::Leak: return "leak";
        case Fault::BeyondLimit: return "beyond-limit";
    }
    return "unknown";
}

}  // namespace smr::ir
