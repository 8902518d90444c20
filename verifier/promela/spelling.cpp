// A pointer is its address, or twice its address plus its mark in a program that has marks.
#include "verifier/promela/spelling.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>

namespace smr::promela {
namespace {

constexpr std::size_t kLongestName = 24;

const char* infix(ir::Op op) {
    if (ir::is_word_operation(op))
        throw InputError("operations on the bits of 64-bit words cannot be exported to Promela");
    switch (op) {
        case ir::Op::And: return "&&";
        case ir::Op::Or: return "||";
        case ir::Op::Equal: return "==";
        case ir::Op::Less: return "<";
        case ir::Op::Add: return "+";
        case ir::Op::Subtract: return "-";
        case ir::Op::Multiply: return "*";
        case ir::Op::Divide: return "/";
        case ir::Op::Remainder: return "%";
        default: throw std::logic_error("a lemma's expression in executable code");
    }
}

}  // namespace

std::string identifier(const std::string& text) {
    std::string name = text.substr(0, kLongestName);
    std::replace_if(
        name.begin(), name.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    return name;
}

std::string literal(std::int64_t number) {
    if (number > ir::kMaxVal || number < -ir::kMaxVal - 1) {
        throw InputError(fmt::format("the number {} does not fit into Promela's 32 bits", number));
    }
    if (number < -ir::kMaxVal) return fmt::format("({} - 1)", number + 1);
    return number < 0 ? fmt::format("({})", number) : std::to_string(number);
}

std::string name_of(const Model& model, ir::Storage storage, int variable) {
    const ir::Program& program = model.program;
    if (storage == ir::Storage::Local)
        return fmt::format("v{}_{}", variable, identifier(program.locals[variable].name));
    if (storage == ir::Storage::Field)
        return fmt::format("f{}_{}", variable, identifier(program.fields[variable].name));
    return fmt::format("g{}_{}", variable, identifier(program.globals[variable].name));
}

std::string spell(const Model& model, const ir::Expr& expression) {
    const auto operand = [&](int i) { return spell(model, expression.operands[i]); };
    switch (expression.op) {
        case ir::Op::Constant: return literal(expression.value);
        case ir::Op::Local: return local_name(model, static_cast<int>(expression.value));
        case ir::Op::Not: return fmt::format("(!{})", operand(0));
        case ir::Op::Select: return fmt::format("({} -> {} : {})", operand(0), operand(1), operand(2));
        case ir::Op::Mark: return fmt::format("({} | 1)", operand(0));
        case ir::Op::Unmark: return model.uses_marks ? fmt::format("({} / 2 * 2)", operand(0)) : operand(0);
        case ir::Op::IsMarked: return model.uses_marks ? fmt::format("({} % 2)", operand(0)) : "0";
        default: return fmt::format("({} {} {})", operand(0), infix(expression.op), operand(1));
    }
}

std::string spell_address(const Model& model, const ir::Expr& pointer) {
    return model.uses_marks ? fmt::format("({} / 2)", spell(model, pointer)) : spell(model, pointer);
}

std::string spell_pointer(const Model& model, const std::string& address) {
    return model.uses_marks ? "2 * " + address : address;
}

std::string spell_field(const Model& model, int field, const std::string& address, const std::string& index) {
    const std::string name = name_of(model, ir::Storage::Field, field);
    const int length = model.program.fields[field].length;
    if (length == 0) return fmt::format("{}[{}]", name, address);
    return fmt::format("{}[{} * {} + {}]", name, address, length, index);
}

std::string spell(const Model& model, const ir::Place& place) {
    const std::string index = place.index ? spell(model, *place.index) : "";
    if (place.base) return spell_field(model, place.variable, spell_address(model, *place.base), index);
    const std::string name = name_of(model, place.storage, place.variable);
    return place.index ? fmt::format("{}[{}]", name, index) : name;
}

std::string fault_flag(ir::Fault fault) { return "fault_" + identifier(ir::fault_name(fault)); }

std::string check(const std::string& condition, ir::Fault fault) {
    return fmt::format("assert({} || {})", condition, fault_flag(fault));
}

}  // namespace smr::promela
