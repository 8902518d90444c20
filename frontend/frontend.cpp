// Hands a program to its reader, and to the other if that one refuses it.
#include "frontend/frontend.h"

#include <algorithm>
#include <optional>

#include "frontend/clang/compile/errors.h"
#include "frontend/clang/compile/words.h"
#include "frontend/clang/reader.h"
#include "frontend/pseudo/reader.h"

namespace smr {
namespace {

/// Linking would refuse such an operation, and Clang's reader has the better error: it prints a driver.
bool takes_pointers(const ir::Program& program) {
    const auto is_pointer = [&](int parameter) { return program.locals[parameter].type.kind == ir::Kind::Pointer; };
    return std::ranges::any_of(program.operations, [&](const ir::Procedure& operation) {
        return std::ranges::any_of(operation.parameters, is_pointer);
    });
}

class Readers {
  public:
    Readers(const Source& source, const std::set<std::string>& api, const ReaderOptions& options)
        : source_(source), api_(api), options_(options) {}

    ir::Program run() {
        const ReaderChoice& choice = options_.choice;
        // With no spec's calls, this is a reference or a mutant, which only pseudo-C has.
        const bool only_pseudo = source_.path.ends_with(".cola") || options_.calls.empty();
        if (choice.reader == "pseudo-c" || (choice.reader.empty() && only_pseudo)) return pseudo();
        include_line_ = compiled::line_of(compiled::words_of(source_.text), {"#", "include"});
        const bool is_real = include_line_ > 0 || !choice.flags.empty();
        if (choice.reader == "clang") return clang_either_way(!is_real);
        return is_real ? clang_first() : pseudo_first();
    }

  private:
    ir::Program pseudo() { return pseudo::read(source_, api_, options_); }
    ir::Program clang(bool as_pseudo_c) { return compiled::read(source_, api_, options_, as_pseudo_c); }

    /// As it stands, or as C++ with the words of pseudo-C. If neither compiles, the error is the one further on.
    ir::Program clang_either_way(bool as_pseudo_c) {
        try {
            return clang(as_pseudo_c);
        } catch (const compiled::CompileError& first) {
            try {
                return clang(!as_pseudo_c);
            } catch (const compiled::CompileError& second) {
                if (second.line > first.line && first.line > 0) throw;
            }
            throw;
        }
    }

    ir::Program pseudo_first() {
        try {
            return pseudo();
        } catch (const InputError&) {
            try {
                return clang_either_way(true);
            } catch (const InputError&) {
                // The file was written for pseudo-C, so that reader's error is the one that helps.
            }
            throw;
        }
    }

    ir::Program clang_first() {
        try {
            return clang(false);
        } catch (const InputError& refusal) {
            if (std::optional<ir::Program> program = pseudo_in_place_of_clang(refusal)) return std::move(*program);
            if (dynamic_cast<const compiled::CompileError*>(&refusal) == nullptr) throw;
            try {
                return clang(true);
            } catch (const compiled::CompileError& second) {
                if (second.line > refusal.line && refusal.line > 0) throw;
            }
            throw;
        }
    }

    std::optional<ir::Program> pseudo_in_place_of_clang(const InputError& refusal) {
        // Pseudo-C would read another program than the one that these flags make.
        const auto changes_the_text = [](const std::string& flag) {
            return flag.starts_with("-D") || flag.starts_with("-U") || flag.starts_with("-Wp,") ||
                   flag.starts_with("-include") || flag.starts_with("-imacros");
        };
        if (std::ranges::any_of(options_.choice.flags, changes_the_text)) return std::nullopt;
        try {
            ir::Program program = pseudo();
            if (api_.empty() && takes_pointers(program)) return std::nullopt;
            const int line =
                refusal.file == source_.path && refusal.line > 0 ? refusal.line : std::max(include_line_, 1);
            const std::string cause = refusal.what();
            program.assumptions.push_back({"read-as-pseudo-c",
                                           "the file means what pseudo-C, which reads no header, makes of it; Clang's "
                                           "reader refused it: " +
                                               cause.substr(0, cause.find('\n')),
                                           {line, 1}});
            return program;
        } catch (const InputError&) {
            return std::nullopt;
        }
    }

    const Source& source_;
    const std::set<std::string>& api_;
    const ReaderOptions& options_;
    int include_line_ = 0;
};

}  // namespace

ir::Program compile(const Source& source, const std::set<std::string>& api, const ReaderOptions& options) {
    return Readers(source, api, options).run();
}

}  // namespace smr
