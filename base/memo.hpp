#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <string>

namespace peatvox {

/// Remembers the few values that were last asked for.
template <class T, class Key = std::string>
class Memo {
public:
    explicit Memo(std::size_t capacity = 1) : capacity_(capacity) {}

    std::shared_ptr<const T> find(const Key& key) {
        const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) { return entry.first == key; });
        if (found == entries_.end()) return nullptr;
        entries_.splice(entries_.begin(), entries_, found);
        return found->second;
    }

    template <class Make>
    std::shared_ptr<const T> get(const Key& key, Make make) {
        if (auto known = find(key)) return known;
        if (entries_.size() == capacity_) entries_.pop_back();
        return entries_.emplace_front(key, std::make_shared<const T>(make())).second;
    }

private:
    using Entry = std::pair<Key, std::shared_ptr<const T>>;
    std::size_t capacity_;
    std::list<Entry> entries_;
};

}  // namespace peatvox
