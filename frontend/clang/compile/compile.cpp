// Clang runs none of LLVM's passes, so the module has each access that the source has, in the source's order. -O1 only
// makes it emit the lifetimes of variables, and the inline functions that libraries also have compiled.
#include "frontend/clang/compile/compile.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "frontend/clang/archive.h"
#include "frontend/clang/compile/classes.h"
#include "frontend/clang/compile/diagnostics.h"
#include "frontend/clang/compile/flags.h"
#include "frontend/clang/compile/prelude.h"
#include "frontend/clang/compile/process.h"
#include "frontend/clang/compile/toolchain.h"

namespace smr::compiled {
namespace {

std::string line_directive(const std::string& name) {
    std::string quoted;
    for (const char c : name) {
        quoted += c == '"' || c == '\\' || c == '\n' ? fmt::format("\\{:03o}", static_cast<int>(c)) : std::string(1, c);
    }
    return fmt::format("\n#line 1 \"{}\"\n", quoted);
}

/// The flags decide, then the file's name, and for a header or no such name its words.
bool is_cpp_file(const std::string& path, const std::vector<std::string>& flags, const std::vector<Token>& words) {
    for (std::size_t i = flags.size(); i-- > 0;) {
        const std::string flag = i > 0 && flags[i - 1] == "-x" ? "-x" + flags[i] : flags[i];
        if (flag.starts_with("-x") || flag.starts_with("-std=")) return flag.find("++") != std::string::npos;
    }
    const std::string extension = std::filesystem::path(path).extension();
    if (extension == ".c") return false;
    for (const char* known : {".cpp", ".cc", ".cxx", ".c++", ".C", ".hpp", ".hh", ".hxx"}) {
        if (extension == known) return true;
    }
    return line_of(words, {"::"}) + line_of(words, {"template", "<"}) + line_of(words, {"public", ":"}) > 0;
}

class Compilation {
  public:
    Compilation(const Request& request, bool as_pseudo_c)
        : request_(request),
          source_(request.source),
          tools_(find_toolchain()),
          own_(flags_for(source_.path, request.options.choice.flags)),
          words_(words_of(source_.text)),
          as_pseudo_c_(as_pseudo_c),
          is_cpp_(as_pseudo_c || is_cpp_file(source_.path, own_.flags, words_)) {}

    Compiled run() {
        const auto [classes, has_operations] = is_cpp_ ? outline_of(source_.text) : FileOutline{};
        // So that the reader can name the methods that nothing runs.
        if (!classes.empty()) extra_flags_.emplace_back("-fno-eliminate-unused-debug-types");
        // The words are nearly always right about whether a driver is needed, which saves a run of Clang.
        const FileClass* chosen = has_operations ? nullptr : main_class(classes);
        Compiled result;
        try {
            result = translate(chosen);
        } catch (const CompileError&) {
            if (chosen == nullptr) throw;
            result = translate(chosen = nullptr);
        }
        const FileClass* needed = free_operations(result.module, request_).empty() ? main_class(classes) : nullptr;
        emits_all_ = lacks_a_call(result.module);
        if (needed != chosen || emits_all_) result = translate(chosen = needed);
        if (chosen != nullptr) list_guesses(*chosen, result.assumptions);
        for (const FileClass& each : classes) {
            if (&each == chosen || !each.is_template || has_instance(result.module, each)) continue;
            result.assumptions.push_back(
                {"not-run",
                 fmt::format("the template '{}' has no instance, and is not checked", each.name),
                 {each.line, 1}});
        }
        return result;
    }

  private:
    static void list_guesses(const FileClass& chosen, std::vector<ir::Assumption>& assumptions) {
        if (!chosen.global.empty()) return;
        const Position position{chosen.line, 1};
        if (chosen.arguments.size() > 2) {
            assumptions.push_back(
                {"template-instance", fmt::format("only '{}{}' is checked", chosen.name, chosen.arguments), position});
        }
        if (chosen.constructor_arguments > 0) {
            assumptions.push_back({"constructor-argument",
                                   fmt::format("'{}' is constructed with 2 for each argument", chosen.name), position});
        }
    }

    /// Clang leaves out a call of the spec that an implementation defines as `static` or `inline` and never makes.
    [[nodiscard]] bool lacks_a_call(const Module& module) const {
        return std::ranges::any_of(request_.api, [&](const std::string& name) {
            return std::ranges::none_of(module.functions, [&](const Function& f) { return f.name == name; }) &&
                   line_of(words_, {name, "("}) > 0;
        });
    }

    static bool has_instance(const Module& module, const FileClass& pattern) {
        const std::string start = pattern.name.substr(pattern.name.rfind(':') + 1) + "<";
        return std::ranges::any_of(module.types, [&](const Type& type) { return type.name.starts_with(start); });
    }

    [[nodiscard]] std::vector<std::string> clang_command() const {
        const std::string folder = std::filesystem::path(source_.path).parent_path();
        std::vector<std::string> command = {tools_.clang, is_cpp_ ? "-std=gnu++20" : "-std=gnu17"};
        const auto add = [&](const std::vector<std::string>& more) {
            command.insert(command.end(), more.begin(), more.end());
        };
        add({"-I", tools_.bindings, "-include", tools_.bindings + "/smrcheck/runtime.h"});
        add({"-iquote", folder.empty() ? "." : folder});
#ifdef __x86_64__
        add({"-mcx16"});
#endif
        add({"-w", "-Wno-implicit-function-declaration"});
        if (as_pseudo_c_) add({"-Wno-c++11-narrowing"});
        for (const std::string& flag : own_.flags) {
            if (!as_pseudo_c_ || !flag.starts_with("-std=")) command.push_back(flag);
        }
        add(extra_flags_);
        add({"-O1", "-Xclang", "-disable-llvm-passes", "-U_FORTIFY_SOURCE", "-fno-discard-value-names"});
        add({"-g", "-fstandalone-debug", "-fdebug-compilation-dir=."});
        add({"-fno-color-diagnostics", "-fno-caret-diagnostics", "-fno-diagnostics-show-option", "-ferror-limit=1"});
        add({"-fintegrated-cc1", "-fno-crash-diagnostics", "-MD", "-MT", "module", "-MF", kToolSideOutput});
        add({"-emit-llvm", "-c", "-o", "-", "-x", is_cpp_ ? "c++" : "c", kToolInput});
        return command;
    }

    [[nodiscard]] std::string unit(const std::string& driver) const {
        std::string text = line_directive("<prelude>") + spec_macros(request_);
        text += spec_declarations(request_, words_, is_cpp_);
        if (as_pseudo_c_) text += pseudo_c_headers(words_);
        text += line_directive(source_.path) + (as_pseudo_c_ ? pseudo_c_as_cpp(source_.text) : source_.text);
        return driver.empty() ? text + "\n" : text + "\n" + line_directive("<driver>") + driver;
    }

    [[nodiscard]] Module convert(const std::string& bitcode) const {
        std::vector<std::string> command = {tools_.converter, source_.path, "__tls_init", kDriverTeardown,
                                            kDriverObject};
        command.insert(command.end(), request_.api.begin(), request_.api.end());
        for (const auto& binding : request_.options.choice.bindings) command.push_back(binding.first);
        const ToolRun run = run_tool(command, bitcode);
        if (!run.succeeded) {
            throw ToolError("Clang's output cannot be read: " + run.errors.substr(0, run.errors.find('\n')));
        }
        Module module;
        ArchiveReader reader(run.output);
        reader(module);
        return module;
    }

    [[nodiscard]] bool is_plumbing(const std::string& file) const {
        return file.starts_with('<') || file.starts_with(tools_.bindings + "/") || file == kToolInput ||
               file.find("/include/c++/") != std::string::npos || file.find("-linux-gnu/c++/") != std::string::npos ||
               file.find("/lib/clang/") != std::string::npos;
    }

    [[nodiscard]] Compiled translate(const FileClass* driven) const {
        std::vector<std::string> command = clang_command();
        if (driven != nullptr || emits_all_) command.emplace_back("-femit-all-decls");
        const ToolRun run = run_tool(command, unit(driven != nullptr ? driver_for(*driven) : ""));
        if (!run.succeeded) throw first_error(source_, run.errors);
        Compiled result{convert(run.output)};
        for (const std::string& path : prerequisites(run.side_output)) {
            if (path == kToolInput) continue;
            std::error_code ignored;
            result.headers.push_back(std::filesystem::weakly_canonical(path, ignored));
        }
        if (!own_.database.empty()) result.headers.push_back(own_.database);
        for (const std::string& file : result.module.files) {
            result.is_plumbing.push_back(!result.is_plumbing.empty() && is_plumbing(file));
            result.is_binding.push_back(file.starts_with(tools_.bindings + "/"));
        }
        return result;
    }

    const Request& request_;
    const Source& source_;
    Toolchain tools_;
    FileFlags own_;
    std::vector<Token> words_;
    bool as_pseudo_c_;
    bool is_cpp_;
    bool emits_all_ = false;
    std::vector<std::string> extra_flags_;
};

}  // namespace

Compiled compile_module(const Request& request, bool as_pseudo_c) { return Compilation(request, as_pseudo_c).run(); }

}  // namespace smr::compiled
