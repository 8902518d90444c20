// Copies a function's instructions one by one. Nothing is optimised, so each access of the source is there.
#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/DebugProgramInstruction.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>

#include <optional>

#include "frontend/clang/llvm/symbols.h"

namespace smr::compiled {
namespace {

ir::Order order_of(llvm::AtomicOrdering order) {
    switch (order) {
        case llvm::AtomicOrdering::NotAtomic: return ir::Order::Plain;
        case llvm::AtomicOrdering::Acquire: return ir::Order::Acquire;
        case llvm::AtomicOrdering::Release: return ir::Order::Release;
        case llvm::AtomicOrdering::AcquireRelease: return ir::Order::AcquireRelease;
        case llvm::AtomicOrdering::SequentiallyConsistent: return ir::Order::SeqCst;
        default: return ir::Order::Relaxed;
    }
}

std::optional<Opcode> plain_opcode(unsigned opcode) {
    using I = llvm::Instruction;
    switch (opcode) {
        case I::Add: return Opcode::Add;
        case I::Sub: return Opcode::Subtract;
        case I::Mul: return Opcode::Multiply;
        case I::SDiv: return Opcode::SignedDivide;
        case I::UDiv: return Opcode::UnsignedDivide;
        case I::SRem: return Opcode::SignedRemainder;
        case I::URem: return Opcode::UnsignedRemainder;
        case I::And: return Opcode::And;
        case I::Or: return Opcode::Or;
        case I::Xor: return Opcode::Xor;
        case I::Shl: return Opcode::ShiftLeft;
        case I::LShr: return Opcode::ShiftRight;
        case I::AShr: return Opcode::SignedShiftRight;
        case I::SExt: return Opcode::SignExtend;
        case I::Select: return Opcode::Select;
        case I::Ret: return Opcode::Return;
        case I::Unreachable: return Opcode::Unreachable;
        default: return std::nullopt;
    }
}

std::optional<Opcode> update_opcode(llvm::AtomicRMWInst::BinOp operation) {
    switch (operation) {
        case llvm::AtomicRMWInst::Xchg: return Opcode::Copy;
        case llvm::AtomicRMWInst::Add: return Opcode::Add;
        case llvm::AtomicRMWInst::Sub: return Opcode::Subtract;
        case llvm::AtomicRMWInst::And: return Opcode::And;
        case llvm::AtomicRMWInst::Or: return Opcode::Or;
        case llvm::AtomicRMWInst::Xor: return Opcode::Xor;
        default: return std::nullopt;
    }
}

Operand literal(std::int64_t value, int bits = kWordBits) { return {Operand::Kind::Number, bits, value}; }

class BodyCopier {
  public:
    BodyCopier(Symbols& symbols, Function& function) : symbols_(symbols), function_(function) {}

    void run(const llvm::Function& source) {
        for (const llvm::Argument& argument : source.args()) register_of(argument);
        const llvm::ReversePostOrderTraversal<const llvm::Function*> order(&source);
        for (const llvm::BasicBlock* block : order) {
            blocks_.emplace(block, blocks_.size());
            for (const llvm::Instruction& instruction : *block) note_variables(instruction);
        }
        location_ = function_.location;
        for (const llvm::BasicBlock* block : order) {
            function_.blocks.emplace_back();
            if (function_.blocks.size() == 1) copy_arguments(source);
            for (const llvm::Instruction& instruction : *block) copy(instruction);
        }
    }

  private:
    void note_variables(const llvm::Instruction& instruction) {
        for (const llvm::DbgVariableRecord& record : llvm::filterDbgVars(instruction.getDbgRecordRange())) {
            const llvm::Value* address = record.isDbgAssign() ? record.getAddress() : record.getVariableLocationOp(0);
            variables_.emplace(address, record.getVariable());
        }
    }

    /// A struct that is passed in memory is copied by the call itself.
    void copy_arguments(const llvm::Function& source) {
        for (const llvm::Argument& argument : source.args()) {
            Function::Parameter& parameter = function_.parameters[argument.getArgNo()];
            const auto variable = variables_.find(&argument);
            if (parameter.copied == 0) continue;
            const Operand copy = step(Opcode::Variable, {}, kWordBits, parameter.copied);
            parameter.type = variable != variables_.end() ? symbols_.types.type(variable->second->getType()) : -1;
            function_.blocks[0].code.back().type = parameter.type;
            effect(Opcode::Move, {copy, operand(&argument), literal(parameter.copied)});
            registers_[&argument] = copy.index;
        }
    }

    int register_of(const llvm::Value& value) {
        const auto [entry, added] = registers_.emplace(&value, function_.registers);
        if (added) ++function_.registers;
        return entry->second;
    }

    Operand operand(const llvm::Value* value) {
        if (const auto* constant = llvm::dyn_cast<llvm::Constant>(value)) return symbols_.constant(*constant);
        return {Operand::Kind::Register, symbols_.bits_of(value->getType()), 0, register_of(*value)};
    }
    Operand operand(unsigned index) { return operand(current_->getOperand(index)); }

    Instruction& effect(Opcode op, std::vector<Operand> operands = {}) {
        function_.blocks.back().code.push_back({.op = op, .operands = std::move(operands), .location = location_});
        return function_.blocks.back().code.back();
    }

    /// The instruction that gives the current one's value.
    Instruction& finish(Opcode op, std::vector<Operand> operands = {}) {
        Instruction& instruction = effect(op, std::move(operands));
        instruction.bits = symbols_.bits_of(current_->getType());
        if (instruction.bits > 0) instruction.result = register_of(*current_);
        return instruction;
    }

    Operand step(Opcode op, std::vector<Operand> operands, int bits, std::int64_t amount = 0) {
        Instruction& instruction = effect(op, std::move(operands));
        instruction.bits = bits;
        instruction.amount = amount;
        instruction.result = function_.registers++;
        return {Operand::Kind::Register, bits, 0, instruction.result};
    }

    void refuse(const std::string& what) { finish(Opcode::Unsupported).text = what; }

    void copy(const llvm::Instruction& source) {
        current_ = &source;
        if (const llvm::DILocation* at = source.getDebugLoc().get(); at != nullptr && at->getLine() > 0) {
            location_ = {symbols_.types.file(at->getFile()), static_cast<int>(at->getLine()),
                         static_cast<int>(at->getColumn())};
        }
        if (source.getType()->isVectorTy()) return refuse("a vector operation");
        if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&source)) return copy_call(*call);
        if (const auto op = plain_opcode(source.getOpcode())) {
            std::vector<Operand> operands;
            for (const llvm::Value* each : source.operands()) operands.push_back(operand(each));
            const bool is_signed = llvm::isa<llvm::OverflowingBinaryOperator>(source) && source.hasNoSignedWrap();
            finish(*op, std::move(operands)).is_signed = is_signed;
        } else if (source.isTerminator()) {
            copy_exit(source);
        } else if (source.mayReadOrWriteMemory() || llvm::isa<llvm::AllocaInst>(source)) {
            copy_access(source);
        } else {
            copy_value(source);
        }
    }

    void copy_exit(const llvm::Instruction& source) {
        const auto* branch = llvm::dyn_cast<llvm::BranchInst>(&source);
        if (branch != nullptr && branch->isUnconditional()) {
            effect(Opcode::Jump).blocks = {blocks_.at(branch->getSuccessor(0))};
        } else if (branch != nullptr) {
            effect(Opcode::Switch, {operand(branch->getCondition()), literal(1, 1)}).blocks = {
                blocks_.at(branch->getSuccessor(1)), blocks_.at(branch->getSuccessor(0))};
        } else if (const auto* choice = llvm::dyn_cast<llvm::SwitchInst>(&source)) {
            Instruction& result = effect(Opcode::Switch, {operand(choice->getCondition())});
            result.blocks = {blocks_.at(choice->getDefaultDest())};
            for (const auto& arm : choice->cases()) {
                result.operands.push_back(operand(arm.getCaseValue()));
                result.blocks.push_back(blocks_.at(arm.getCaseSuccessor()));
            }
        } else if (llvm::isa<llvm::ResumeInst>(source)) {
            effect(Opcode::Resume);
        } else {
            refuse("a computed goto");
        }
    }

    void copy_variable(const llvm::AllocaInst& source) {
        const std::optional<llvm::TypeSize> size = source.getAllocationSize(symbols_.layout);
        if (!size) return refuse("an array of variable length on the stack");
        Instruction& result = finish(Opcode::Variable);
        result.amount = static_cast<std::int64_t>(*size);
        result.is_scoped = llvm::any_of(
            source.users(), [](const llvm::User* user) { return llvm::isa<llvm::LifetimeIntrinsic>(user); });
        const auto found = variables_.find(&source);
        result.is_named = found != variables_.end();
        result.text = result.is_named ? found->second->getName().str() : "";
        result.type = result.is_named ? symbols_.types.type(found->second->getType())
                                      : symbols_.types.type(source.getAllocatedType());
        if (!result.is_named || !found->second->isParameter()) return;
        for (Function::Parameter& parameter : function_.parameters) {
            if (parameter.name == result.text) parameter.type = result.type;
        }
    }

    template <class Access>
    Instruction& access(const Access& source, Opcode op, std::vector<Operand> values, llvm::AtomicOrdering order) {
        values.insert(values.begin(), operand(source.getPointerOperand()));
        Instruction& result = finish(op, std::move(values));
        result.amount = static_cast<std::int64_t>(source.getAlign().value());
        result.order = order_of(order);
        result.is_volatile = source.isVolatile();
        return result;
    }

    void copy_access(const llvm::Instruction& source) {
        if (const auto* variable = llvm::dyn_cast<llvm::AllocaInst>(&source)) {
            copy_variable(*variable);
        } else if (const auto* load = llvm::dyn_cast<llvm::LoadInst>(&source)) {
            access(*load, Opcode::Load, {}, load->getOrdering());
        } else if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(&source)) {
            access(*store, Opcode::Store, {operand(store->getValueOperand())}, store->getOrdering());
        } else if (const auto* swap = llvm::dyn_cast<llvm::AtomicCmpXchgInst>(&source)) {
            Instruction& result =
                access(*swap, Opcode::CompareSwap, {operand(1), operand(2)}, swap->getSuccessOrdering());
            result.failure = order_of(swap->getFailureOrdering());
            result.is_weak = swap->isWeak();
        } else if (const auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(&source)) {
            const std::optional<Opcode> operation = update_opcode(update->getOperation());
            if (!operation)
                return refuse("the atomic " + llvm::AtomicRMWInst::getOperationName(update->getOperation()).str());
            access(*update, Opcode::Update, {operand(1)}, update->getOrdering()).operation = *operation;
        } else if (const auto* fence = llvm::dyn_cast<llvm::FenceInst>(&source)) {
            if (fence->getSyncScopeID() == llvm::SyncScope::SingleThread) return;
            effect(Opcode::Fence).order = order_of(fence->getOrdering());
        } else {
            refuse(std::string("the instruction ") + source.getOpcodeName());
        }
    }

    void copy_address(const llvm::GetElementPtrInst& source) {
        Operand address = operand(source.getPointerOperand());
        for (auto at = llvm::gep_type_begin(source); at != llvm::gep_type_end(source); ++at) {
            Operand index = operand(at.getOperand());
            const bool is_constant = index.kind == Operand::Kind::Number;
            if (is_constant && index.value == 0) continue;
            if (llvm::StructType* record = at.getStructTypeOrNull()) {
                const auto offset = symbols_.layout.getStructLayout(record)->getElementOffset(index.value);
                address = step(Opcode::Index, {address, literal(static_cast<std::int64_t>(offset))}, kWordBits, 1);
                continue;
            }
            if (index.bits != kWordBits) index = step(Opcode::SignExtend, {index}, kWordBits);
            const auto stride = static_cast<std::int64_t>(at.getSequentialElementStride(symbols_.layout));
            if (stride > 0) address = step(Opcode::Index, {address, index}, kWordBits, stride);
        }
        finish(Opcode::Copy, {address});
    }

    Operand compared(llvm::CmpInst::Predicate predicate, Operand a, Operand b) {
        using P = llvm::CmpInst;
        if (predicate == P::ICMP_NE || llvm::ICmpInst::isLE(predicate) || llvm::ICmpInst::isGE(predicate)) {
            return step(Opcode::Xor, {compared(P::getInversePredicate(predicate), a, b), literal(1, 1)}, 1);
        }
        if (predicate == P::ICMP_EQ) return step(Opcode::Equal, {a, b}, 1);
        if (llvm::ICmpInst::isGT(predicate)) std::swap(a, b);
        return step(P::isSigned(predicate) ? Opcode::Less : Opcode::Below, {a, b}, 1);
    }

    std::int64_t offset_in(llvm::Type* type, llvm::ArrayRef<unsigned> path) const {
        std::uint64_t offset = 0;
        for (const unsigned index : path) {
            auto* record = llvm::dyn_cast<llvm::StructType>(type);
            type = record != nullptr ? record->getElementType(index) : type->getArrayElementType();
            offset += record != nullptr ? symbols_.layout.getStructLayout(record)->getElementOffset(index)
                                        : symbols_.layout.getTypeAllocSize(type) * index;
        }
        return static_cast<std::int64_t>(offset);
    }

    void copy_phi(const llvm::PHINode& source) {
        Instruction phi{.op = Opcode::Phi, .result = register_of(source), .bits = symbols_.bits_of(source.getType())};
        for (unsigned i = 0; i < source.getNumIncomingValues(); ++i) {
            if (!blocks_.contains(source.getIncomingBlock(i))) continue;
            phi.operands.push_back(operand(source.getIncomingValue(i)));
            phi.blocks.push_back(blocks_.at(source.getIncomingBlock(i)));
        }
        function_.blocks.back().phis.push_back(std::move(phi));
    }

    void copy_landing(const llvm::LandingPadInst& source) {
        for (unsigned i = 0; i < source.getNumClauses(); ++i) {
            if (source.isCatch(i) && !source.getClause(i)->isNullValue()) {
                return refuse("an exception that reaches a handler other than 'catch (...)'");
            }
        }
        finish(Opcode::Copy, {{Operand::Kind::Aggregate, symbols_.bits_of(source.getType())}});
    }

    void copy_value(const llvm::Instruction& source) {
        if (const auto* address = llvm::dyn_cast<llvm::GetElementPtrInst>(&source)) {
            copy_address(*address);
        } else if (const auto* comparison = llvm::dyn_cast<llvm::ICmpInst>(&source)) {
            finish(Opcode::Copy, {compared(comparison->getPredicate(), operand(0U), operand(1))});
        } else if (const auto* phi = llvm::dyn_cast<llvm::PHINode>(&source)) {
            copy_phi(*phi);
        } else if (const auto* landing = llvm::dyn_cast<llvm::LandingPadInst>(&source)) {
            copy_landing(*landing);
        } else if (const auto* extract = llvm::dyn_cast<llvm::ExtractValueInst>(&source)) {
            finish(Opcode::Extract, {operand(0U)}).amount =
                offset_in(extract->getAggregateOperand()->getType(), extract->getIndices());
        } else if (const auto* insert = llvm::dyn_cast<llvm::InsertValueInst>(&source)) {
            finish(Opcode::Insert, {operand(0U), operand(1)}).amount =
                offset_in(source.getType(), insert->getIndices());
        } else if (llvm::isa<llvm::ZExtInst, llvm::TruncInst, llvm::PtrToIntInst, llvm::IntToPtrInst, llvm::BitCastInst,
                             llvm::FreezeInst>(source)) {
            const Operand value = operand(0U);
            const int bits = symbols_.bits_of(source.getType());
            finish(bits == value.bits  ? Opcode::Copy
                   : bits > value.bits ? Opcode::ZeroExtend
                                       : Opcode::Truncate,
                   {value});
        } else if (source.getNumOperands() > 0 && !source.getOperand(0)->getType()->isVectorTy()) {
            finish(Opcode::Opaque).text = "floating-point arithmetic";
        } else {
            refuse(std::string("the instruction ") + source.getOpcodeName());
        }
    }

    void copy_assembly(const llvm::CallBase& call, const llvm::InlineAsm& assembly) {
        std::string text = assembly.getAsmString();
        std::erase_if(text, [](char c) { return c == ' ' || c == ';' || c == '\n' || c == '\t'; });
        const bool has_output = !call.getType()->isVoidTy() || assembly.getConstraintString().starts_with("=");
        if (text == "mfence" || text == "dmbish" || (text.starts_with("lockadd") && text.ends_with("(%rsp)"))) {
            effect(Opcode::Fence).order = ir::Order::SeqCst;
        } else if (text == "lfence" || text == "sfence") {
            effect(Opcode::Fence).order = text == "lfence" ? ir::Order::Acquire : ir::Order::Release;
        } else if (has_output ||
                   !(text.empty() || text == "pause" || text == "repnop" || text == "nop" || text == "yield")) {
            refuse("inline assembly");
        }
    }

    /// The flag is exact, except for a product or a signed result of 64 bits, which is taken not to overflow.
    void copy_checked(const llvm::WithOverflowInst& source) {
        const Operand a = operand(0U);
        const Operand b = operand(1);
        const Opcode op = plain_opcode(source.getBinaryOp()).value_or(Opcode::Multiply);
        const Opcode widen = source.isSigned() ? Opcode::SignExtend : Opcode::ZeroExtend;
        Operand value;
        Operand flag = literal(0, 1);
        if (a.bits < kWordBits) {
            const Operand wide = step(op, {step(widen, {a}, kWordBits), step(widen, {b}, kWordBits)}, kWordBits);
            value = step(Opcode::Truncate, {wide}, a.bits);
            flag = compared(llvm::CmpInst::ICMP_NE, step(widen, {value}, kWordBits), wide);
        } else {
            value = step(op, {a, b}, a.bits);
            const bool is_exact = !source.isSigned() && op != Opcode::Multiply;
            function_.blocks.back().code.back().is_signed = !is_exact;
            if (is_exact)
                flag = op == Opcode::Add ? step(Opcode::Below, {value, a}, 1) : step(Opcode::Below, {a, b}, 1);
        }
        const int bits = symbols_.bits_of(source.getType());
        const Operand first = step(Opcode::Insert, {{Operand::Kind::Aggregate, bits}, value}, bits);
        finish(Opcode::Insert, {first, flag}).amount = a.bits / kWordBytes;
    }

    void copy_rotation(bool leftward) {
        const int bits = operand(0U).bits;
        const Operand amount = step(Opcode::And, {operand(2), literal(bits - 1, bits)}, bits);
        const Operand rest = step(Opcode::Subtract, {literal(bits, bits), amount}, bits);
        const Operand high = step(Opcode::ShiftLeft, {operand(0U), leftward ? amount : rest}, bits);
        const Operand low = step(Opcode::ShiftRight, {operand(1), leftward ? rest : amount}, bits);
        finish(Opcode::Or, {high, low});
    }

    void copy_intrinsic(const llvm::IntrinsicInst& source) {
        namespace id = llvm::Intrinsic;
        if (const auto* checked = llvm::dyn_cast<llvm::WithOverflowInst>(&source)) return copy_checked(*checked);
        if (const auto* extreme = llvm::dyn_cast<llvm::MinMaxIntrinsic>(&source)) {
            const Operand first = compared(extreme->getPredicate(), operand(0U), operand(1));
            finish(Opcode::Select, {first, operand(0U), operand(1)});
            return;
        }
        const int bits = symbols_.bits_of(source.getType());
        switch (source.getIntrinsicID()) {
            case id::lifetime_start: effect(Opcode::Start, {operand(1)}); return;
            case id::lifetime_end: effect(Opcode::End, {operand(1)}); return;
            case id::memset: effect(Opcode::Fill, {operand(0U), operand(1), operand(2)}); return;
            case id::memcpy:
            case id::memmove:
                effect(Opcode::Move, {operand(0U), operand(1), operand(2)}).may_overlap =
                    llvm::isa<llvm::MemMoveInst>(source);
                return;
            case id::expect:
            case id::expect_with_probability:
            case id::threadlocal_address:
            case id::ptr_annotation:
            case id::launder_invariant_group: finish(Opcode::Copy, {operand(0U)}); return;
            case id::ptrmask: finish(Opcode::And, {operand(0U), operand(1)}); return;
            case id::is_constant:
            case id::invariant_start: finish(Opcode::Copy, {literal(0, bits)}); return;
            case id::objectsize: finish(Opcode::Copy, {literal(operand(1).value != 0 ? 0 : -1, bits)}); return;
            case id::cttz: finish(Opcode::TrailingZeros, {operand(0U), literal(0, bits)}); return;
            case id::ctlz: finish(Opcode::LeadingZeros, {operand(0U), literal(0, bits)}); return;
            case id::ctpop: finish(Opcode::CountOnes, {operand(0U), literal(0, bits)}); return;
            case id::fshl: return copy_rotation(true);
            case id::fshr: return copy_rotation(false);
            case id::abs: {
                const Operand negated = step(Opcode::Subtract, {literal(0, bits), operand(0U)}, bits);
                finish(Opcode::Select, {step(Opcode::Less, {operand(0U), literal(0, bits)}, 1), negated, operand(0U)});
                return;
            }
            case id::trap:
            case id::debugtrap: effect(Opcode::Unreachable); return;
            case id::assume:
            case id::prefetch:
            case id::var_annotation:
            case id::vastart:
            case id::vaend:
            case id::experimental_noalias_scope_decl: return;
            default: return copy_other_intrinsic(source);
        }
    }

    void copy_other_intrinsic(const llvm::IntrinsicInst& source) {
        const llvm::StringRef name = source.getCalledFunction()->getName();
        if (name.ends_with(".pause")) return;
        if (name.ends_with("fence")) {
            effect(Opcode::Fence).order = name.ends_with("mfence")   ? ir::Order::SeqCst
                                          : name.ends_with("lfence") ? ir::Order::Acquire
                                                                     : ir::Order::Release;
        } else if (source.doesNotAccessMemory() && !source.getType()->isVoidTy()) {
            finish(Opcode::Opaque).text = "the builtin " + name.str();
        } else {
            refuse(name.starts_with("llvm.stacksave") ? "an array of variable length on the stack"
                                                      : "the builtin " + name.str());
        }
    }

    void copy_call(const llvm::CallBase& call) {
        const auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(&call);
        if (llvm::isa<llvm::CallBrInst>(call)) return refuse("'asm goto'");
        if (const auto* assembly = llvm::dyn_cast<llvm::InlineAsm>(call.getCalledOperand())) {
            copy_assembly(call, *assembly);
        } else if (const auto* intrinsic = llvm::dyn_cast<llvm::IntrinsicInst>(&call)) {
            copy_intrinsic(*intrinsic);
        } else {
            std::vector<Operand> operands{operand(call.getCalledOperand())};
            for (const llvm::Value* argument : call.args()) operands.push_back(operand(argument));
            Instruction& result = finish(Opcode::Call, std::move(operands));
            result.type = symbols_.types.type(llvm::dyn_cast_or_null<llvm::DIType>(call.getMetadata("heapallocsite")));
            result.amount = cookie_of(call);
            if (invoke != nullptr) result.blocks = {blocks_.at(invoke->getUnwindDest())};
        }
        if (invoke != nullptr) effect(Opcode::Jump).blocks = {blocks_.at(invoke->getNormalDest())};
    }

    /// `new T[n]` keeps n in front of the elements if they have a destructor.
    static std::int64_t cookie_of(const llvm::CallBase& call) {
        if (!call.getCalledOperand()->getName().starts_with("_Zna")) return 0;
        std::int64_t cookie = 0;
        for (const llvm::User* user : call.users()) {
            const auto* past = llvm::dyn_cast<llvm::GetElementPtrInst>(user);
            if (past == nullptr || past->hasName() || !past->getSourceElementType()->isIntegerTy(kWordBytes)) continue;
            const auto* offset = llvm::dyn_cast<llvm::ConstantInt>(past->getOperand(1));
            if (offset != nullptr) cookie = std::max(cookie, offset->getSExtValue());
        }
        return cookie;
    }

    Symbols& symbols_;
    Function& function_;
    const llvm::Instruction* current_ = nullptr;
    Location location_;
    std::map<const llvm::Value*, int> registers_;
    std::map<const llvm::BasicBlock*, int> blocks_;
    std::map<const llvm::Value*, const llvm::DILocalVariable*> variables_;
};

}  // namespace

void copy_body(const llvm::Function& source, Symbols& symbols, Function& function) {
    BodyCopier(symbols, function).run(source);
}

}  // namespace smr::compiled
