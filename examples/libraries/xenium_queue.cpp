// xenium's Michael-Scott queue, under each of its reclaimers that has a spec (libxenium-dev).
// check: verify --model sc --spec hp => proved
// check: verify --model sc --spec ebr -- -DRECLAIMER=epoch_based<> => proved
#include <xenium/michael_scott_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/reclamation/hazard_eras.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
#include <xenium/reclamation/quiescent_state_based.hpp>
#include <xenium/reclamation/stamp_it.hpp>

#ifndef RECLAIMER
#define RECLAIMER hazard_pointer<>
#endif

static xenium::michael_scott_queue<int, xenium::policy::reclaimer<xenium::reclamation::RECLAIMER>> queue;

void enqueue(int value) { queue.push(value); }

int dequeue() {
    int value;
    return queue.try_pop(value) ? value : -1;
}
