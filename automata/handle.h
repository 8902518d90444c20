// An object of the scheme's that calls name, such as a domain or a hazard object.
#pragma once

#include <string>

namespace smr {

struct Handle {
    std::string suffix;       ///< What it adds to the name of a call. Empty for the default handle.
    bool per_thread = false;  ///< Each thread has one of its own.
    bool retires = true;      ///< Some retire names it.
};

}  // namespace smr
