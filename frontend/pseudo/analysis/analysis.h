// The analyses that run on the finished code, before it is tidied. They read the notes that lowering left, and either
// add checks or list assumptions. Each may list too much, and none too little.
#pragma once

#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {

/// The numbers that may leave the range of their type: it plans that unsigned products wrap, and lists the others.
void review_ranges(Context& c);

/// Lists the locals and fields that may be read before they are written, and the functions that may run off their end.
void review_unset(Context& c);

/// Lists the code that nothing runs, and the variables that another file has.
void review_unchecked(Context& c);

/// Throws InputError if the value of a ghost can reach anything but a ghost or a lemma.
void check_ghosts(Context& c);

/// Adds a check wherever an object may be freed that was not allocated, or used as a struct that it is not. This moves
/// instructions, so the notes are of no use afterwards.
void guard_objects(Context& c);

/// Drops the callbacks that no retire names or that only free their address, from a program that has been tidied.
void drop_plain_callbacks(ir::Program& program);

}  // namespace smr::lower
