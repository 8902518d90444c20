/* What the standard containers of pointers share. Each is a set of the IR, so a proof can speak of all its elements. It
 * must be a local or thread-local variable, and its elements come in any order. */
#pragma once

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <type_traits>
#include <utility>

namespace __smr {

/// `Result`, if a container of T* is one of these.
template <class T, class Result> using IfNode =
    std::enable_if_t<std::is_class<T>::value || std::is_void<T>::value, Result>;

template <class T> class PointerSet;

/// It goes through a copy of the set, and picks an element only once that is asked for.
template <class T> class SetIterator {
  public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = T*;
    using difference_type = std::ptrdiff_t;
    using pointer = T* const*;
    using reference = T* const&;

    SetIterator() noexcept { __smr_set_clear(&rest_); }
    SetIterator(const SetIterator& other) noexcept { *this = other; }
    SetIterator& operator=(const SetIterator& other) noexcept {
        other.pick();
        __smr_set_copy(&rest_, &other.rest_);
        owner_ = other.owner_;
        element_ = other.element_;
        state_ = other.state_;
        at_end_ = other.at_end_;
        return *this;
    }

    reference operator*() const noexcept {
        pick();
        __smr_check(!at_end_, "out-of-bounds");
        __smr_limit(state_ != Erased);
        return element_;
    }
    SetIterator& operator++() noexcept {
        **this;
        // Nothing is known of what follows a found element, or of what a change to the container has moved.
        __smr_limit(state_ == Picked && !owner_->changed_);
        state_ = Unpicked;
        return *this;
    }
    SetIterator operator++(int) noexcept {
        SetIterator before = *this;
        ++*this;
        return before;
    }

    friend bool operator==(const SetIterator& a, const SetIterator& b) noexcept {
        a.pick();
        b.pick();
        return a.at_end_ || b.at_end_ ? a.at_end_ == b.at_end_ : a.element_ == b.element_;
    }
    friend bool operator!=(const SetIterator& a, const SetIterator& b) noexcept { return !(a == b); }

    /// For an algorithm: the container, whose whole range this iterator and `last` must span.
    PointerSet<T>& whole(const SetIterator& last) const noexcept {
        __smr_limit(state_ == First && last.state_ == End);
        return *owner_;
    }

  private:
    friend class PointerSet<T>;
    enum State { End, First, Unpicked, Picked, Found, Erased };

    SetIterator(PointerSet<T>* owner, State state, T* element = nullptr, bool at_end = false) noexcept
        : owner_(owner), element_(element), state_(state), at_end_(at_end) {
        __smr_set_clear(&rest_);
    }

    void pick() const noexcept {
        if (state_ == First) {
            owner_->check_countable();
            owner_->changed_ = false;
            __smr_set_copy(&rest_, &owner_->set_);
        } else if (state_ != Unpicked) {
            return;
        }
        void* element = nullptr;
        at_end_ = !__smr_set_take(&rest_, &element);
        element_ = static_cast<T*>(element);
        state_ = Picked;
    }

    PointerSet<T>* owner_ = nullptr;
    mutable __smr_set rest_;
    mutable T* element_ = nullptr;
    mutable State state_ = End;
    mutable bool at_end_ = true;
};

template <class T> class PointerSet {
  public:
    using value_type = T*;
    using key_type = T*;
    using size_type = std::size_t;
    using difference_type = std::ptrdiff_t;
    using reference = T* const&;
    using const_reference = T* const&;
    using iterator = SetIterator<T>;
    using const_iterator = SetIterator<T>;

    PointerSet() noexcept { __smr_set_clear(&set_); }
    PointerSet(const PointerSet& other) noexcept { *this = other; }
    PointerSet(PointerSet&& other) noexcept { *this = std::move(other); }
    PointerSet& operator=(const PointerSet& other) noexcept {
        __smr_set_copy(&set_, &other.set_);
        size_ = other.size_;
        repeats_ = other.repeats_;
        sorted_ = other.sorted_;
        awaits_erase_ = other.awaits_erase_;
        changed_ = true;
        return *this;
    }
    PointerSet& operator=(PointerSet&& other) noexcept {
        *this = other;
        other.clear();
        return *this;
    }
    void swap(PointerSet& other) noexcept {
        const PointerSet mine = *this;
        *this = static_cast<const PointerSet&>(other);
        other = mine;
    }

    iterator begin() const noexcept { return iterator(self(), iterator::First); }
    iterator end() const noexcept { return iterator(); }
    iterator cbegin() const noexcept { return begin(); }
    iterator cend() const noexcept { return end(); }

    size_type size() const noexcept { return size_; }
    bool empty() const noexcept {
        __smr_set copy;
        __smr_set_copy(&copy, &set_);
        void* element;
        return !__smr_set_take(&copy, &element);
    }
    void clear() noexcept {
        __smr_set_clear(&set_);
        size_ = 0;
        repeats_ = awaits_erase_ = false;
        sorted_ = changed_ = true;
    }
    void reserve(size_type) noexcept {}

    iterator erase(iterator&& position) noexcept {
        check_countable();
        __smr_set_remove(&set_, *position);
        --size_;
        iterator next = position;
        next.state_ = next.state_ == iterator::Picked ? iterator::Unpicked : iterator::Erased;
        position.state_ = iterator::Erased;
        return next;
    }
    iterator erase(iterator& position) noexcept { return erase(std::move(position)); }

    // The rest is for the containers and the algorithms.

    bool __has(const T* element) const noexcept {
        __smr_limit(!awaits_erase_);
        return __smr_set_contains(&set_, element);
    }
    iterator __find(const T* element, bool found) const noexcept {
        return iterator(self(), iterator::Found, const_cast<T*>(element), !found);
    }
    /// Whether it was there already.
    bool __add(T* element) noexcept {
        const bool had = __has(element);
        __smr_set_add(&set_, element);
        changed_ = true;
        return had;
    }
    size_type __remove(const T* element) noexcept {
        check_countable();
        const bool had = __has(element);
        __smr_set_remove(&set_, element);
        size_ -= had;
        changed_ = true;
        return had;
    }
    template <class Predicate> size_type __remove_if(Predicate& predicate) {
        const size_type before = size_;
        for (T* element : *this) {
            if (!predicate(element)) continue;
            __smr_set_remove(&set_, element);
            --size_;
        }
        changed_ = true;
        return before - size_;
    }

    long size_ = 0;
    bool repeats_ = false;  ///< A vector has some element twice, which the set cannot show.
    bool sorted_ = true;
    bool awaits_erase_ = false;  ///< std::remove_if has run, and the vector's tail has not been erased.

  private:
    friend class SetIterator<T>;

    PointerSet* self() const noexcept { return const_cast<PointerSet*>(this); }
    void check_countable() const noexcept { __smr_limit(!repeats_ && !awaits_erase_); }

    __smr_set set_;
    bool changed_ = false;  ///< Since an iteration last began.
};

/// std::set and std::unordered_set.
template <class T> struct UniquePointers : PointerSet<T> {
    using iterator = SetIterator<T>;

    UniquePointers() noexcept = default;
    explicit UniquePointers(std::size_t /*buckets*/) noexcept {}
    UniquePointers(std::initializer_list<T*> elements) noexcept { insert(elements.begin(), elements.end()); }
    template <class Iterator> UniquePointers(Iterator first, Iterator last) { insert(first, last); }

    std::pair<iterator, bool> insert(T* element) noexcept {
        const bool added = !this->__add(element);
        this->size_ += added;
        return {this->__find(element, true), added};
    }
    std::pair<iterator, bool> emplace(T* element) noexcept { return insert(element); }
    template <class Iterator> void insert(Iterator first, Iterator last) {
        for (; first != last; ++first) insert(*first);
    }

    using PointerSet<T>::erase;
    std::size_t erase(const T* element) noexcept { return this->__remove(element); }

    bool contains(const T* element) const noexcept { return this->__has(element); }
    std::size_t count(const T* element) const noexcept { return contains(element); }
    iterator find(const T* element) const noexcept { return this->__find(element, contains(element)); }
};

template <class T> struct PointerVector : PointerSet<T> {
    using iterator = SetIterator<T>;

    PointerVector() noexcept = default;
    PointerVector(std::initializer_list<T*> elements) noexcept {
        insert(this->end(), elements.begin(), elements.end());
    }
    template <class Iterator, class = decltype(*std::declval<Iterator>())>
    PointerVector(Iterator first, Iterator last) {
        insert(this->end(), first, last);
    }
    explicit PointerVector(std::size_t, T* = nullptr) { no_positions(); }

    void push_back(T* element) noexcept {
        this->repeats_ |= this->__add(element);
        this->sorted_ = has_back_ = false;
        ++this->size_;
    }
    void emplace_back(T* element) noexcept { push_back(element); }
    template <class Iterator> void insert(const iterator&, Iterator first, Iterator last) {
        for (; first != last; ++first) push_back(*first);
    }
    void shrink_to_fit() noexcept {}

    /// Any element, and the same one until it is removed.
    T* back() noexcept {
        if (!has_back_ || !this->__has(back_)) back_ = *this->begin();
        has_back_ = true;
        return back_;
    }
    void pop_back() noexcept {
        this->__remove(back());
        has_back_ = false;
    }

    using PointerSet<T>::erase;
    /// Only to finish what std::remove_if or std::remove began.
    void erase(const iterator& first, const iterator& last) noexcept {
        __smr_limit(this->awaits_erase_ && first == last);
        this->awaits_erase_ = false;
    }

    T*& operator[](std::size_t) const { no_positions(); }
    T*& at(std::size_t) const { no_positions(); }
    T*& front() const { no_positions(); }
    T** data() const { no_positions(); }
    void resize(std::size_t, T* = nullptr) { no_positions(); }

  private:
    [[noreturn]] static void no_positions() {
        __smr_refuse(
            "a vector of pointers is read as a set, which has no positions; for the installed vector, pass "
            "-DSMR_INSTALLED_CONTAINERS");
    }

    T* back_ = nullptr;
    bool has_back_ = false;
};

}  // namespace __smr

// The algorithms that would otherwise go through the elements one by one, or move them.
namespace std {

template <class T, class Key>
__smr::SetIterator<T> find(__smr::SetIterator<T> first, __smr::SetIterator<T> last, const Key& key) {
    auto& all = first.whole(last);
    return all.__find(key, all.__has(key));
}

template <class T> void sort(__smr::SetIterator<T> first, __smr::SetIterator<T> last) {
    first.whole(last).sorted_ = true;
}

/// It may miss an element of a vector that is not sorted.
template <class T, class Key>
bool binary_search(__smr::SetIterator<T> first, __smr::SetIterator<T> last, const Key& key) {
    auto& all = first.whole(last);
    return all.__has(key) && (all.sorted_ || all.size_ == 1 || __smr_choice());
}

template <class T, class Predicate>
__smr::SetIterator<T> remove_if(__smr::SetIterator<T> first, __smr::SetIterator<T> last, Predicate predicate) {
    auto& all = first.whole(last);
    all.__remove_if(predicate);
    all.awaits_erase_ = true;
    return last;
}
template <class T, class Key>
__smr::SetIterator<T> remove(__smr::SetIterator<T> first, __smr::SetIterator<T> last, const Key& key) {
    auto& all = first.whole(last);
    all.__remove(key);
    all.awaits_erase_ = true;
    return last;
}

}  // namespace std
