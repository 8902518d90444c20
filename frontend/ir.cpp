// The names of faults, which are part of the JSON format.
#include "frontend/ir.h"

namespace smr::ir {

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
