/* Read-side sections that nest, for the bindings of RCU and epochs. They become the calls of `rcu`, `srcu` or `ebr`. */
#pragma once

/* Only the outermost pair reaches the spec, so that a proof need not count. */
static __thread int __smr_section_depth;

static inline void __smr_section_enter(void) {
    if (__smr_section_depth++ != 0) return;
#if defined(SMR_SPEC_HAS_leaveQ) && !defined(SMR_SPEC_HAS_rcu_read_lock) && !defined(SMR_SPEC_HAS_acquire)
    __smr_call("leaveQ");
#else
    __smr_call("rcu_read_lock");
#endif
}

static inline void __smr_section_leave(void) {
    __smr_check(__smr_section_depth > 0, "protocol");
    if (--__smr_section_depth != 0) return;
#if defined(SMR_SPEC_HAS_leaveQ) && !defined(SMR_SPEC_HAS_rcu_read_lock) && !defined(SMR_SPEC_HAS_acquire)
    __smr_call("enterQ");
#else
    __smr_call("rcu_read_unlock");
#endif
}

/* Within a section it would wait for its own caller. As a deadlock, that would hide every fault that follows. */
static inline void __smr_synchronize(void) {
    __smr_check(__smr_section_depth == 0, "protocol");
    __smr_call("synchronize_rcu");
}
