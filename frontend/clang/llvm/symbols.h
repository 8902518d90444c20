// The globals and functions of a module, numbered as they are first met, and the constants that name them.
#pragma once

#include <llvm/IR/Constants.h>
#include <llvm/IR/Module.h>

#include <map>
#include <vector>

#include "frontend/clang/llvm/types.h"

namespace smr::compiled {

class Symbols {
  public:
    Symbols(Module& module, const llvm::Module& source, const std::string& main_file)
        : types(module, source.getDataLayout(), main_file), layout(source.getDataLayout()), module_(module) {}

    int function(const llvm::Function& source);
    Operand constant(const llvm::Constant& source);
    [[nodiscard]] int bits_of(llvm::Type* type) const;

    TypeTable types;
    const llvm::DataLayout& layout;
    /// The definitions that have been named and not yet copied.
    std::vector<const llvm::Function*> pending;

  private:
    int global(const llvm::GlobalVariable& source);
    Operand scalar(const llvm::Constant& source);
    void flatten(const llvm::Constant& source, std::int64_t at, std::vector<Operand>& parts);

    Module& module_;
    std::map<const llvm::GlobalValue*, int> known_;
};

/// Fills in the body of a function that `symbols` has numbered.
void copy_body(const llvm::Function& source, Symbols& symbols, Function& function);

}  // namespace smr::compiled
