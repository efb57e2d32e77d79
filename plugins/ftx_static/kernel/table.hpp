// Storage for decision diagrams: a table to build them in, and the finished form.
#pragma once

#include <limits>

#include "budget.hpp"

namespace ftx {

// Twice a node's index. In a BDD the low bit negates; in a ZBDD only kOne has it set.
using Edge = uint32_t;
using Level = uint32_t;
constexpr Edge kZero = 0, kOne = 1, kUnknown = ~Edge{0};
constexpr Level kTerminal = ~Level{0};

struct Node {
  Level level;
  Edge high, low;
};

// Nodes stand after their children, so one sweep visits them bottom-up. Node 0 is the terminal.
struct Diagram {
  BudgetPtr budget;
  Array<Node> nodes;
  std::vector<Edge> roots;

  const Node& operator[](Edge edge) const { return nodes[edge >> 1]; }
  size_t size() const { return nodes.size(); }
  template <class T>
  Array<T> per_node(T value, size_t each = 1) const {
    return Array<T>(size() * each, value, budget);
  }
  template <class Visit>
  void bottom_up(Visit visit) const {
    for (size_t i = 1; i < size(); ++i) {
      if (i % 65536 == 0) budget->poll();
      visit(i, nodes[i]);
    }
  }
};

inline uint64_t mix(uint64_t a, uint64_t b) {
  uint64_t hash = (a << 32 | b) * 0x9E3779B97F4A7C15u;
  return (hash ^ hash >> 32) * 0xD6E8FEB86659FD93u;
}

struct OutOfWork {};

class Table {
 public:
  explicit Table(const BudgetPtr& budget)
      : budget_(budget), nodes_(1, {kTerminal, 0, 0}, budget), slots_(budget), cache_(budget) {
    resize(6);
  }

  const Node& operator[](Edge edge) const { return nodes_[edge >> 1]; }
  size_t size() const { return nodes_.size(); }

  // Work is counted in cache misses, which makes a race between tables repeatable.
  uint64_t work = 0, work_limit = std::numeric_limits<uint64_t>::max();
  std::atomic<bool> cancelled{false};

  Edge find_or_add(Level level, Edge high, Edge low) {
    if (nodes_.size() * 2 >= slots_.size()) resize(bits_ + 1);
    uint64_t hash = hash_of({level, high, low});
    size_t slot = hash >> (64 - bits_);
    for (; slots_[slot]; slot = (slot + 1) & mask()) {
      if ((slots_[slot] ^ hash) & ~mask()) continue;
      const Node& node = nodes_[slots_[slot] & mask()];
      if (node.level == level && node.high == high && node.low == low)
        return (slots_[slot] & mask()) << 1;
    }
    slots_[slot] = (uint32_t(hash) & ~mask()) | uint32_t(nodes_.size());
    nodes_.push_back({level, high, low});
    return Edge(nodes_.size() - 1) << 1;
  }

  // Drops the nodes that `roots` do not reach, and renumbers the rest.
  void collect(const std::vector<Edge*>& roots) {
    Array<Edge> moved(size(), 0, budget_);
    for (Edge* root : roots) moved[*root >> 1] = 1;
    for (size_t i = size(); --i;)
      if (moved[i]) moved[nodes_[i].high >> 1] = moved[nodes_[i].low >> 1] = 1;
    moved[0] = 0;
    auto follow = [&](Edge edge) { return moved[edge >> 1] | (edge & 1); };
    size_t kept = 1;
    for (size_t i = 1; i < size(); ++i) {
      if (!moved[i]) continue;
      moved[i] = Edge(kept) << 1;
      nodes_[kept++] = {nodes_[i].level, follow(nodes_[i].high), follow(nodes_[i].low)};
    }
    nodes_.resize(kept);
    for (Edge* root : roots) *root = follow(*root);
    if (slots_.empty()) return;
    std::fill(slots_.begin(), slots_.end(), 0);
    std::fill(cache_.begin(), cache_.end(), Entry{});
    index_nodes();
  }

  void clear() { collect({}); }

  // The table is spent afterwards.
  Diagram finish(std::vector<Edge> roots) {
    slots_ = Array<uint32_t>(budget_);
    cache_ = Array<Entry>(budget_);
    std::vector<Edge*> places;
    for (Edge& root : roots) places.push_back(&root);
    collect(places);
    nodes_.shrink_to_fit();
    return {budget_, std::move(nodes_), std::move(roots)};
  }

  bool crowded() const { return nodes_.size() * 8 >= slots_.size() * 3; }
  void grow() { resize(bits_ + 1); }

 protected:
  // A lossy cache of operations on two edges. No operation asks for the key (0, 0).
  Edge recall(Edge a, Edge b) {
    const Entry& entry = cache_[mix(a, b) >> cache_shift_];
    if (entry.a == a && entry.b == b) return entry.result;
    if (++work % 1024 == 0) {
      budget_->poll();
      if (work >= work_limit || cancelled) throw OutOfWork{};
      // Few nodes can still have many pairs, and a thrashing cache takes exponential time.
      if (work - work_at_resize_ > 64 * slots_.size()) grow();
    }
    return kUnknown;
  }

  Edge remember(Edge a, Edge b, Edge result) {
    cache_[mix(a, b) >> cache_shift_] = {a, b, result};
    return result;
  }

 private:
  struct Entry {
    Edge a = 0, b = 0, result = 0;
  };

  static uint64_t hash_of(const Node& node) {
    return mix(node.high, node.low) + node.level * 0xC2B2AE3D27D4EB4Fu;
  }
  // A slot holds a node's index in its low bits. The others hold part of the node's hash,
  // which spares most visits to nodes that do not match.
  uint32_t mask() const { return uint32_t((uint64_t{1} << bits_) - 1); }

  // Allocates before it changes anything, so the table survives running out of memory.
  void resize(int bits) {
    if (bits > 31) throw std::bad_alloc();
    nodes_.reserve(size_t{1} << (bits - 1));
    Array<uint32_t> slots(size_t{1} << bits, 0, budget_);
    slots_.swap(slots);
    slots = Array<uint32_t>(budget_);
    bits_ = bits;
    index_nodes();
    work_at_resize_ = work;
    int cache_bits = std::max(bits - 2, std::min(bits, 16));
    Array<Entry> cache(size_t{1} << cache_bits, Entry{}, budget_);
    cache_shift_ = 64 - cache_bits;
    for (const Entry& entry : cache_)
      if (entry.a | entry.b) cache[mix(entry.a, entry.b) >> cache_shift_] = entry;
    cache_.swap(cache);
  }

  void index_nodes() {
    for (size_t i = 1; i < nodes_.size(); ++i) {
      if (i % 65536 == 0) budget_->poll();
      uint64_t hash = hash_of(nodes_[i]);
      size_t slot = hash >> (64 - bits_);
      while (slots_[slot]) slot = (slot + 1) & mask();
      slots_[slot] = (uint32_t(hash) & ~mask()) | uint32_t(i);
    }
  }

  BudgetPtr budget_;
  Array<Node> nodes_;
  Array<uint32_t> slots_;
  Array<Entry> cache_;
  int bits_ = 0, cache_shift_ = 0;
  uint64_t work_at_resize_ = 0;
};

}  // namespace ftx
