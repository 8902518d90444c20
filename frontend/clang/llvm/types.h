// Debug information as the Module's files and types.
#pragma once

#include <llvm/IR/DataLayout.h>
#include <llvm/IR/DebugInfoMetadata.h>

#include <map>
#include <string>

#include "frontend/clang/module.h"

namespace smr::compiled {

class TypeTable {
  public:
    TypeTable(Module& module, const llvm::DataLayout& layout, const std::string& main_file);

    int file(const llvm::DIFile* source);
    /// -1 for `void`.
    int type(const llvm::DIType* source);
    /// For a temporary, which has no debug information.
    int type(llvm::Type* source);

    static bool is_public(const llvm::DISubprogram& method);

  private:
    int add(Type type);
    int array(const llvm::DICompositeType& source);
    void describe_record(const llvm::DICompositeType& source, Type& record);

    Module& module_;
    const llvm::DataLayout& layout_;
    std::map<std::string, int> paths_;
    std::map<const void*, int> known_;
};

}  // namespace smr::compiled
