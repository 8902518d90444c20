// Hands a program to its reader.
#include "frontend/frontend.h"

#include "frontend/pseudo/reader.h"

namespace smr {

ir::Program compile(const Source& source, const std::set<std::string>& api, const ReaderOptions& options) {
    return pseudo::read(source, api, options);
}

}  // namespace smr
