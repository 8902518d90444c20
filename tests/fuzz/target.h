// What the fuzz targets share: any input may be refused with an InputError, and nothing else may go wrong.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "frontend/source.h"

namespace smr::fuzz {

/// Each target defines this.
void consume(const Source& source);

}  // namespace smr::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one file.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        smr::fuzz::consume(smr::decode_source("input", {reinterpret_cast<const char*>(data), size}));
    } catch (const smr::InputError&) {
        return 0;
    }
    return 0;
}
