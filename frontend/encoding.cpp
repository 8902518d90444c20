// A file's bytes to UTF-8 with LF line ends. Characters that come with text copied from a paper or a word processor
// become the ASCII that was meant, here, so that no reader has to know them.
#include <array>
#include <cstdint>
#include <optional>

#include "frontend/source.h"

namespace smr {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

struct WideEncoding {
    std::size_t width;
    bool big_endian;
};

/// UTF-16 and UTF-32 show in a byte-order mark, or else in the zero bytes of their first ASCII characters.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
    if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return WideEncoding{4, false};
    if (bytes.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return WideEncoding{4, true};
    if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
    if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
    std::string zeros;
    for (const char byte : bytes.substr(0, 4)) zeros += byte == 0 ? '0' : 'x';
    if (zeros == "x0x0") return WideEncoding{2, false};
    if (zeros == "0x0x") return WideEncoding{2, true};
    if (zeros == "x000") return WideEncoding{4, false};
    if (zeros == "000x") return WideEncoding{4, true};
    return std::nullopt;
}

bool is_scalar_value(char32_t c) { return c < 0xD800 || (c > 0xDFFF && c <= 0x10FFFF); }

std::u32string decode_wide(std::string_view bytes, WideEncoding encoding) {
    std::u32string text;
    for (std::size_t at = 0; at + encoding.width <= bytes.size(); at += encoding.width) {
        char32_t unit = 0;
        for (std::size_t i = 0; i < encoding.width; ++i) {
            unit =
                unit << 8U | static_cast<std::uint8_t>(bytes[at + (encoding.big_endian ? i : encoding.width - 1 - i)]);
        }
        if (unit >> 10U == 0x37 && !text.empty() && text.back() >> 10U == 0x36) {  // a surrogate pair
            text.back() = 0x10000 + ((text.back() & 0x3FFU) << 10U | (unit & 0x3FFU));
        } else {
            text += unit;
        }
    }
    return text;
}

char32_t from_windows_1252(std::uint8_t byte) {
    constexpr std::u32string_view kFrom0x80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    return byte >= 0x80 && byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte;
}

/// Takes one UTF-8 sequence of several bytes from the front, if a valid one is there.
std::optional<char32_t> take_sequence(std::string_view& bytes) {
    constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
    const auto lead = static_cast<std::uint8_t>(bytes[0]);
    if (lead < 0xC0 || lead >= 0xF8) return std::nullopt;
    const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
    if (bytes.size() < length) return std::nullopt;
    char32_t c = lead & (0x7FU >> length);
    for (const char next : bytes.substr(1, length - 1)) {
        const auto byte = static_cast<std::uint8_t>(next);
        if (byte >> 6U != 2) return std::nullopt;
        c = c << 6U | (byte & 0x3FU);
    }
    if (c < kSmallest[length] || !is_scalar_value(c)) return std::nullopt;
    bytes.remove_prefix(length);
    return c;
}

/// What is not UTF-8 is read as Windows-1252, which contains Latin-1. A wrong guess changes only comments, since a
/// letter outside ASCII is an error anywhere else.
std::u32string decode_narrow(std::string_view bytes) {
    std::u32string text;
    while (!bytes.empty()) {
        if (const std::optional<char32_t> c = take_sequence(bytes)) {
            text += *c;
        } else {
            text += from_windows_1252(static_cast<std::uint8_t>(bytes[0]));
            bytes.remove_prefix(1);
        }
    }
    return text;
}

struct Lookalike {
    std::u32string_view characters;
    std::string_view meaning;
};

constexpr std::array<Lookalike, 22> kLookalikes = {{
    {U"\uFEFF\u200B\u200C\u200D\u200E\u200F\u2060\u00AD", ""},
    {U"\u0085\u00A0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u2028\u2029\u202F\u205F\u3000",
     " "},
    {U"→⟶➔➝➞\uF0E0", "->"},
    {U"←⟵≔", "="},
    {U"‐‑‒–−", "-"},
    {U"—", "--"},
    {U"≠", "!="},
    {U"≡", "=="},
    {U"≤⩽", "<="},
    {U"≥⩾", ">="},
    {U"∧", "&&"},
    {U"∨", "||"},
    {U"¬", "!"},
    {U"∗×⋆", "*"},
    {U"∼", "~"},
    {U"∣", "|"},
    {U"‘’", "'"},
    {U"“”", "\""},
    {U"…", "..."},
    {U"ﬀ", "ff"},
    {U"ﬁ", "fi"},
    {U"ﬂ", "fl"},
}};

void append_character(std::string& text, char32_t c) {
    if (c < 0x80) {
        text += static_cast<char>(c);
        return;
    }
    for (const Lookalike& lookalike : kLookalikes) {
        if (lookalike.characters.find(c) != std::u32string_view::npos) {
            text += lookalike.meaning;
            return;
        }
    }
    if (!is_scalar_value(c) || c == 0xFFFE || c == 0xFFFF) c = kReplacement;
    unsigned following = 1U + (c >= 0x800 ? 1U : 0U) + (c >= 0x10000 ? 1U : 0U);
    text += static_cast<char>(0xFF80U >> following | c >> (6 * following));
    while (following-- > 0) text += static_cast<char>(0x80U | (c >> (6 * following) & 0x3FU));
}

}  // namespace

Source decode_source(const std::string& path, std::string_view bytes) {
    const std::optional<WideEncoding> wide = wide_encoding(bytes);
    std::u32string characters = wide ? decode_wide(bytes, *wide) : decode_narrow(bytes);
    if (characters.ends_with(U'\x1A')) characters.pop_back();  // the end-of-file mark of DOS

    Source source{path, ""};
    Position position{1, 1};
    char32_t previous = 0;
    for (const char32_t c : characters) {
        if (c == 0) {
            InputError error(source, position, "this is not a text file: it holds a zero byte");
            error.line_text.clear();
            throw InputError(error);
        }
        if (c != '\r' && c != '\n') {
            append_character(source.text, c);
            ++position.column;
        } else if (c == '\r' || previous != '\r') {
            source.text += '\n';
            position = {position.line + 1, 1};
        }
        previous = c;
    }
    return source;
}

}  // namespace smr
