// The set of visited states, which several workers fill at once.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <string_view>
#include <utility>
#include <vector>

namespace smr::concrete {

/// A stored state: the one that it was first reached from, its size, and its bytes, without padding. A store may
/// keep a number after them.
class Record {
  public:
    static constexpr std::size_t kHeader = sizeof(const char*) + sizeof(std::uint32_t);

    /// No state. It stands for the one before `init`.
    Record() = default;
    explicit Record(char* data) : data_(data) {}
    static Record write(char* space, Record parent, std::string_view bytes);

    explicit operator bool() const { return data_ != nullptr; }
    [[nodiscard]] Record parent() const {
        char* parent = nullptr;
        std::memcpy(&parent, data_, sizeof parent);
        return Record(parent);
    }
    [[nodiscard]] std::string_view bytes() const {
        std::uint32_t size = 0;
        std::memcpy(&size, data_ + sizeof data_, sizeof size);
        return {data_ + kHeader, size};
    }
    /// Only in a store with numbers. It starts as -1.
    [[nodiscard]] int number() const {
        int number = 0;
        std::memcpy(&number, bytes().end(), sizeof number);
        return number;
    }
    void set_number(int number) const { std::memcpy(data_ + kHeader + bytes().size(), &number, sizeof number); }

  private:
    char* data_ = nullptr;
};

class StateStore {
  public:
    explicit StateStore(bool has_numbers) : has_numbers_(has_numbers) {}

    /// The state's record, and whether it is new.
    std::pair<Record, bool> insert(std::string_view bytes, Record parent);

    /// Roughly the bytes in use.
    [[nodiscard]] std::int64_t memory() const { return memory_.load(std::memory_order_relaxed); }

  private:
    struct Key {
        std::string_view bytes;
        std::size_t hash;
    };
    struct Hash {
        using is_transparent = void;
        std::size_t operator()(const Key& key) const { return key.hash; }
        std::size_t operator()(Record record) const { return absl::Hash<std::string_view>()(record.bytes()); }
    };
    struct Equal {
        using is_transparent = void;
        bool operator()(Record a, const Key& b) const { return a.bytes() == b.bytes; }
        bool operator()(Record a, Record b) const { return a.bytes() == b.bytes(); }
    };
    /// Workers seldom want the same shard, and a shard that grows needs little room to do so.
    struct alignas(64) Shard {
        std::mutex mutex;
        absl::flat_hash_set<Record, Hash, Equal> records;
        std::vector<std::vector<char>> blocks;
        std::size_t used = 0;
    };

    char* reserve(Shard& shard, std::size_t size);

    std::array<Shard, 64> shards_;
    std::atomic<std::int64_t> memory_ = 0;
    bool has_numbers_;
};

}  // namespace smr::concrete
