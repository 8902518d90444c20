// Typedefs and qualifiers are looked through, and an array of several dimensions becomes an array of arrays.
#include "frontend/clang/llvm/types.h"

#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/DerivedTypes.h>
#include <llvm/Support/Path.h>

namespace smr::compiled {
namespace {

namespace dwarf = llvm::dwarf;

std::string plain_path(llvm::StringRef path) {
    llvm::SmallString<0> text(path);
    llvm::sys::path::remove_dots(text, !path.starts_with(".."));
    return text.str().str();
}

std::int64_t bytes_of(std::uint64_t bits) { return static_cast<std::int64_t>(bits / kWordBytes); }

bool is_pointer_tag(unsigned tag) {
    return tag == dwarf::DW_TAG_pointer_type || tag == dwarf::DW_TAG_reference_type ||
           tag == dwarf::DW_TAG_rvalue_reference_type;
}

}  // namespace

TypeTable::TypeTable(Module& module, const llvm::DataLayout& layout, const std::string& main_file)
    : module_(module), layout_(layout) {
    paths_[plain_path(main_file)] = 0;
    module_.files.push_back(main_file);
}

int TypeTable::file(const llvm::DIFile* source) {
    if (source == nullptr) return -1;
    if (const auto found = known_.find(source); found != known_.end()) return found->second;
    const auto [entry, added] = paths_.emplace(plain_path(source->getFilename()), module_.files.size());
    if (added) module_.files.push_back(entry->first);
    return known_[source] = entry->second;
}

bool TypeTable::is_public(const llvm::DISubprogram& method) {
    const auto* owner = llvm::dyn_cast_or_null<llvm::DICompositeType>(method.getScope());
    if (owner == nullptr || method.isArtificial()) return false;
    return method.isPublic() ||
           (owner->getTag() != dwarf::DW_TAG_class_type && !method.isPrivate() && !method.isProtected());
}

int TypeTable::add(Type type) {
    module_.types.push_back(std::move(type));
    return static_cast<int>(module_.types.size()) - 1;
}

int TypeTable::array(const llvm::DICompositeType& source) {
    int element = type(source.getBaseType());
    const llvm::DINodeArray ranges = source.getElements();
    for (unsigned i = ranges.size(); i-- > 0 && element >= 0;) {
        const auto* range = llvm::dyn_cast<llvm::DISubrange>(ranges[i]);
        const auto* count = range != nullptr ? range->getCount().dyn_cast<llvm::ConstantInt*>() : nullptr;
        const std::int64_t length = count != nullptr ? std::max<std::int64_t>(count->getSExtValue(), 0) : 0;
        element = add({.kind = Type::Kind::Array,
                       .size = length * module_.types[element].size,
                       .element = element,
                       .count = length});
    }
    return element;
}

void TypeTable::describe_record(const llvm::DICompositeType& source, Type& record) {
    for (const llvm::DINode* element : source.getElements()) {
        if (const auto* method = llvm::dyn_cast<llvm::DISubprogram>(element)) {
            const llvm::StringRef name = method->getName();
            if (name.starts_with("~") && !method->isArtificial()) record.has_destructor = true;
            const bool constructs = name == source.getName().split('<').first;
            if (record.file == 0 && is_public(*method) && !constructs && !method->isDeleted()) {
                record.methods.push_back({name.str(), static_cast<int>(method->getLine())});
            }
        }
        const auto* member = llvm::dyn_cast<llvm::DIDerivedType>(element);
        if (member == nullptr || member->isStaticMember() || member->isVirtual()) continue;
        if (member->getTag() != dwarf::DW_TAG_member && member->getTag() != dwarf::DW_TAG_inheritance) continue;
        record.members.push_back(
            {member->getName().str(), bytes_of(member->getOffsetInBits()), type(member->getBaseType())});
    }
}

int TypeTable::type(const llvm::DIType* source) {
    if (source == nullptr) return -1;
    if (const auto found = known_.find(source); found != known_.end()) return found->second;
    const auto* derived = llvm::dyn_cast<llvm::DIDerivedType>(source);
    const auto* composite = llvm::dyn_cast<llvm::DICompositeType>(source);
    if (composite != nullptr && composite->getTag() == dwarf::DW_TAG_array_type) {
        return known_[source] = array(*composite);
    }
    if (derived != nullptr && !is_pointer_tag(derived->getTag()) &&
        derived->getTag() != dwarf::DW_TAG_ptr_to_member_type) {
        int base = type(derived->getBaseType());
        if (base >= 0 && derived->getName() == "data_t" && derived->getFilename().ends_with("/smrcheck.h")) {
            base = add({.name = "data_t", .size = module_.types[base].size, .is_data = true});
        }
        if (base >= 0 && module_.types[base].name.empty()) module_.types[base].name = derived->getName().str();
        return known_[source] = base;
    }
    Type result{.name = source->getName().str(),
                .size = bytes_of(source->getSizeInBits()),
                .file = file(source->getFile()),
                .line = static_cast<int>(source->getLine())};
    if (derived != nullptr && is_pointer_tag(derived->getTag())) result.size = kWordBytes;
    // A struct may point to itself, so it has its index before its members are read.
    const int index = known_[source] = add(result);
    if (const auto* basic = llvm::dyn_cast<llvm::DIBasicType>(source)) {
        if (basic->getEncoding() == dwarf::DW_ATE_boolean) result.kind = Type::Kind::Bool;
    } else if (derived != nullptr && is_pointer_tag(derived->getTag())) {
        result.kind = Type::Kind::Pointer;
        const llvm::DIType* pointee = derived->getBaseType();
        result.element = type(pointee);
        result.is_reference = derived->getTag() != dwarf::DW_TAG_pointer_type;
        result.is_input = derived->getTag() == dwarf::DW_TAG_rvalue_reference_type ||
                          (pointee != nullptr && pointee->getTag() == dwarf::DW_TAG_const_type);
    } else if (composite != nullptr && composite->getTag() == dwarf::DW_TAG_enumeration_type) {
        result.kind = Type::Kind::Enum;
        for (const llvm::DINode* element : composite->getElements()) {
            result.values.push_back(
                llvm::cast<llvm::DIEnumerator>(element)->getValue().sextOrTrunc(kWordBits).getSExtValue());
        }
    } else if (composite != nullptr) {
        result.kind = Type::Kind::Record;
        result.has_tag = !result.name.empty();
        describe_record(*composite, result);
    }
    if (result.name.empty()) result.name = module_.types[index].name;
    module_.types[index] = std::move(result);
    return index;
}

int TypeTable::type(llvm::Type* source) {
    if (const auto found = known_.find(source); found != known_.end()) return found->second;
    if (!source->isSized()) return -1;
    Type result{.size = static_cast<std::int64_t>(layout_.getTypeAllocSize(source))};
    if (auto* record = llvm::dyn_cast<llvm::StructType>(source)) {
        result.kind = Type::Kind::Record;
        for (unsigned i = 0; i < record->getNumElements(); ++i) {
            const auto offset = static_cast<std::int64_t>(layout_.getStructLayout(record)->getElementOffset(i));
            result.members.push_back({"", offset, type(record->getElementType(i))});
        }
    } else if (source->isArrayTy()) {
        result.kind = Type::Kind::Array;
        result.element = type(source->getArrayElementType());
        result.count = static_cast<std::int64_t>(source->getArrayNumElements());
    }
    return known_[source] = add(std::move(result));
}

}  // namespace smr::compiled
