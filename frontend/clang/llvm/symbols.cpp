// Only what the main file leads to is copied, since headers bring much that is never called.
#include "frontend/clang/llvm/symbols.h"

#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/GlobalAlias.h>
#include <llvm/IR/Operator.h>

#include <cstdlib>
#include <memory>

namespace smr::compiled {
namespace {

std::string owned(char* text) {
    const std::unique_ptr<char, decltype(&std::free)> owner(text, &std::free);
    return text != nullptr ? text : "";
}

std::string without_template_arguments(const std::string& name) {
    std::string result;
    int depth = 0;
    for (const char c : name) {
        if (c == '<') ++depth;
        if (depth == 0) result += c;
        if (c == '>' && depth > 0) --depth;
    }
    return result;
}

void name_function(Function& function) {
    function.name = function.qualified = function.symbol;
    llvm::ItaniumPartialDemangler demangler;
    if (demangler.partialDemangle(function.symbol.c_str()) || !demangler.isFunction()) return;
    function.name = owned(demangler.getFunctionBaseName(nullptr, nullptr));
    const std::string scope = without_template_arguments(owned(demangler.getFunctionDeclContextName(nullptr, nullptr)));
    function.qualified = scope.empty() ? function.name : scope + "::" + function.name;
}

}  // namespace

int Symbols::bits_of(llvm::Type* type) const {
    if (!type->isSized()) return 0;
    return static_cast<int>(layout.getTypeSizeInBits(type));
}

int Symbols::function(const llvm::Function& source) {
    if (const auto found = known_.find(&source); found != known_.end()) return found->second;
    const int index = known_[&source] = static_cast<int>(module_.functions.size());
    Function& result = module_.functions.emplace_back();
    result.symbol = source.getName().str();
    name_function(result);
    result.result_bits = bits_of(source.getReturnType());
    result.is_external = source.hasExternalLinkage() || source.hasWeakAnyLinkage();
    for (const llvm::Argument& argument : source.args()) {
        Function::Parameter parameter{argument.getName().split('.').first.str(), bits_of(argument.getType())};
        if (argument.hasByValAttr()) parameter.copied = bits_of(argument.getParamByValType()) / kWordBytes;
        parameter.is_result = argument.hasStructRetAttr();
        if (parameter.is_result) parameter.type = types.type(argument.getParamStructRetType());
        result.parameters.push_back(std::move(parameter));
    }
    if (!source.isDeclaration()) pending.push_back(&source);
    if (const llvm::DISubprogram* debug = source.getSubprogram()) {
        result.location = {types.file(debug->getFile()), static_cast<int>(debug->getLine())};
        if (source.isDeclaration()) return index;
        const llvm::DISubprogram* declared = debug->getDeclaration() != nullptr ? debug->getDeclaration() : debug;
        result.owner = types.type(llvm::dyn_cast_or_null<llvm::DICompositeType>(declared->getScope()));
        result.is_public = TypeTable::is_public(*declared);
        const llvm::DITypeRefArray signature = debug->getType()->getTypeArray();
        if (signature.size() > 0) result.result_type = types.type(signature[0]);
    }
    return index;
}

int Symbols::global(const llvm::GlobalVariable& source) {
    if (const auto found = known_.find(&source); found != known_.end()) return found->second;
    const int index = known_[&source] = static_cast<int>(module_.globals.size());
    module_.globals.emplace_back();
    Global result{.symbol = source.getName().str(), .name = llvm::demangle(source.getName())};
    result.size = source.getValueType()->isSized()
                      ? static_cast<std::int64_t>(layout.getTypeAllocSize(source.getValueType()))
                      : 0;
    result.per_thread = source.isThreadLocal();
    result.is_defined = source.hasInitializer();
    llvm::SmallVector<llvm::DIGlobalVariableExpression*> debug;
    source.getDebugInfo(debug);
    if (debug.empty()) {
        result.type = types.type(source.getValueType());
    } else {
        const llvm::DIGlobalVariable& variable = *debug[0]->getVariable();
        if (!variable.getName().empty()) result.name = variable.getName().str();
        result.type = types.type(variable.getType());
        result.location = {types.file(variable.getFile()), static_cast<int>(variable.getLine())};
    }
    if (result.is_defined) flatten(*source.getInitializer(), 0, result.initial.parts);
    module_.globals[index] = std::move(result);
    return index;
}

Operand Symbols::scalar(const llvm::Constant& source) {
    using Kind = Operand::Kind;
    const int bits = bits_of(source.getType());
    if (llvm::isa<llvm::UndefValue>(source)) return {Kind::Undefined, bits};
    if (source.isNullValue()) return {Kind::Number, bits};
    if (const auto* number = llvm::dyn_cast<llvm::ConstantInt>(&source)) {
        return {Kind::Number, bits, bits == 1 ? 1 : number->getSExtValue()};
    }
    if (const auto* real = llvm::dyn_cast<llvm::ConstantFP>(&source); real != nullptr && bits <= kWordBits) {
        return {Kind::Number, bits, real->getValueAPF().bitcastToAPInt().getSExtValue()};
    }
    if (const auto* alias = llvm::dyn_cast<llvm::GlobalAlias>(&source)) return scalar(*alias->getAliasee());
    if (const auto* code = llvm::dyn_cast<llvm::Function>(&source)) return {Kind::Function, bits, 0, function(*code)};
    if (const auto* data = llvm::dyn_cast<llvm::GlobalVariable>(&source)) return {Kind::Global, bits, 0, global(*data)};
    const auto* expression = llvm::dyn_cast<llvm::ConstantExpr>(&source);
    if (expression == nullptr || bits != kWordBits) return {Kind::Unsupported, bits};
    Operand result = scalar(*expression->getOperand(0));
    if (expression->isCast() && result.bits == bits) return result;
    llvm::APInt offset(kWordBits, 0);
    if (const auto* step = llvm::dyn_cast<llvm::GEPOperator>(expression)) {
        if (!step->accumulateConstantOffset(layout, offset)) return {Kind::Unsupported, bits};
    } else if (expression->getOpcode() == llvm::Instruction::Add &&
               llvm::isa<llvm::ConstantInt>(expression->getOperand(1))) {
        offset = llvm::cast<llvm::ConstantInt>(expression->getOperand(1))->getValue();
    } else {
        return {Kind::Unsupported, bits};
    }
    result.value += offset.getSExtValue();
    return result;
}

void Symbols::flatten(const llvm::Constant& source, std::int64_t at, std::vector<Operand>& parts) {
    if (source.isNullValue() || llvm::isa<llvm::UndefValue>(source)) return;
    llvm::Type* type = source.getType();
    const auto* wide = llvm::dyn_cast<llvm::ConstantInt>(&source);
    if (auto* record = llvm::dyn_cast<llvm::StructType>(type)) {
        for (unsigned i = 0; i < record->getNumElements(); ++i) {
            const auto offset = static_cast<std::int64_t>(layout.getStructLayout(record)->getElementOffset(i));
            flatten(*source.getAggregateElement(i), at + offset, parts);
        }
    } else if (type->isArrayTy()) {
        const auto stride = static_cast<std::int64_t>(layout.getTypeAllocSize(type->getArrayElementType()));
        for (unsigned i = 0; i < type->getArrayNumElements(); ++i) {
            flatten(*source.getAggregateElement(i), at + i * stride, parts);
        }
    } else if (wide != nullptr && wide->getBitWidth() > kWordBits) {
        for (unsigned low = 0; low + kWordBits <= wide->getBitWidth(); low += kWordBits) {
            const auto word = static_cast<std::int64_t>(wide->getValue().extractBitsAsZExtValue(kWordBits, low));
            parts.push_back({Operand::Kind::Number, kWordBits, word, 0, at + low / kWordBytes});
        }
    } else {
        parts.push_back(scalar(source));
        parts.back().at = at;
    }
}

Operand Symbols::constant(const llvm::Constant& source) {
    const int bits = bits_of(source.getType());
    if (bits <= kWordBits && !source.getType()->isAggregateType()) return scalar(source);
    Operand result{Operand::Kind::Aggregate, bits};
    flatten(source, 0, result.parts);
    return result;
}

}  // namespace smr::compiled
