// The choice of a policy.
#include "verifier/explore/machine/memory.h"

#include "verifier/explore/machine/c11_memory.h"
#include "verifier/explore/machine/store_buffers.h"

namespace smr::concrete {

std::shared_ptr<Memory> make_memory(const Layout& layout, const Setting& setting, int capacity) {
    if (setting.memory == MemoryModel::Tso) return std::make_shared<StoreBuffers>(layout, capacity);
    if (setting.memory == MemoryModel::C11) return std::make_shared<C11Memory>(layout, setting.real_time, capacity);
    return nullptr;
}

}  // namespace smr::concrete
