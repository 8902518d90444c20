// The handle is the struct that most functions take a pointer to, and a function that returns one makes it.
#include "frontend/clang/driver.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace smr::compiled {
namespace {

class DriverWriter {
  public:
    DriverWriter(const Module& module, const Request& request) : module_(module), path_(request.source.path) {
        std::map<int, int> uses;
        for (const int index : free_operations(module, request)) {
            functions_.push_back(&module.functions[index]);
            for (const Function::Parameter& each : functions_.back()->parameters) {
                const int record = record_behind(each.type);
                if (record >= 0 && ++uses[record] > uses[handle_]) handle_ = record;
            }
        }
        // What only one of several functions takes is a node that the caller brings.
        if (handle_ >= 0 && uses[handle_] == 1 && functions_.size() > 1 &&
            std::ranges::none_of(functions_, [&](const Function* each) { return is_handle(each->result_type); }))
            handle_ = -1;
        const auto maker = std::ranges::find_if(functions_, [&](const Function* each) {
            return is_handle(each->result_type) &&
                   std::ranges::none_of(each->parameters, [&](const auto& taken) { return is_handle(taken.type); });
        });
        if (maker != functions_.end()) maker_ = *maker;
    }

    [[nodiscard]] std::string run() const {
        std::vector<std::string> lines{fmt::format("#include \"{}\"", path_.filename().string())};
        if (handle_ >= 0)
            lines.push_back(fmt::format("static {}{} object;", spelled(handle_), maker_ != nullptr ? "*" : ""));
        if (maker_ != nullptr) {
            std::vector<std::string> passed;
            for (const Function::Parameter& each : maker_->parameters)
                passed.emplace_back(module_.is_number(each.type) ? "2" : "0");
            lines.push_back(
                fmt::format("void init(void) {{ object = {}({}); }}", maker_->name, fmt::join(passed, ", ")));
        } else if (handle_ >= 0) {
            lines.emplace_back("void init(void) { /* Move the call that sets it up here. */ }");
        }
        lines.emplace_back("/* Any threads run these at any time, so remove those that are not meant for that. */");
        for (const Function* function : functions_) {
            if (function != maker_) lines.push_back(operation(*function));
        }
        return fmt::format("    {}", fmt::join(lines, "\n    "));
    }

  private:
    [[nodiscard]] int pointee(int type) const {
        return type >= 0 && module_.types[type].kind == Type::Kind::Pointer ? module_.types[type].element : -1;
    }
    [[nodiscard]] int record_behind(int type) const {
        const int element = pointee(type);
        return element >= 0 && module_.types[element].kind == Type::Kind::Record ? element : -1;
    }
    [[nodiscard]] bool is_handle(int type) const { return handle_ >= 0 && record_behind(type) == handle_; }
    [[nodiscard]] std::string spelled(int type) const {
        if (type < 0) return "void";
        const Type& whole = module_.types[type];
        if (whole.kind == Type::Kind::Pointer) return spelled(whole.element) + "*";
        if (whole.kind == Type::Kind::Enum) return "int";
        return whole.has_tag && path_.extension() == ".c" ? "struct " + whole.name : whole.name;
    }

    [[nodiscard]] std::string operation(const Function& function) const {
        std::vector<std::string> taken;
        std::vector<std::string> passed;
        std::string locals;
        for (const Function::Parameter& each : function.parameters) {
            if (each.is_result) continue;
            const std::string address = each.type >= 0 && module_.types[each.type].is_reference ? "" : "&";
            const int element = pointee(each.type);
            if (is_handle(each.type)) {
                passed.push_back(maker_ == nullptr ? address + "object" : address.empty() ? "*object" : "object");
            } else if (element >= 0 && record_behind(each.type) < 0) {
                locals += fmt::format("{} {} = 0; ", spelled(element), each.name);
                passed.push_back(address + each.name);
            } else if (element >= 0) {
                passed.push_back(path_.extension() == ".c"
                                     ? fmt::format("__builtin_calloc(1, sizeof({}))", spelled(element))
                                     : fmt::format("{}new {}()", address.empty() ? "*" : "", spelled(element)));
            } else {
                taken.push_back(spelled(each.type) + " " + each.name);
                passed.push_back(each.name);
            }
        }
        if (taken.empty()) taken.emplace_back("void");
        return fmt::format("void run_{0}({1}) {{ {2}{0}({3}); }}", function.name, fmt::join(taken, ", "), locals,
                           fmt::join(passed, ", "));
    }

    const Module& module_;
    std::filesystem::path path_;
    std::vector<const Function*> functions_;
    int handle_ = -1;
    const Function* maker_ = nullptr;
};

}  // namespace

std::string ask_for_driver(const Module& module, const Request& request, const Function& culprit,
                           const Function::Parameter& pointer) {
    const std::string cause =
        fmt::format("the operation '{}' follows the pointer '{}', which its callers have no way to get", culprit.name,
                    pointer.name);
    if (culprit.owner >= 0) return cause + "; write functions that call the methods, and those are the operations";
    return cause + ". If it is a helper, declare it 'static'. Otherwise check a driver, starting from this one:\n" +
           DriverWriter(module, request).run();
}

}  // namespace smr::compiled
