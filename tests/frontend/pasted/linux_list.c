// An intrusive list under RCU, in the style of Linux.
#include <linux/rculist.h>
#include <linux/slab.h>

struct route {
	int addr;
	int iface;
	struct list_head list;
	struct rcu_head rcu;
};

static LIST_HEAD(routes);
static DEFINE_SPINLOCK(routes_lock);

int route_lookup(data_t addr)
{
	struct route *route;
	int iface = -1;

	rcu_read_lock();
	list_for_each_entry_rcu(route, &routes, list) {
		if (likely(route->addr == addr)) {
			iface = READ_ONCE(route->iface);
			break;
		}
	}
	rcu_read_unlock();
	return iface;
}
EXPORT_SYMBOL(route_lookup);

int route_add(data_t addr)
{
	struct route *new = kmalloc(sizeof(*new), GFP_KERNEL);

	if (unlikely(!new))
		return -1;
	new->addr = addr;
	new->iface = 0;
	spin_lock(&routes_lock);
	list_add_rcu(&new->list, &routes);
	spin_unlock(&routes_lock);
	return 0;
}

int route_del(data_t addr, bool wait)
{
	struct route *route;

	spin_lock(&routes_lock);
	list_for_each_entry(route, &routes, list) {
		if (route->addr != addr)
			continue;
		list_del_rcu(&route->list);
		spin_unlock(&routes_lock);
		if (!wait) {
			kfree_rcu(route, rcu);
			return 0;
		}
		synchronize_rcu();  // needed
		kfree(route);
		return 0;
	}
	spin_unlock(&routes_lock);
	return -1;
}
