// smrcheck-llvm MAIN_FILE [FUNCTION...] turns the bitcode on its standard input into a Module on its standard output.
// That has the functions of the main file, those that are named or annotated, and all that they lead to.
#include <llvm/ADT/StringExtras.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/LLVMContext.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/raw_ostream.h>

#include <algorithm>
#include <set>

#include "frontend/clang/archive.h"
#include "frontend/clang/llvm/symbols.h"

namespace smr::compiled {
namespace {

std::vector<const llvm::Constant*> entries_of(const llvm::Module& source, const char* table) {
    std::vector<const llvm::Constant*> entries;
    const llvm::GlobalVariable* variable = source.getNamedGlobal(table);
    if (variable == nullptr || !variable->hasInitializer()) return entries;
    for (const llvm::Value* entry : variable->getInitializer()->operands()) {
        entries.push_back(llvm::cast<llvm::Constant>(entry));
    }
    return entries;
}

void add_tables(const llvm::Module& source, Symbols& symbols, Module& module) {
    for (const llvm::Constant* entry : entries_of(source, "llvm.global.annotations")) {
        const auto* function = llvm::dyn_cast<llvm::Function>(entry->getOperand(0));
        llvm::StringRef text;
        if (function == nullptr || !llvm::getConstantStringInfo(entry->getOperand(1), text)) continue;
        const int index = symbols.function(*function);
        module.functions[index].annotations.push_back(text.str());
    }
    std::vector<const llvm::Constant*> constructors = entries_of(source, "llvm.global_ctors");
    const auto priority = [](const llvm::Constant* entry) {
        return llvm::cast<llvm::ConstantInt>(entry->getOperand(0))->getZExtValue();
    };
    std::stable_sort(constructors.begin(), constructors.end(),
                     [&](const auto* a, const auto* b) { return priority(a) < priority(b); });
    for (const llvm::Constant* entry : constructors) {
        module.constructors.push_back(symbols.constant(*entry->getAggregateElement(1U)).index);
    }
    for (const llvm::Constant* entry : entries_of(source, "llvm.global_dtors")) {
        module.destructors.push_back(symbols.constant(*entry->getAggregateElement(1U)).index);
    }
}

Module copy_module(const llvm::Module& source, const std::string& main_file, const std::set<std::string>& wanted) {
    Module module;
    Symbols symbols(module, source, main_file);
    for (const llvm::Function& function : source) {
        const llvm::DISubprogram* debug = function.getSubprogram();
        if (function.isDeclaration() || debug == nullptr) continue;
        if (symbols.types.file(debug->getFile()) == 0 || wanted.contains(debug->getName().str()) ||
            wanted.contains(function.getName().str())) {
            symbols.function(function);
        }
    }
    for (const std::string& name : wanted) {
        if (const llvm::GlobalVariable* variable = source.getNamedGlobal(name)) symbols.constant(*variable);
    }
    add_tables(source, symbols, module);
    for (const llvm::DICompileUnit* unit : source.debug_compile_units()) {
        for (const llvm::DIScope* retained : unit->getRetainedTypes()) {
            const auto* record = llvm::dyn_cast<llvm::DICompositeType>(retained);
            if (record != nullptr && symbols.types.file(record->getFile()) == 0) symbols.types.type(record);
        }
    }
    while (!symbols.pending.empty()) {
        const llvm::Function& next = *symbols.pending.back();
        symbols.pending.pop_back();
        const int index = symbols.function(next);
        Function function = module.functions[index];
        copy_body(next, symbols, function);
        module.functions[index] = std::move(function);
    }
    return module;
}

int fail(const std::string& cause) {
    llvm::errs() << cause << "\n";
    return 1;
}

int run(const std::vector<std::string>& arguments) {
    if (arguments.empty()) return fail("usage: smrcheck-llvm MAIN_FILE [FUNCTION...] < BITCODE");
    const auto input = llvm::MemoryBuffer::getSTDIN();
    if (!input) return fail(input.getError().message());
    llvm::LLVMContext context;
    auto source = llvm::parseBitcodeFile(**input, context);
    if (!source) return fail(llvm::toString(source.takeError()));
    const llvm::DataLayout& layout = (*source)->getDataLayout();
    if (layout.getPointerSizeInBits() != kWordBits || layout.isBigEndian()) {
        return fail("only 64-bit little-endian targets are supported");
    }
    (*source)->setIsNewDbgInfoFormat(true);
    Module module = copy_module(**source, arguments[0], {arguments.begin() + 1, arguments.end()});
    ArchiveWriter writer;
    writer(module);
    llvm::outs() << writer.bytes();
    return 0;
}

}  // namespace
}  // namespace smr::compiled

int main(int argc, char** argv) { return smr::compiled::run({argv + 1, argv + argc}); }
