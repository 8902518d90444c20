// A code for sequences of small numbers. Nearly every word of a state fits into half a byte.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace smr::concrete {

/// The nibbles below this stand for themselves. Each higher one carries two bits, and says that more follow.
constexpr unsigned kPlainNibbles = 12;

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
constexpr std::uint64_t fold_sign(std::int64_t n) {
    return (static_cast<std::uint64_t>(n) << 1U) ^ (n < 0 ? ~std::uint64_t{0} : 0);
}
constexpr std::int64_t unfold_sign(std::uint64_t n) { return static_cast<std::int64_t>((n >> 1U) ^ (0 - (n & 1U))); }

class NibbleWriter {
  public:
    /// The most bytes that one number takes.
    static constexpr std::size_t kLongest = 17;

    /// The buffer must have room for all that is written, and for 8 bytes more.
    explicit NibbleWriter(char* buffer) : first_(buffer), next_(buffer) {}

    void write(std::uint64_t number) {
        for (; number >= kPlainNibbles; number >>= 2U) put(kPlainNibbles + (number & 3U));
        put(number);
    }

    /// The lowest `count` bits, in whole nibbles.
    void write_bits(std::uint64_t bits, unsigned count) {
        for (unsigned shift = 0; shift < count; shift += 4) put((bits >> shift) & 15U);
    }

    std::string_view finish() {
        const std::size_t size = static_cast<std::size_t>(next_ - first_) + (used_ + 4) / 8;
        flush();
        return {first_, size};
    }

  private:
    void put(std::uint64_t nibble) {
        bits_ |= nibble << used_;
        used_ += 4;
        if (used_ == 64) flush();
    }
    void flush() {
        for (unsigned byte = 0; byte < 8; ++byte) next_[byte] = static_cast<char>(bits_ >> (8 * byte));
        next_ += 8;
        bits_ = 0;
        used_ = 0;
    }

    char* first_;
    char* next_;
    std::uint64_t bits_ = 0;
    unsigned used_ = 0;
};

class NibbleReader {
  public:
    explicit NibbleReader(std::string_view bytes) : bytes_(bytes.data()) {}

    std::uint64_t read() {
        std::uint64_t number = 0;
        for (unsigned shift = 0;; shift += 2) {
            const std::uint64_t nibble = take();
            if (nibble < kPlainNibbles) return number | (nibble << shift);
            number |= (nibble & 3U) << shift;
        }
    }

    std::uint64_t read_bits(unsigned count) {
        std::uint64_t bits = 0;
        for (unsigned shift = 0; shift < count; shift += 4) bits |= take() << shift;
        return bits;
    }

  private:
    std::uint64_t take() {
        const std::size_t index = next_++;
        return (static_cast<unsigned char>(bytes_[index / 2]) >> (4 * (index % 2))) & 15U;
    }

    const char* bytes_;
    std::size_t next_ = 0;
};

}  // namespace smr::concrete
