// xenium's Harris-Michael set (libxenium-dev).
// slow check: verify --model sc --spec ebr -- -DRECLAIMER=epoch_based<> => proved
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/reclamation/hazard_eras.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
// It uses assert without including it.
#include <xenium/harris_michael_list_based_set.hpp>

#ifndef RECLAIMER
#define RECLAIMER hazard_pointer<>
#endif

static xenium::harris_michael_list_based_set<int, xenium::policy::reclaimer<xenium::reclamation::RECLAIMER>> keys;

bool add(int key) { return keys.emplace(key); }
bool erase(int key) { return keys.erase(key); }
bool contains(int key) { return keys.contains(key); }
