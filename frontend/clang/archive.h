// The bytes in which a Module passes from one process to the next. Both come from one build, so there is no version.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace smr::compiled {

class ArchiveWriter {
  public:
    void operator()(auto&... values) { (put(values), ...); }
    [[nodiscard]] const std::string& bytes() const { return bytes_; }

  private:
    template <class T>
    void put(T& value) {
        if constexpr (std::is_scalar_v<T>) {
            bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
        } else if constexpr (requires { value.fields(*this); }) {
            value.fields(*this);
        } else {
            auto size = static_cast<std::uint32_t>(value.size());
            put(size);
            for (auto& element : value) put(element);
        }
    }

    std::string bytes_;
};

/// Throws std::runtime_error if the bytes end early.
class ArchiveReader {
  public:
    explicit ArchiveReader(std::string_view bytes) : rest_(bytes) {}
    void operator()(auto&... values) { (get(values), ...); }

  private:
    void require(std::size_t bytes) const {
        if (rest_.size() < bytes) throw std::runtime_error("the module from smrcheck-llvm is cut short");
    }

    template <class T>
    void get(T& value) {
        if constexpr (std::is_scalar_v<T>) {
            require(sizeof value);
            std::memcpy(&value, rest_.data(), sizeof value);
            rest_.remove_prefix(sizeof value);
        } else if constexpr (requires { value.fields(*this); }) {
            value.fields(*this);
        } else {
            std::uint32_t size = 0;
            get(size);
            require(size);
            value.resize(size);
            for (auto& element : value) get(element);
        }
    }

    std::string_view rest_;
};

}  // namespace smr::compiled
