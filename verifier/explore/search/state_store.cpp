// Records lie back to back in blocks that never move.
#include "verifier/explore/search/state_store.h"

#include <algorithm>

namespace smr::concrete {
namespace {

constexpr std::size_t kSmallestBlock = 1024;
constexpr std::size_t kMostBlockDoublings = 6;

}  // namespace

Record Record::write(char* space, Record parent, std::string_view bytes) {
    const auto size = static_cast<std::uint32_t>(bytes.size());
    std::memcpy(space, &parent.data_, sizeof parent.data_);
    std::memcpy(space + sizeof parent.data_, &size, sizeof size);
    std::copy(bytes.begin(), bytes.end(), space + kHeader);
    return Record(space);
}

char* StateStore::reserve(Shard& shard, std::size_t size) {
    if (shard.blocks.empty() || shard.used + size > shard.blocks.back().size()) {
        shard.blocks.emplace_back(std::max(size, kSmallestBlock << std::min(shard.blocks.size(), kMostBlockDoublings)));
        shard.used = 0;
        memory_ += std::ssize(shard.blocks.back());
    }
    shard.used += size;
    return shard.blocks.back().data() + shard.used - size;
}

std::pair<Record, bool> StateStore::insert(std::string_view bytes, Record parent) {
    const Key key{bytes, absl::Hash<std::string_view>()(bytes)};
    // The table goes by the low bits of the hash, so the shard goes by high ones.
    Shard& shard = shards_[(key.hash >> (8 * sizeof key.hash - 8)) % shards_.size()];
    const std::lock_guard lock(shard.mutex);
    const std::size_t capacity = shard.records.capacity();
    bool is_new = false;
    const Record record = *shard.records.lazy_emplace(key, [&](const auto& construct) {
        const std::size_t size = Record::kHeader + bytes.size() + (has_numbers_ ? sizeof(int) : 0);
        const Record added = Record::write(reserve(shard, size), parent, bytes);
        if (has_numbers_) added.set_number(-1);
        construct(added);
        is_new = true;
    });
    if (const std::size_t grown = shard.records.capacity() - capacity; grown != 0) {
        memory_ += static_cast<std::int64_t>(grown * (sizeof(Record) + 1));
    }
    return {record, is_new};
}

}  // namespace smr::concrete
