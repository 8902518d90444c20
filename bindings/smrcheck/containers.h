/* The parts of std::list, std::map, std::set and the unordered containers that libstdc++ has compiled. A tree is not
 * balanced and a table never grows, which moves no element and keeps each iterator as valid as it would be. */
#pragma once

#include "intrinsics.h"

struct __smr_link {
    __smr_link *next, *prev;
};
SMR_MODEL("std::__detail::_List_node_base::_M_hook") void __smr_list_hook(__smr_link* link, __smr_link* after) {
    link->next = after;
    link->prev = after->prev;
    after->prev->next = link;
    after->prev = link;
}
SMR_MODEL("std::__detail::_List_node_base::_M_unhook") void __smr_list_unhook(__smr_link* link) {
    __smr_link* const next = link->next;
    __smr_link* const prev = link->prev;
    prev->next = next;
    next->prev = prev;
}
SMR_MODEL("std::__detail::_List_node_base::_M_transfer")
void __smr_list_transfer(__smr_link* after, __smr_link* first, __smr_link* end) {
    if (after == end) return;
    __smr_link* const last = end->prev;
    first->prev->next = end;
    end->prev = first->prev;
    after->prev->next = first;
    first->prev = after->prev;
    last->next = after;
    after->prev = last;
}

/* The header's parent is the root, and its children are the least and the greatest node. It alone has the colour 0. */
struct __smr_branch {
    int colour;
    __smr_branch *parent, *left, *right;
};
static inline __smr_branch* __smr_least(__smr_branch* node) {
    while (node->left) node = node->left;
    return node;
}
static inline __smr_branch* __smr_greatest(__smr_branch* node) {
    while (node->right) node = node->right;
    return node;
}
SMR_MODEL("std::_Rb_tree_increment") __smr_branch* __smr_tree_next(__smr_branch* node) {
    if (node->right) return __smr_least(node->right);
    while (node->parent->colour != 0 && node == node->parent->right) node = node->parent;
    return node->parent;
}
SMR_MODEL("std::_Rb_tree_decrement") __smr_branch* __smr_tree_previous(__smr_branch* node) {
    if (node->colour == 0) return node->right;
    if (node->left) return __smr_greatest(node->left);
    while (node->parent->colour != 0 && node == node->parent->left) node = node->parent;
    return node->parent;
}
SMR_MODEL("std::_Rb_tree_insert_and_rebalance")
void __smr_tree_insert(bool on_left, __smr_branch* node, __smr_branch* parent, __smr_branch* header) {
    node->colour = 1;
    node->parent = parent;
    node->left = node->right = nullptr;
    if (parent == header) {
        header->parent = header->left = header->right = node;
    } else if (on_left) {
        parent->left = node;
        if (header->left == parent) header->left = node;
    } else {
        parent->right = node;
        if (header->right == parent) header->right = node;
    }
}
SMR_MODEL("std::_Rb_tree_rebalance_for_erase")
__smr_branch* __smr_tree_erase(__smr_branch* node, __smr_branch* header) {
    __smr_branch* const heir = node->right ? node->right : node->left;
    if (node->left && node->right) {
        __smr_branch* const next = __smr_least(node->right);
        next->left = node->left;
        node->left->parent = next;
    }
    __smr_branch* const parent = node->parent;
    if (heir) heir->parent = parent;
    if (parent == header) {
        header->parent = heir;
    } else if (parent->left == node) {
        parent->left = heir;
    } else {
        parent->right = heir;
    }
    header->left = header->parent ? __smr_least(header->parent) : header;
    header->right = header->parent ? __smr_greatest(header->parent) : header;
    return node;
}

struct __smr_growth {
    bool is_needed;
    __SIZE_TYPE__ buckets;
};
SMR_MODEL("std::__detail::_Prime_rehash_policy::_M_need_rehash") __smr_growth __smr_need_rehash() {
    __smr_assumption("library-model", "no iterator of an unordered container is used after the table has grown");
    return {false, 0};
}
SMR_MODEL("std::__detail::_Prime_rehash_policy::_M_next_bkt") __SIZE_TYPE__ __smr_next_buckets() { return 1; }
