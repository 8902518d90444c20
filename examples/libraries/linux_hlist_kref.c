// Counted objects in a chain of Linux's, which a lookup finds under RCU and then holds without it.
// check: explore --spec rcu => bounded
// check: verify --spec rcu -- -DGET_FROM_ZERO => violation
#include <linux/kref.h>
#include <linux/rculist.h>
#include <linux/slab.h>

struct peer {
    struct hlist_node link;
    struct kref users;
    int id;
    struct rcu_head rcu;
};

static HLIST_HEAD(peers);
static DEFINE_SPINLOCK(peers_lock);

static void peer_release(struct kref *users) { kfree_rcu(container_of(users, struct peer, users), rcu); }

void peer_add(int id) {
    struct peer *peer = kmalloc(sizeof(*peer), GFP_KERNEL);
    peer->id = id;
    kref_init(&peer->users);
    spin_lock(&peers_lock);
    hlist_add_head_rcu(&peer->link, &peers);
    spin_unlock(&peers_lock);
}

void peer_remove(int id) {
    struct peer *peer;
    spin_lock(&peers_lock);
    hlist_for_each_entry(peer, &peers, link) {
        if (peer->id != id) continue;
        hlist_del_rcu(&peer->link);
        break;
    }
    spin_unlock(&peers_lock);
    if (peer) kref_put(&peer->users, peer_release);
}

int peer_use(int id) {
    struct peer *peer;
    rcu_read_lock();
    hlist_for_each_entry_rcu(peer, &peers, link) {
        if (peer->id != id) continue;
#ifdef GET_FROM_ZERO
        kref_get(&peer->users);
        break;
#else
        if (kref_get_unless_zero(&peer->users)) break;
#endif
    }
    rcu_read_unlock();
    if (!peer) return -ENOENT;
    id = peer->id;
    kref_put(&peer->users, peer_release);
    return id;
}
