// Each entry is a small function that is made here. It takes scalars, and calls the program's own function with them.
#include "frontend/clang/entries.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "frontend/clang/driver.h"

namespace smr::compiled {
namespace {

Operand function_operand(int function) { return {Operand::Kind::Function, kWordBits, 0, function}; }
Operand global_operand(int global) { return {Operand::Kind::Global, kWordBits, 0, global}; }

class FunctionMaker {
  public:
    explicit FunctionMaker(Location location) : function_{.blocks = {{}}, .location = location} {}

    /// All parameters come before the first instruction.
    Operand parameter(int bits) {
        function_.parameters.push_back({.bits = bits});
        return {Operand::Kind::Register, bits, 0, function_.registers++};
    }

    Operand add(Instruction instruction) {
        if (instruction.bits > 0) instruction.result = function_.registers++;
        instruction.location = function_.location;
        function_.blocks.back().code.push_back(instruction);
        return {Operand::Kind::Register, instruction.bits, 0, instruction.result};
    }

    void call(int function, std::vector<Operand> arguments = {}) {
        arguments.insert(arguments.begin(), function_operand(function));
        add({Opcode::Call, std::move(arguments)});
    }

    void call_if(const Operand& flag, const std::vector<Operand>& call) {
        const int here = static_cast<int>(function_.blocks.size());
        const Operand value = add({.op = Opcode::Load, .operands = {flag}, .bits = kWordBytes, .amount = 1});
        add({.op = Opcode::Switch,
             .operands = {value, {Operand::Kind::Number, kWordBytes}},
             .blocks = {here, here + 1}});
        function_.blocks.emplace_back();
        add({Opcode::Call, call});
        add({.op = Opcode::Jump, .blocks = {here + 1}});
        function_.blocks.emplace_back();
    }

    int finish(Module& module, std::vector<Operand> result = {}, int type = -1) {
        function_.result_bits = result.empty() ? 0 : result[0].bits;
        function_.result_type = type;
        add({Opcode::Return, std::move(result)});
        module.functions.push_back(std::move(function_));
        return static_cast<int>(module.functions.size()) - 1;
    }

  private:
    Function function_;
};

class EntryMaker {
  public:
    EntryMaker(Module& module, const Request& request) : module_(module), request_(request) {}

    Entries run() {
        entries_.meanings = find_meanings(module_, request_);
        make_operations();
        make_starts();
        make_ends();
        if (const int main = find_function("main", true); main >= 0)
            entries_.assumptions.push_back(
                {"not-run", "'main' is not run", {module_.functions[main].location.line, 1}});
        FunctionMaker callback({});
        const Operand function = callback.parameter(kWordBits);
        callback.add({Opcode::Call, {function, callback.parameter(kWordBits)}});
        entries_.callback = callback.finish(module_);
        entries_.meanings.resize(module_.functions.size());
        return std::move(entries_);
    }

  private:
    [[noreturn]] void refuse(const Function& function, const std::string& cause) const {
        throw InputError(request_.source, {function.location.file == 0 ? function.location.line : 1, 1}, cause);
    }

    int find_function(const std::string& name, bool in_main_file) const {
        const auto found = std::find_if(module_.functions.begin(), module_.functions.end(), [&](const Function& each) {
            return each.name == name && each.owner < 0 && !each.blocks.empty() &&
                   (!in_main_file || each.location.file == 0);
        });
        return found == module_.functions.end() ? -1 : static_cast<int>(found - module_.functions.begin());
    }

    int add_global(Global global) {
        module_.globals.push_back(std::move(global));
        return static_cast<int>(module_.globals.size()) - 1;
    }

    [[nodiscard]] bool has_pointer(int type) const {
        if (type < 0) return false;
        const Type& whole = module_.types[type];
        if (whole.kind == Type::Kind::Array) return has_pointer(whole.element);
        return whole.kind == Type::Kind::Pointer ||
               std::any_of(whole.members.begin(), whole.members.end(),
                           [&](const Type::Member& member) { return has_pointer(member.type); });
    }

    [[nodiscard]] bool is_scalar(int type) const {
        return module_.is_number(type) && module_.types[type].size <= kWordBytes;
    }

    /// A pointer that the caller brings, such as a payload. To follow it, the program needs a driver.
    Operand take_opaque(const Function& function, const Function::Parameter& parameter, Entry& entry,
                        FunctionMaker& maker) {
        std::string origin = fmt::format("the argument '{}' of '{}'", parameter.name, function.name);
        const Position position{function.location.file == 0 ? function.location.line : 1, 1};
        entries_.driver_errors.try_emplace(
            origin, [&module = module_, &request = request_, function, parameter, position] {
                return InputError(request.source, position, ask_for_driver(module, request, function, parameter));
            });
        entries_.assumptions.push_back({"opaque-argument", origin + " leads to no object of this program", position});
        entry.parameters.push_back({.name = parameter.name, .origin = std::move(origin)});
        return maker.parameter(kWordBits);
    }

    static void read_role(const Function& function, Entry& entry) {
        for (std::string annotation : function.annotations) {
            std::replace(annotation.begin(), annotation.end(), ',', ' ');
            std::istringstream words(annotation);
            std::string kind;
            if (!(words >> kind) || kind != "smr.role") continue;
            words >> entry.role;
            if (int threads = 0; words >> threads) entry.role_threads = threads;
        }
    }

    /// Room for a string as bindings/smrcheck/strings.h has them.
    int text_type(int character) {
        module_.types.push_back({.kind = Type::Kind::Array, .size = 2, .element = character, .count = 2});
        return static_cast<int>(module_.types.size()) - 1;
    }

    /// How an argument is made: taken as it is, kept in a variable, or both.
    struct Argument {
        std::optional<Operand> value;
        int type = -1;  ///< Of the variable.
    };

    Argument argument_for(const Function& function, std::size_t index, Entry& entry, FunctionMaker& maker) {
        const Function::Parameter& parameter = function.parameters[index];
        const Type type = parameter.type >= 0 ? module_.types[parameter.type] : Type{};
        const auto take = [&](int given, int bits, bool is_node = false) {
            entry.parameters.push_back({parameter.name, given, is_node});
            return maker.parameter(bits);
        };
        const auto known = request_.options.calls.find(entry.name);
        // The spec does not count a thread's number.
        const auto counts = [&](const Function::Parameter& each) {
            return each.type < 0 || module_.types[each.type].kind == Type::Kind::Pointer;
        };
        const auto place = static_cast<std::size_t>(std::count_if(function.parameters.data(), &parameter, counts));
        const bool has_kind =
            entry.is_call && counts(parameter) && known != request_.options.calls.end() && place < known->second.size();
        if (has_kind && known->second[place] == Parameter::Source) {
            entry.source = add_global(
                {.name = parameter.name, .size = kWordBytes, .type = type.element, .location = function.location});
            return {global_operand(entry.source)};
        }
        if (has_kind && known->second[place] == Parameter::Handle)
            refuse(function, "an implementation that takes a handle must be written in pseudo-C");
        if (parameter.is_result || (parameter.copied > 0 && !has_pointer(parameter.type)))
            return {std::nullopt, parameter.type};
        if (type.kind == Type::Kind::Pointer && entry.is_call) return {take(parameter.type, kWordBits, true)};
        if (type.kind == Type::Kind::Pointer && !type.is_reference && is_scalar(type.element) &&
            module_.types[type.element].name == "char") {
            return {std::nullopt, text_type(type.element)};
        }
        if (type.kind == Type::Kind::Pointer && is_scalar(type.element)) {
            if (!type.is_input) return {std::nullopt, type.element};
            return {take(type.element, static_cast<int>(module_.types[type.element].size) * kWordBytes), type.element};
        }
        if (type.kind == Type::Kind::Pointer) {
            const bool is_plain =
                type.element >= 0 && !has_pointer(type.element) && type.is_input && function.owner >= 0;
            if (is_plain) return {std::nullopt, type.element};
            const bool is_out = type.element >= 0 && module_.types[type.element].kind == Type::Kind::Pointer;
            return {take_opaque(function, parameter, entry, maker), is_out ? type.element : -1};
        }
        if (has_pointer(parameter.type) || parameter.bits > kWordBits) {
            refuse(
                function,
                fmt::format("the operation '{}' takes '{}', which holds a pointer that its callers have no way to get",
                            function.name, parameter.name));
        }
        return {take(is_scalar(parameter.type) ? parameter.type : -1, parameter.bits)};
    }

    Entry operation(int index, const std::optional<Operand>& object) {
        const Function function = module_.functions[index];
        const std::string call = entries_.meanings[index].call;
        Entry entry{.name = call.empty() ? function.name : call, .is_call = !call.empty()};
        read_role(function, entry);
        FunctionMaker maker(function.location);
        std::vector<Argument> arguments;
        for (std::size_t i = 0; i < function.parameters.size(); ++i) {
            const bool is_self = object && function.parameters[i].name == "this";
            arguments.push_back(is_self ? Argument{object} : argument_for(function, i, entry, maker));
        }
        std::vector<Operand> operands{function_operand(index)};
        for (const Argument& argument : arguments) {
            if (argument.type < 0) {
                operands.push_back(argument.value.value_or(Operand{}));
                continue;
            }
            operands.push_back(maker.add({.op = Opcode::Variable,
                                          .bits = kWordBits,
                                          .amount = module_.types[argument.type].size,
                                          .type = argument.type}));
            if (argument.value)
                maker.add({.op = Opcode::Store, .operands = {operands.back(), *argument.value}, .amount = 1});
        }
        const Operand result =
            maker.add({.op = Opcode::Call, .operands = std::move(operands), .bits = function.result_bits});
        const bool gives = is_scalar(function.result_type) || entry.source >= 0;
        entry.function = maker.finish(module_, gives && result.bits > 0 ? std::vector{result} : std::vector<Operand>{},
                                      function.result_type);
        return entry;
    }

    /// The class and those that it inherits from, each with its offset.
    void collect_bases(int type, std::int64_t offset, std::map<int, std::int64_t>& bases) const {
        bases.emplace(type, offset);
        for (const Type::Member& member : module_.types[type].members) {
            if (member.name.empty() && member.type >= 0) collect_bases(member.type, offset + member.offset, bases);
        }
    }

    void make_methods() {
        const auto driver = std::find_if(module_.globals.begin(), module_.globals.end(),
                                         [](const Global& each) { return each.symbol == kDriverObject; });
        if (driver == module_.globals.end() || driver->initial.parts.empty()) return;
        const Operand object = driver->initial.parts[0];
        std::map<int, std::int64_t> bases;
        collect_bases(module_.types[driver->type].element, 0, bases);
        std::vector<int> methods;
        for (int index = 0; index < std::ssize(module_.functions); ++index) {
            const Function& each = module_.functions[index];
            if (!bases.contains(each.owner) || !each.is_public || each.blocks.empty() || each.location.file != 0)
                continue;
            const std::string& owner = module_.types[each.owner].name;
            if (each.name.starts_with('~') || each.name == owner.substr(0, owner.find('<')) ||
                each.name == "operator=" || each.name.starts_with("operator new") ||
                each.name.starts_with("operator delete")) {
                continue;
            }
            methods.push_back(index);
        }
        std::stable_sort(methods.begin(), methods.end(), [&](int a, int b) {
            return module_.functions[a].location.line < module_.functions[b].location.line;
        });
        for (const int method : methods) {
            Operand self = object;
            self.value += bases.at(module_.functions[method].owner);
            const std::string name = module_.functions[method].name;
            if (name == "init_thread")
                thread_method_ = {function_operand(method), self};
            else
                entries_.operations.push_back(operation(method, self));
        }
    }

    void make_operations() {
        for (const int function : free_operations(module_, request_))
            entries_.operations.push_back(operation(function, std::nullopt));
        if (entries_.operations.empty()) make_methods();
        std::map<std::string, int> seen;
        for (Entry& entry : entries_.operations) {
            if (const int count = ++seen[entry.name]; count > 1) entry.name += "_" + std::to_string(count);
        }
    }

    Entry start(const std::string& name, const std::vector<int>& first, const std::vector<Operand>& last) {
        const int own = find_function(name, true);
        if (own >= 0 && !module_.functions[own].parameters.empty())
            refuse(module_.functions[own], "'" + name + "' must take no arguments");
        FunctionMaker maker(own >= 0 ? module_.functions[own].location : Location{0, 1, 1});
        for (const int function : first) maker.call(function);
        if (own >= 0) maker.call(own);
        if (!last.empty()) maker.add({Opcode::Call, last});
        return {name, maker.finish(module_)};
    }

    /// C++ lets a thread initialise its thread-locals when it starts, and not only at their first use.
    void make_starts() {
        const int thread_locals = find_function("__tls_init", false);
        entries_.init = start("init", module_.constructors, {});
        entries_.init_thread =
            start("init_thread", thread_locals >= 0 ? std::vector{thread_locals} : std::vector<int>{}, thread_method_);
    }

    [[nodiscard]] bool is_unused_model(const Function& function) const {
        const auto is_model = [](const std::string& annotation) { return annotation.starts_with("smr.model "); };
        const auto runs_it = [&](const Meaning& meaning) {
            return meaning.function == &function - module_.functions.data();
        };
        return std::ranges::any_of(function.annotations, is_model) &&
               std::ranges::count_if(entries_.meanings, runs_it) == 1;
    }

    /// Registering a thread-local's destructor becomes setting a flag, which the thread's exit tests.
    void make_ends() {
        std::vector<std::pair<Operand, std::vector<Operand>>> at_exit;
        Location place;
        for (Function& function : module_.functions) {
            if (is_unused_model(function)) continue;
            for (Block& block : function.blocks) {
                for (Instruction& call : block.code) {
                    if (call.op != Opcode::Call || call.operands[0].kind != Operand::Kind::Function ||
                        call.operands.size() < 3)
                        continue;
                    const std::string& symbol = module_.functions[call.operands[0].index].symbol;
                    const bool is_constant = call.operands[1].kind == Operand::Kind::Function &&
                                             call.operands[2].kind != Operand::Kind::Register;
                    if (symbol == "__cxa_atexit") skip_destructor(call);
                    if ((symbol != "__cxa_thread_atexit" && symbol != "__smr_at_thread_exit") || !is_constant) continue;
                    const Operand flag =
                        global_operand(add_global({.name = "is_constructed", .size = 1, .per_thread = true}));
                    at_exit.push_back({flag, {call.operands[1], call.operands[2]}});
                    place = module_.functions[call.operands[1].index].location;
                    call = {.op = Opcode::Store,
                            .operands = {flag, {Operand::Kind::Number, kWordBytes, 1}},
                            .amount = 1,
                            .location = call.location};
                }
            }
        }
        if (!at_exit.empty()) {
            FunctionMaker maker(place.file == 0 ? place : Location{0, 1, 1});
            std::for_each(at_exit.rbegin(), at_exit.rend(),
                          [&](const auto& each) { maker.call_if(each.first, each.second); });
            entries_.exit_thread = {"exit_thread", maker.finish(module_)};
        }
        std::vector<int> last = module_.destructors;
        if (const int teardown = find_function(kDriverTeardown, false); teardown >= 0) last.push_back(teardown);
        if (last.empty()) return;
        FunctionMaker maker({0, 1, 1});
        for (const int function : last) maker.call(function);
        entries_.teardown = {"teardown", maker.finish(module_)};
    }

    void skip_destructor(Instruction& call) {
        if (call.operands[2].kind == Operand::Kind::Global) {
            const Global& global = module_.globals[call.operands[2].index];
            const bool is_checked =
                std::any_of(module_.globals.begin(), module_.globals.end(), [&](const Global& each) {
                    return each.symbol == kDriverObject && !each.initial.parts.empty() &&
                           each.initial.parts[0].index == call.operands[2].index;
                });
            if (global.location.file == 0 && !is_checked) {
                entries_.assumptions.push_back(
                    {"not-run", "the destructor of '" + global.name + "' is not run", {global.location.line, 1}});
            }
        }
        call = {.op = Opcode::Copy,
                .operands = {{Operand::Kind::Number, call.bits}},
                .result = call.result,
                .bits = call.bits,
                .location = call.location};
    }

    Module& module_;
    const Request& request_;
    Entries entries_;
    std::vector<Operand> thread_method_;  ///< The call of the class's own `init_thread`.
};

}  // namespace

Entries make_entries(Module& module, const Request& request) { return EntryMaker(module, request).run(); }

}  // namespace smr::compiled
