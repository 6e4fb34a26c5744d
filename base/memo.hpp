// Keeps what was made for as long as making it again would give the same.
#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <string>
#include <vector>

#include "base/input_identity.hpp"

namespace peatvox {

template <class T>
struct Identified {
    std::shared_ptr<const T> value;
    InputIdentity identity;
};

/// Remembers the few values that were last asked for. One is forgotten when a file that was read for it changes, also
/// if that was read earlier and came out of another memo.
template <class T, class Key = std::string>
class Memo {
public:
    /// Of the values that this one is made from, where its maker is handed those and does not ask for them.
    using Upstream = std::vector<InputIdentity>;
    struct Entry {
        Key key;
        Upstream upstream;
        Identified<T> made;
    };

    explicit Memo(std::size_t capacity = 1) : capacity_(capacity) {}

    std::shared_ptr<const T> find(const Key& key) {
        return bring_to_front(key, {}) ? entries_.front().made.value : nullptr;
    }

    template <class Make>
    std::shared_ptr<const T> get(const Key& key, Make make) {
        return identified(key, {}, make).value;
    }

    template <class Make>
    Identified<T> identified(const Key& key, const Upstream& upstream, Make make) {
        if (bring_to_front(key, upstream)) return entries_.front().made;
        if (entries_.size() >= capacity_) entries_.pop_back();
        const InputWatch watch;
        auto value = std::make_shared<const T>(make());
        return entries_.emplace_front(Entry{key, upstream, {std::move(value), watch.identity()}}).made;
    }

    [[nodiscard]] std::list<Entry>& entries() { return entries_; }
    [[nodiscard]] const std::list<Entry>& entries() const { return entries_; }

private:
    bool bring_to_front(const Key& key, const Upstream& upstream) {
        const auto found = std::ranges::find_if(
            entries_, [&](const Entry& entry) { return entry.upstream == upstream && entry.key == key; });
        if (found == entries_.end()) return false;
        if (!found->made.identity.is_current()) {
            entries_.erase(found);
            return false;
        }
        note_inputs(found->made.identity);
        entries_.splice(entries_.begin(), entries_, found);
        return true;
    }

    std::size_t capacity_;
    std::list<Entry> entries_;
};

}  // namespace peatvox
