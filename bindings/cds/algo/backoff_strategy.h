/* The installed header. Its default pause counts to many thousands, and is made to do nothing. */
#pragma once

#include_next <cds/algo/backoff_strategy.h>

template <> inline void cds::backoff::exponential<>::operator()() noexcept {}

SMR_REPLACE("cds::backoff::gcc::amd64::backoff_hint cds::backoff::gcc::amd64::backoff_nop") void __smr_cds_pause() {}
