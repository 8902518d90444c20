/* The installed locks. Those of one word become plain locks: the ticket lock updates half of its word at a time. */
#pragma once

#include <ck_pr.h>
#include_next <ck_spinlock.h>

SMR_REPLACE(
    "ck_spinlock_fas_lock ck_spinlock_fas_lock_eb ck_spinlock_cas_lock ck_spinlock_cas_lock_eb "
    "ck_spinlock_ticket_lock ck_spinlock_ticket_lock_pb")
void __smr_ck_lock(void* lock) { __smr_lock(lock); }
SMR_REPLACE("ck_spinlock_fas_trylock ck_spinlock_cas_trylock ck_spinlock_ticket_trylock")
bool __smr_ck_trylock(void* lock) { return __smr_try_lock(lock); }
SMR_REPLACE("ck_spinlock_fas_unlock ck_spinlock_cas_unlock ck_spinlock_ticket_unlock")
void __smr_ck_unlock(void* lock) { __smr_unlock(lock); }
